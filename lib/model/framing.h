#pragma once

#include "coding/packet_mark.h"

#include <nlc/frame.h>

namespace nlc {

/// The codec that makes `model`'s payloads for such frames.
const Codec& codec_for(const Model& model, FrameOptions options);

/// The frame around `payload`, which that codec made of `text`.
Bytes frame_payload(const Model& model, std::string_view text, ByteView payload,
                    FrameOptions options);

} // namespace nlc
