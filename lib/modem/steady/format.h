// The steady waveform: a preamble, the length, then the coded payload, all in pi/2-BPSK.
#pragma once

#include "modem/common/length_code.h"
#include "modem/common/waveform.h"

#include <cstddef>

namespace nlc::modem::steady {

/// About 15 dB of energy on the weakest burst that the code corrects: enough to find it.
inline constexpr std::size_t preamble_symbols = 80;
inline constexpr std::size_t header_symbols = preamble_symbols + length_bits;

const Waveform& waveform();

// A sign for each symbol, before the quarter turns.
Signs preamble_signs();
Signs header_signs(std::size_t payload_bytes);
Signs burst_signs(const Payload& payload);

/// The soft bits of the length, from those of a burst's first `header_symbols` symbols.
SoftBits length_of(const SoftBits& header);
/// The soft bits of the coded payload, from those of all a burst's symbols.
SoftBits body_of(const SoftBits& burst);

/// The pi/2-BPSK rotation of the symbol at `index`.
inline Sample quarter_turn(std::size_t index)
{
    constexpr Sample turns[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    return turns[index % 4];
}

/// The symbols from a burst's first, with their quarter turns undone.
Samples unturned(Samples symbols);

} // namespace nlc::modem::steady
