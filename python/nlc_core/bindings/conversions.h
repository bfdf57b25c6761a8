#pragma once

#include <pybind11/pybind11.h>

#include <string>

/// `bytes` as UTF-8, with U+FFFD for those that are not.
inline pybind11::object lenient_text(const std::string& bytes)
{
    return pybind11::bytes(bytes).attr("decode")("utf-8", "replace");
}

/// The bytes of a message that an iterable yielded.
inline std::string message_bytes(const pybind11::handle& message)
{
    namespace py = pybind11;
    if (py::isinstance<py::str>(message))
        return message.attr("encode")().cast<std::string>();
    if (py::isinstance<py::buffer>(message))
        return py::memoryview(message.cast<py::buffer>()).attr("tobytes")().cast<std::string>();
    throw py::type_error(std::string("a message is a str or bytes, not ") +
                         Py_TYPE(message.ptr())->tp_name);
}

/// For loops that hold the GIL.
inline void yield_to_signals()
{
    if (PyErr_CheckSignals() != 0)
        throw pybind11::error_already_set();
}
