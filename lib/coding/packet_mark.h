#pragma once

#include <nlc/message.h>

namespace nlc {

/// Where a frame has its tag, a station's packet has this.
inline constexpr char packet_mark = 14;

inline bool is_packet(ByteView bytes) { return !bytes.empty() && bytes.front() == packet_mark; }

} // namespace nlc
