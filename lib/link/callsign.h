#pragma once

#include "coding/bytes.h"

namespace nlc::link {

inline constexpr std::size_t max_callsign_length = 16;

/// In either case. The empty string passes.
bool is_callsign(std::string_view text);

/// In AX.25 an SSID of 0 is the same as none, so "N0CALL-0" is the station "N0CALL".
std::string station_of(std::string_view callsign);

/// Four bytes for up to six characters. `callsign` is in capitals, and not empty.
Bytes packed_callsign(std::string_view callsign);

/// Throws FormatError on anything that `packed_callsign` does not write.
std::string read_callsign(ByteReader& reader);

} // namespace nlc::link
