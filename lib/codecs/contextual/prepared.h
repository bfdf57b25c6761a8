#pragma once

#include "codecs/contextual/alignment.h"

namespace nlc::contextual {

/// All that coding needs of a context, in one language and casing. The network does not read it,
/// so a context that changes with each message costs little. It refers to nothing else.
struct Prepared {
    Prepared(const Language& language, std::string_view context, bool in_capitals);

    Alignment alignment;
    predictive::Recall recall;
    std::size_t lines = 0;
    /// The pieces that a number may begin with.
    predictive::Pieces numerals;

private:
    Prepared(const Language& language, const Tokens& context);
};

/// The end of a context, which is all of it that predicts.
std::string_view predicting_part(std::string_view context);

} // namespace nlc::contextual
