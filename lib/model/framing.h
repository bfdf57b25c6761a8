#pragma once

#include <nlc/frame.h>

namespace nlc {

/// Where a frame has its tag, a station's packet has this.
inline constexpr char packet_mark = 14;

inline bool is_packet(ByteView bytes) { return !bytes.empty() && bytes.front() == packet_mark; }

/// The codec that makes `model`'s payloads for such frames.
const Codec& codec_for(const Model& model, FrameOptions options);

/// The frame around `payload`, which that codec made of `text`.
Bytes frame_payload(const Model& model, std::string_view text, ByteView payload,
                    FrameOptions options);

} // namespace nlc
