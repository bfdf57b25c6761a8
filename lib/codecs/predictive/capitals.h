#pragma once

#include "codecs/predictive/alphabet.h"
#include "codecs/predictive/predictor.h"

namespace nlc::predictive {

/// The pieces of `small`, which has no capitals, in the casing that the first count table finds
/// likeliest.
Pieces ordinary_form(const Predictor& predictor, const Alphabet& alphabet, std::string_view small);

/// Text in ALL CAPITALS becomes a flag and its ordinary form.
Rendering render(const Predictor& predictor, std::string_view text);

} // namespace nlc::predictive
