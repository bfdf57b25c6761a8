#include "bindings.h"

#include <gnuradio/nlc/burst_rx.h>
#include <gnuradio/nlc/burst_tx.h>

void bind_burst_blocks(py::module_& module)
{
    using namespace py::literals;
    using namespace gr::nlc;
    const auto symbol_rate = "symbol_rate"_a = 9600.0;
    const auto mode = "mode"_a = "steady";

    bind_counted_block<burst_tx>(module, "burst_tx", "Byte PDUs to tagged bursts of samples.")
        .def(py::init(&burst_tx::make), "samp_rate"_a, symbol_rate, "amplitude"_a = 0.8,
             "pad_before"_a = 0, "pad_after"_a = 0, "pad_multiple"_a = 1, "continuous"_a = false,
             "length_tag_key"_a = "packet_len", "max_backlog"_a = default_max_backlog, mode)
        .def_static("symbols", &burst_tx::symbols, "payload_bytes"_a, mode,
                    "How many symbols carry a payload of this size, preamble included.")
        .def_static("airtime", &burst_tx::airtime, "payload_bytes"_a, mode, symbol_rate,
                    "Seconds from the first sample of such a burst to its last, without padding.")
        .def("set_mode", &burst_tx::set_mode, "mode"_a,
             "The mode of the bursts that have not yet begun.")
        .def("mode", &burst_tx::mode);
    bind_counted_block<burst_rx>(module, "burst_rx", "A stream of samples to byte PDUs.")
        .def(py::init(&burst_rx::make), "samp_rate"_a, symbol_rate, "max_freq_offset"_a = 20e3,
             "more_rates"_a = std::vector<double>())
        .def("busy", &burst_rx::busy, "Whether a burst is on the air.");
}
