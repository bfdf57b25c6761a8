#pragma once

#include "codecs/codec.h"

/// A predictor for each language or kind of traffic, of which each message runs through one.
/// docs/formats/routed.md specifies it.
namespace nlc::routed {

std::unique_ptr<Codec> load(ByteView data);

/// Adapts those of the base model's predictors that suit the job's texts.
Bytes train(const TrainingJob& job);

} // namespace nlc::routed
