// The waveforms that users choose between.
#pragma once

#include "modem/common/waveform.h"

#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

namespace nlc::modem {

/// What an AudioReceiver hears when it is told nothing. The first fills a voice channel.
inline constexpr std::array audio_rates = {
    Passband::max_symbol_rate, 1200.0, 600.0, 300.0, 150.0, 75.0, 37.5, Passband::min_symbol_rate};

const std::vector<const Waveform*>& all_modes();

/// Throws std::invalid_argument, naming the modes, if there is none of this name.
const Waveform& mode_named(std::string_view name);

/// Throws std::invalid_argument unless it is a positive number.
void check_symbol_rate(double symbol_rate);

/// How long a burst is, in symbols, with the ends of its pulses and the silence after it.
std::size_t airtime_symbols(const Waveform& waveform, std::size_t payload_bytes);

} // namespace nlc::modem
