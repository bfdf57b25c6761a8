#pragma once

#include "codecs/contextual/number.h"
#include "codecs/predictive/alphabet.h"
#include "codecs/predictive/symbols.h"

namespace nlc::contextual {

using predictive::Frequencies;
using predictive::Piece;

/// A piece, or one of the three that follow.
using Symbol = std::uint32_t;
inline constexpr Symbol number_symbol = predictive::max_pieces;
/// Ends each line, the last one too.
inline constexpr Symbol break_symbol = number_symbol + 1;
/// Begins a line whose first letter is a capital, which its pieces spell small.
inline constexpr Symbol capital_symbol = number_symbol + 2;

struct Token {
    Symbol symbol = break_symbol;
    /// Only for `number_symbol`.
    Number number{};
};

using Tokens = std::vector<Token>;

/// One of a model's predictors, as context frames use it. The references belong to its codec.
struct Language {
    /// A routed model's three casings. A predictive one has no first capital.
    enum Casing : std::size_t { as_typed, first_capital, all_capitals };

    /// Each line of `text` as its lead, pieces, numbers and a break.
    Tokens tokens(std::string_view text, bool in_capitals) const;

    std::string_view name;
    const predictive::GatedPredictor& predictor;
    const predictive::Alphabet& alphabet;
    std::string_view lead;
    std::array<std::uint32_t, 3> casing_odds;
    std::array<Piece, 3> starts;
};

/// What a codec that predicts lends to context frames.
struct Languages {
    std::vector<Language> all;
    Frequencies odds;
    /// Those that are worth trying on a text.
    std::function<std::vector<std::size_t>(std::string_view)> shortlist;
};

} // namespace nlc::contextual
