#pragma once

#include <nlc/node.h>

#include <pybind11/pybind11.h>

/// As one of the classes in node_events.py.
pybind11::object python_event(const nlc::node::Event& event);
/// `bytes`, or a `TunedPacket` if it has a speed.
pybind11::object python_packet(const nlc::node::Transmission& transmission);
/// From a radio's `Reception`.
std::optional<nlc::node::Signal> signal_from_python(const pybind11::dict& reception);
