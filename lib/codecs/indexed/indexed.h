#pragma once

#include "codecs/codec.h"

/// The paper's third iteration, made lossless. docs/formats/indexed.md specifies it.
namespace nlc::indexed {

std::unique_ptr<Codec> load(ByteView data);
Bytes train(const TrainingJob& job);

/// The paper's Table 4 for the lexicon in `data`.
std::vector<SweepRow> sweep(ByteView data);

} // namespace nlc::indexed
