#pragma once

#include "node/frame_reader.h"

namespace nlc::node {

/// What version 1.0's chat sent: a byte with the call sign's length, the call sign, and a frame.
struct OldChatPacket {
    std::string_view callsign;
    ByteView frame;
};

/// Such a packet has no mark, and its first byte may as well be a frame's tag. This goes by the
/// odds: few frames go on with three or more characters of a call sign and then a tag.
std::optional<OldChatPacket> as_old_chat_packet(ByteView bytes, const Coding& coding,
                                                const FrameReader& frames, const Stop& stop);

} // namespace nlc::node
