// The waveforms that users choose between.
#pragma once

#include "modem/common/waveform.h"

#include <array>
#include <cstddef>
#include <string_view>

namespace nlc::modem {

/// steady, robust and fast.
std::array<const Waveform*, 3> all_modes();

/// Throws std::invalid_argument, naming the modes, if there is none of this name.
const Waveform& mode_named(std::string_view name);

/// How long a burst is, in symbols, with the ends of its pulses and the silence after it.
std::size_t airtime_symbols(const Waveform& waveform, std::size_t payload_bytes);

} // namespace nlc::modem
