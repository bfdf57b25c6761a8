#pragma once

#include "nlc_core/bindings/name.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <gnuradio/block.h>

namespace py = pybind11;

void bind_text_blocks(py::module_& module);
void bind_burst_blocks(py::module_& module);
void bind_station(py::module_& module);

/// A block's class, with the methods of gr::nlc::counters.
template <typename Block>
auto bind_counted_block(py::module_& module, const char* name, const char* summary)
{
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>> block(module, name,
                                                                                summary);
    block.def(
        "messages", [](const Block& self) { return self.messages(); }, "Messages served.");
    block.def(
        "errors", [](const Block& self) { return self.errors(); }, "Messages sent to `error`.");
    block.def(
        "bytes_in", [](const Block& self) { return self.bytes_in(); }, "Bytes taken and served.");
    block.def(
        "bytes_out", [](const Block& self) { return self.bytes_out(); }, "Bytes given for them.");
    return block;
}
