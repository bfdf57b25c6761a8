#include "bindings.h"
#include "exclusive.h"

#include <nlc/modem.h>

#include <pybind11/numpy.h>

namespace {

using namespace py::literals;
namespace modem = nlc::modem;

modem::Payload burst_payload(const py::buffer& payload)
{
    const std::string bytes = message_bytes(payload);
    return {bytes.begin(), bytes.end()};
}

template <typename Value>
py::array_t<Value> sample_array(const std::vector<Value>& samples)
{
    return py::array_t<Value>(samples.size(), samples.data());
}

py::list band_list(const std::vector<modem::Band>& bands)
{
    py::list list;
    for (const modem::Band& band : bands)
        list.append(py::make_tuple(band.low, band.high));
    return list;
}

py::dict burst_reception(const modem::ReceivedBurst& burst)
{
    py::dict reception("mode"_a = burst.mode, "symbol_rate"_a = burst.symbol_rate,
                       "snr_db"_a = burst.snr_db, "frequency"_a = burst.frequency_hz,
                       "freq_offset"_a = burst.freq_offset_hz, "sample"_a = burst.position,
                       "copies"_a = burst.copies, "iq_swapped"_a = burst.iq_swapped,
                       "is_fading"_a = burst.is_fading);
    if (!burst.payload) {
        reception["payload_bytes"] = burst.payload_bytes;
        reception["error"] = "a burst could not be corrected";
    }
    return reception;
}

py::dict busy_reception(const modem::BusyChange& change)
{
    py::dict reception("sample"_a = change.position);
    if (change.busy) {
        const modem::Band all = modem::hull(change.bands);
        reception["low"] = all.low;
        reception["high"] = all.high;
    }
    return reception;
}

void bind_modem_events(py::module_& module)
{
    using modem::BusyChange;
    using modem::ReceivedBurst;
    py::class_<ReceivedBurst>(module, "ReceivedBurst", "A burst that has ended.")
        .def_property_readonly("kind", [](const ReceivedBurst&) { return "burst"; })
        .def_property_readonly(
            "payload",
            [](const ReceivedBurst& burst) -> py::object {
                if (!burst.payload)
                    return py::none();
                return py::bytes(std::string(burst.payload->begin(), burst.payload->end()));
            },
            "None if the burst could not be corrected.")
        .def_property_readonly(
            "symbols", [](const ReceivedBurst& burst) { return sample_array(burst.symbols); },
            "For a constellation display.")
        .def_property_readonly("reception", &burst_reception, "The metadata of burst_rx.");

    py::class_<BusyChange>(module, "BusyChange", "A burst has begun, or is over.")
        .def_property_readonly("kind", [](const BusyChange&) { return "busy"; })
        .def_readonly("busy", &BusyChange::busy, "Whether any burst is on the air.")
        .def_readonly("channel_busy", &BusyChange::channel_busy,
                      "Whether one overlaps the channel that the receiver was given.")
        .def_property_readonly(
            "bands", [](const BusyChange& change) { return band_list(change.bands); },
            "The lowest and highest frequency of each burst, in Hz.")
        .def_property_readonly("reception", &busy_reception, "The metadata of burst_rx.");
}

void bind_passband(py::module_& module)
{
    using modem::Passband;
    const Passband usual;
    const auto fields = [](const Passband& passband) {
        return py::make_tuple(passband.symbol_rate, passband.center, passband.max_freq_offset,
                              passband.lsb);
    };
    py::class_<Passband>(module, "Passband", "Where a station's bursts lie in a voice channel.")
        .def(py::init([](double symbol_rate, double center, double max_freq_offset, bool lsb) {
                 const Passband passband{symbol_rate, center, max_freq_offset, lsb};
                 passband.check();
                 return passband;
             }),
             "symbol_rate"_a = usual.symbol_rate, "center"_a = usual.center,
             "max_freq_offset"_a = usual.max_freq_offset, "lsb"_a = usual.lsb)
        .def_readonly("symbol_rate", &Passband::symbol_rate)
        .def_readonly("center", &Passband::center)
        .def_readonly("max_freq_offset", &Passband::max_freq_offset)
        .def_readonly("lsb", &Passband::lsb)
        .def_property_readonly("width", &Passband::width, "Of a burst, in Hz.")
        .def("__repr__", [fields](const Passband& passband) {
            return py::str("Passband{}").format(fields(passband));
        });
}

/// What Receiver and AudioReceiver share.
template <typename Receiver, typename Value>
py::class_<Exclusive<Receiver>> bind_any_receiver(py::module_& module, const char* name,
                                                  const char* doc)
{
    using Shared = Exclusive<Receiver>;
    using Array = py::array_t<Value, py::array::c_style | py::array::forcecast>;
    return py::class_<Shared>(module, name, doc)
        .def(
            "receive",
            [](Shared& shared, const Array& samples) {
                if (samples.ndim() != 1)
                    throw py::value_error("samples must be an array of one dimension");
                const Value* const first = samples.data();
                const std::size_t count = samples.size();
                return shared.use([&](Receiver& receiver, SignalWatch&) {
                    return receiver.receive(first, count);
                });
            },
            "samples"_a, "Takes the next samples, and returns the events in them, in order.")
        .def(
            "flush",
            [](Shared& shared) {
                return shared.use(
                    [](Receiver& receiver, SignalWatch&) { return receiver.flush(); });
            },
            "At the end of a recording: brings out a burst that ends with it.")
        .def(
            "is_occupied",
            [](Shared& shared, double low, double high) {
                return shared.use([&](Receiver& receiver, SignalWatch&) {
                    return receiver.is_occupied({low, high});
                });
            },
            "low"_a, "high"_a, "Whether anybody's signal is between these frequencies now, in Hz.")
        .def(
            "level_db",
            [](Shared& shared, double low, double high) {
                return shared.use([&](Receiver& receiver, SignalWatch&) {
                    return receiver.level_db({low, high});
                });
            },
            "low"_a, "high"_a, "The mean power there over the last 15 s, above the noise floor.")
        .def(
            "quietest",
            [](Shared& shared, double width) {
                const modem::Band band = shared.use(
                    [&](Receiver& receiver, SignalWatch&) { return receiver.quietest(width); });
                return py::make_tuple(band.low, band.high);
            },
            "width"_a, "The edges of a quiet band this wide, near where the receiver is tuned.");
}

void bind_receivers(py::module_& module)
{
    using modem::AudioReceiver;
    using modem::Receiver;
    bind_any_receiver<Receiver, modem::Sample>(module, "Receiver", "Complex samples to bursts.")
        .def(py::init([](double samp_rate, double symbol_rate, double max_freq_offset,
                         const std::vector<double>& more_rates) {
                 return std::make_unique<Exclusive<Receiver>>(
                     Receiver(samp_rate, symbol_rate, max_freq_offset, more_rates));
             }),
             "samp_rate"_a, "symbol_rate"_a = 9600.0, "max_freq_offset"_a = 20e3,
             "more_rates"_a = std::vector<double>());
    bind_any_receiver<AudioReceiver, float>(module, "AudioReceiver",
                                            "Audio to bursts, at every rate and frequency.")
        .def(py::init([](double samp_rate, const modem::Passband& passband) {
                 return std::make_unique<Exclusive<AudioReceiver>>(
                     AudioReceiver(samp_rate, passband));
             }),
             "samp_rate"_a, "passband"_a = modem::Passband());
}

} // namespace

void bind_modem(py::module_& module)
{
    bind_modem_events(module);
    bind_passband(module);
    bind_receivers(module);

    module.def(
        "audio_speeds",
        [] {
            py::list speeds;
            for (const modem::Speed& speed : modem::audio_speeds())
                speeds.append(py::make_tuple(speed.mode, speed.symbol_rate));
            return speeds;
        },
        "Every mode and symbol rate that an AudioReceiver hears when it is told nothing.");

    module.def("symbol_count", &modem::symbol_count, "payload_bytes"_a, "mode"_a = "robust",
               "How many symbols carry a payload of this size, with its preamble or pilots.");
    module.def("mode_names", &modem::mode_names, "Every mode.");
    module.def("required_snr_db", &modem::required_snr_db, "payload_bytes"_a, "mode"_a,
               "symbol_rate"_a, "is_fading"_a = false,
               "The mean Es/N0 at which 90% of such bursts arrive.");
    module.def("crest_factor_db", &modem::crest_factor_db, "mode"_a, "Peak power over mean power.");
    module.def("airtime", &modem::airtime, "payload_bytes"_a, "mode"_a = "robust",
               "symbol_rate"_a = 9600.0, "Seconds from the first sample of a burst to its last.");
    module.def(
        "modulate",
        [](const py::buffer& payload, double samp_rate, double symbol_rate, const std::string& mode,
           float amplitude) {
            const modem::Payload bytes = burst_payload(payload);
            return sample_array(long_call([&](SignalWatch&) {
                return modem::modulate(bytes, samp_rate, symbol_rate, mode, amplitude);
            }));
        },
        "payload"_a, "samp_rate"_a, "symbol_rate"_a = 9600.0, "mode"_a = "robust",
        "amplitude"_a = 0.8, "A burst at baseband, as complex64.");
    module.def(
        "modulate_audio",
        [](const py::buffer& payload, double samp_rate, const modem::Passband& passband,
           const std::string& mode, float level, double lead_in) {
            const modem::Payload bytes = burst_payload(payload);
            return sample_array(long_call([&](SignalWatch&) {
                return modem::modulate_audio(bytes, samp_rate, passband, mode, level, lead_in);
            }));
        },
        "payload"_a, "samp_rate"_a, "passband"_a = modem::Passband(), "mode"_a = "robust",
        "level"_a = 0.5, "lead_in"_a = 0.0, "A lead-in and a burst, as float32 audio.");
}
