#pragma once

#include "codecs/codec.h"

#include <cstdint>

/// The paper's first two iterations, made lossless. docs/formats/nybble.md specifies it.
namespace nlc::nybble {

std::unique_ptr<Codec> load(ByteView data);
Bytes train(const TrainingJob& job);

/// Each ID's count of nybbles in three bits, the stop code 000, then the IDs.
Bits pack_ids(const std::vector<std::uint32_t>& ids);

/// Throws DecodeError.
std::vector<std::uint32_t> unpack_ids(ByteView payload);

} // namespace nlc::nybble
