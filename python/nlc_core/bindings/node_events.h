#pragma once

#include <nlc/node.h>

#include <pybind11/pybind11.h>

/// As one of the classes in node_events.py.
pybind11::object python_event(const nlc::node::Event& event);
