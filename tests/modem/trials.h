// What the receiver's tests share.
#pragma once

#include "simulated_air.h"

#include <boost/test/data/test_case.hpp>
#include <boost/test/unit_test.hpp>

#include <string>

namespace nlc::modem {

inline const std::vector<std::string> modes = {"steady", "robust", "fast"};

/// The energy over N0 at which nine in ten 25-byte payloads cross white noise.
inline double threshold_db(const std::string& mode)
{
    return mode == "steady" ? 25 : mode == "robust" ? 25.6 : 26.4;
}

inline AirSettings wide_search(double esn0_db, const std::string& mode = "steady")
{
    AirSettings settings{mode};
    settings.samp_rate = 96000;
    settings.max_freq_offset = 20000;
    settings.esn0_db = esn0_db;
    return settings;
}

/// For 25-byte payloads of this energy over N0, at four samples a symbol.
inline AirSettings link_at(const std::string& mode, double symbol_rate, double energy_db)
{
    AirSettings settings{mode, 4 * symbol_rate, symbol_rate, symbol_rate / 10};
    settings.set_energy(energy_db, 25);
    return settings;
}

inline std::vector<Payload> payloads_received(const SimulatedAir& air)
{
    std::vector<Payload> payloads;
    payloads.reserve(air.received.size());
    for (const ReceivedBurst& burst : air.received)
        payloads.push_back(burst.payload.value());
    return payloads;
}

/// How many of `count` bursts arrive, at random times and offsets. Any wrong or repeated payload
/// fails. One that only the weighted search finds may come while the next is on the air.
inline std::size_t count_delivered(SimulatedAir& air, double max_offset_hz, std::size_t count,
                                   std::size_t bytes)
{
    std::optional<Payload> missed;
    for (std::size_t i = 0; i < count; ++i) {
        const Payload payload = air.random_payload(bytes);
        std::size_t next = air.received.size();
        air.play(air.silence(air.uniform(0, 200)));
        air.play(air.burst(payload, air.uniform(-1, 1) * max_offset_hz));
        next += next < air.received.size() && air.received[next].payload == missed;
        BOOST_REQUIRE_LE(air.received.size(), next + 1);
        BOOST_REQUIRE(air.received.size() == next || air.received.back().payload == payload);
        missed = air.received.size() == next ? std::optional(payload) : std::nullopt;
    }
    return air.received.size();
}

inline std::size_t count_delivered(const AirSettings& settings, std::size_t count,
                                   std::size_t bytes = 25)
{
    SimulatedAir air(settings);
    return count_delivered(air, settings.max_freq_offset, count, bytes);
}

/// Adds `burst` to `samples` from `first` on.
inline void mix_into(Samples& samples, const Samples& burst, std::size_t first)
{
    samples.resize(std::max(samples.size(), first + burst.size()));
    for (std::size_t i = 0; i < burst.size(); ++i)
        samples[first + i] += burst[i];
}

} // namespace nlc::modem
