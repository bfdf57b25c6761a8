#include "bindings.h"

#include "nlc_core/bindings/radio_profile.h"
#include <gnuradio/nlc/radio_reporter.h>
#include <gnuradio/nlc/station.h>

namespace {

using gr::nlc::station;

station::sptr make_station(const std::string& callsign, const Name& model, std::size_t mtu,
                           unsigned retries, double ack_timeout, double symbol_rate,
                           const std::string& mode, double turnaround, double bit_rate,
                           double duty_cycle, double duty_window, const std::string& to,
                           bool listen, bool seal, std::size_t max_text, std::size_t max_backlog,
                           const std::vector<Name>& more_models, const Name& memory, bool old_chat,
                           std::optional<bool> carrier_sense, bool adaptive, double bandwidth,
                           bool wait_for_others, bool morse_id, bool context)
{
    return station::make(
        callsign,
        {model,         mtu,      retries,     ack_timeout,           symbol_rate, mode,
         turnaround,    bit_rate, duty_cycle,  duty_window,           to,          listen,
         seal,          max_text, max_backlog, texts_of(more_models), memory,      old_chat,
         carrier_sense, adaptive, bandwidth,   wait_for_others,       morse_id,    context});
}

void bind_radio_reporter(py::module_& module)
{
    using namespace py::literals;
    using gr::nlc::radio_reporter;
    py::class_<radio_reporter>(
        module, "radio_reporter",
        "How a radio block tells stations its profile, and what it has sent.")
        .def(py::init([](const py::object& block, const py::object& profile) {
                 return std::make_unique<radio_reporter>(block.attr("unique_id")().cast<long>(),
                                                         profile_from_python(profile));
             }),
             "block"_a, "profile"_a)
        .def(
            "set_profile",
            [](radio_reporter& self, const py::object& profile) {
                self.set_profile(profile_from_python(profile));
            },
            "profile"_a)
        .def("sent", &radio_reporter::sent, "packet"_a)
        .def("set_occupied", &radio_reporter::set_occupied, "is_occupied"_a)
        .def("refused", &radio_reporter::refused, "packet"_a, "cause"_a);
}

} // namespace

void bind_station(py::module_& module)
{
    using namespace py::literals;
    using nlc::link::Cost;
    const station::options usual;
    bind_radio_reporter(module);

    py::class_<Cost>(module, "MessageCost", "What one copy of a message takes.", py::module_local())
        .def_readonly("packets", &Cost::packets)
        .def_readonly("bytes", &Cost::bytes)
        .def_readonly("airtime", &Cost::airtime, "In seconds.");

    bind_counted_block<station>(module, "station", "Text with call signs, confirmed and repeated.")
        .def(py::init(&make_station), "callsign"_a, "model"_a = usual.model, "mtu"_a = usual.mtu,
             "retries"_a = usual.retries, "ack_timeout"_a = usual.ack_timeout,
             "symbol_rate"_a = usual.symbol_rate, "mode"_a = usual.mode,
             "turnaround"_a = usual.turnaround, "bit_rate"_a = usual.bit_rate,
             "duty_cycle"_a = usual.duty_cycle, "duty_window"_a = usual.duty_window,
             "to"_a = usual.to, "listen"_a = usual.listen, "seal"_a = usual.seal,
             "max_text"_a = usual.max_text, "max_backlog"_a = usual.max_backlog,
             "more_models"_a = py::tuple(), "memory"_a = usual.memory,
             "old_chat"_a = usual.old_chat, "carrier_sense"_a = py::none(),
             "adaptive"_a = usual.adaptive, "bandwidth"_a = usual.bandwidth,
             "wait_for_others"_a = usual.wait_for_others, "morse_id"_a = usual.morse_id,
             "context"_a = usual.context)
        .def("callsign", &station::callsign)
        .def("listening", &station::listening, "Whether it never transmits.")
        .def("to", &station::to)
        .def("set_to", &station::set_to, "to"_a,
             "The addressee of text whose metadata has no `to`; empty for a broadcast.")
        .def("set_broadcast_speed", &station::set_broadcast_speed, "mode"_a = "",
             "symbol_rate"_a = 0,
             "For a station that adapts. With no mode, it is the radio's usual speed again.")
        .def("pending", &station::pending,
             "Messages that have not ended, and replies that have not left the radio.")
        .def("estimate", &station::estimate, "text"_a, "to"_a = "",
             py::call_guard<py::gil_scoped_release>(),
             "What one copy of the text would take. Raises InputError if it cannot be sent.");
}
