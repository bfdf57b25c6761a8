#pragma once

#include "conversions.h"
#include "recently_used.h"

#include <nlc/context.h>

/// The context that a str, bytes or None stands for. The last few keep their work between calls.
inline nlc::Context context_of(const pybind11::object& argument)
{
    namespace py = pybind11;
    if (!argument.is_none() && !py::isinstance<py::str>(argument) &&
        !py::isinstance<py::buffer>(argument))
        throw py::type_error(std::string("a context is a str or bytes, not ") +
                             Py_TYPE(argument.ptr())->tp_name + "; join messages with line breaks");
    static RecentlyUsed<std::string, nlc::Context> kept;
    const std::string text = argument.is_none() ? "" : message_bytes(argument);
    return kept.get(text, [&] { return nlc::Context(text); });
}
