#pragma once

#include "coding/bytes.h"

namespace nlc::link {

inline constexpr std::size_t max_callsign_length = 16;

/// In either case. The empty string passes.
bool is_callsign(std::string_view text);

/// Four bytes for up to six characters. `callsign` is in capitals, and not empty.
Bytes packed_callsign(std::string_view callsign);

/// Throws FormatError on anything that `packed_callsign` does not write.
std::string read_callsign(ByteReader& reader);

} // namespace nlc::link
