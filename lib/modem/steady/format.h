// What a burst is made of, as docs/formats/burst.md specifies it. The format is frozen.
#pragma once

#include "modem/common/samples.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace nlc::modem {

using Payload = std::vector<std::uint8_t>;
/// A value for each symbol, before the quarter turns: +1 or -1 as sent, soft as received.
using Signs = std::vector<float>;

inline constexpr std::size_t max_payload_bytes = 4096;
/// About 15 dB of energy on the weakest burst that the code corrects: enough to find it.
inline constexpr std::size_t preamble_symbols = 80;
inline constexpr std::size_t length_symbols = 64;
inline constexpr std::size_t header_symbols = preamble_symbols + length_symbols;

/// Throws std::invalid_argument, naming the limit, unless a burst can carry this many bytes.
void check_payload_size(std::size_t payload_bytes);

std::size_t burst_symbols(std::size_t payload_bytes);

Signs preamble_signs();
Signs header_signs(std::size_t payload_bytes);
Signs burst_signs(const Payload& payload);

/// The pi/2-BPSK rotation of the symbol at `index`.
inline Sample quarter_turn(std::size_t index)
{
    constexpr Sample turns[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    return turns[index % 4];
}

/// The likeliest payload size, from the first `header_symbols` of a burst.
std::size_t decode_payload_size(const Signs& header);

/// The payload in all the symbols of a burst, or nothing if no likely payload passes the CRC.
std::optional<Payload> decode_payload(const Signs& burst);

} // namespace nlc::modem
