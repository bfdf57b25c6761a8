#pragma once

#include "name.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

void bind_model(py::module_& module);
void bind_coding(py::module_& module);
void bind_text(py::module_& module);
void bind_explain(py::module_& module);
void bind_train(py::module_& module);
void bind_modem(py::module_& module);
void bind_record(py::module_& module);
void bind_archive_reader(py::module_& module);
void bind_archive_writer(py::module_& module);
void bind_nodes(py::module_& module);
