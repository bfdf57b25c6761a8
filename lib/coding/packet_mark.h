#pragma once

#include <nlc/message.h>

namespace nlc {

/// Where a frame has its tag, a station's packet has one of these.
inline constexpr char packet_mark = 14;
inline constexpr char adaptive_packet_mark = 12;

inline bool is_packet_mark(int tag) { return tag == packet_mark || tag == adaptive_packet_mark; }

inline bool is_packet(ByteView bytes) { return !bytes.empty() && is_packet_mark(bytes.front()); }

} // namespace nlc
