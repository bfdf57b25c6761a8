#include "node_events.h"

#include "bindings.h"
#include "conversions.h"

namespace {

using namespace py::literals;

py::object event_class(const char* name)
{
    return py::module_::import("nlc_core.node_events").attr(name);
}

py::dict signal_fields(const std::optional<nlc::node::Signal>& signal,
                       const std::string& prefix = "")
{
    py::dict fields;
    fields[py::str(prefix + "snr_db")] = signal ? py::cast(signal->snr_db) : py::none();
    fields[py::str(prefix + "freq_offset")] =
        signal ? py::cast(signal->freq_offset_hz) : py::none();
    return fields;
}

py::dict speed_fields(const std::optional<nlc::node::Speed>& speed)
{
    return py::dict("mode"_a = speed ? py::cast(speed->mode) : py::none(),
                    "symbol_rate"_a = speed ? py::cast(speed->symbol_rate) : py::none());
}

py::object converted(const nlc::node::Attempt& event)
{
    return event_class("Attempt")("id"_a = event.id, "to"_a = event.to, "tries"_a = event.tries,
                                  "is_repeat"_a = event.is_repeat, "done"_a = event.done,
                                  **speed_fields(event.speed));
}

py::object converted(const nlc::node::Received& event)
{
    return event_class("Received")(
        "id"_a = event.id, "sender"_a = event.from, "to"_a = event.to,
        "text"_a = lenient_text(event.text), "data"_a = py::bytes(event.text),
        "model"_a = event.model ? lenient_text(event.model->name()) : py::none(),
        "frame_bytes"_a = event.frame_bytes, "packets"_a = event.packets,
        "packet_bytes"_a = event.packet_bytes, **signal_fields(event.signal),
        **speed_fields(event.signal ? event.signal->speed : std::nullopt));
}

py::object converted(const nlc::node::Status& event)
{
    return event_class("Status")(
        "id"_a = event.id, "state"_a = name_of(event.state), "is_final"_a = event.is_final(),
        "to"_a = event.to, "tries"_a = event.tries, "cause"_a = lenient_text(event.cause),
        "packets"_a = event.cost.packets, "packet_bytes"_a = event.cost.bytes,
        "airtime"_a = event.cost.airtime, "delay"_a = event.delay,
        "round_trip"_a = event.round_trip, **signal_fields(event.signal),
        **signal_fields(event.remote, "remote_"), **speed_fields(event.speed));
}

py::object converted(const nlc::node::Unreadable& event)
{
    return event_class("Unreadable")("sender"_a = event.from,
                                     "cause"_a = lenient_text(event.cause));
}

py::object converted(const nlc::node::Incomplete& event)
{
    return event_class("Incomplete")("sender"_a = event.from, "packets"_a = event.packets,
                                     "missing"_a = event.missing);
}

py::object converted(const nlc::node::StorageFailure& event)
{
    return event_class("StorageFailure")("cause"_a = lenient_text(event.cause));
}

py::object converted(const nlc::node::Datagram& event)
{
    return event_class("Datagram")("data"_a = py::bytes(event.content));
}

} // namespace

py::object python_packet(const nlc::node::Transmission& transmission)
{
    py::bytes packet(transmission.packet);
    if (!transmission.speed)
        return std::move(packet);
    py::object tuned = py::module_::import("nlc_core.radio").attr("TunedPacket")(packet);
    tuned.attr("mode") = transmission.speed->mode;
    tuned.attr("symbol_rate") = transmission.speed->symbol_rate;
    tuned.attr("frequency") = transmission.frequency_hz;
    tuned.attr("may_move") = transmission.may_move;
    return tuned;
}

std::optional<nlc::node::Signal> signal_from_python(const py::dict& reception)
{
    const auto number = [&](const char* key) {
        return reception.attr("get")(key).cast<std::optional<double>>();
    };
    const std::optional<double> snr_db = number("snr_db"), symbol_rate = number("symbol_rate");
    if (!snr_db)
        return std::nullopt;
    nlc::node::Signal signal{*snr_db, number("freq_offset")};
    if (symbol_rate && reception.contains("mode"))
        signal.speed = {py::str(reception["mode"]), *symbol_rate};
    signal.is_fading = py::bool_(reception.attr("get")("is_fading"));
    signal.frequency_hz = number("frequency");
    return signal;
}

py::object python_event(const nlc::node::Event& event)
{
    return std::visit([](const auto& one) { return converted(one); }, event);
}
