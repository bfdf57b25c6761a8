#pragma once

#include "name.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

void bind_model(py::module_& module);
void bind_coding(py::module_& module);
void bind_text(py::module_& module);
void bind_archive(py::module_& module);
