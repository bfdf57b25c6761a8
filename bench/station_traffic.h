// What the station's benchmarks share: our modem's times, and messages of one size.
#pragma once

#include "link/network.h"
#include "modem/modes.h"

#include <random>

namespace nlc::link {

inline constexpr double symbol_rate = 9600;
/// Random text of this size makes a packet of 25 bytes, the payload of the modem's figures.
inline constexpr std::size_t text_bytes = 12, packet_bytes = 25;

/// The defaults of the block.
inline Settings robust_settings(const std::string& callsign)
{
    Settings settings = usual_settings(callsign);
    settings.airtime = [](std::size_t bytes) {
        return modem::airtime_symbols(modem::mode_named("robust"), bytes) / symbol_rate;
    };
    return settings;
}

inline std::string random_text(std::mt19937& random)
{
    std::string text(text_bytes, '\0');
    for (char& byte : text)
        byte = static_cast<char>(random());
    return text;
}

} // namespace nlc::link
