#pragma once

#include "codecs/contextual/language.h"

namespace nlc::contextual {

/// Online local alignment (Smith-Waterman, with affine gaps and a fading memory) of a text with
/// its own past. Each earlier token has a score: how well what came before it matches what has
/// just come, and so how likely it is to come again now. Scores are in 1/256 nat.
class Alignment {
public:
    /// An earlier token.
    struct Place {
        Symbol symbol;
        /// The score if the token before it matched the last one, and the score across a gap.
        int tight = 0;
        int loose = 0;
        /// How many tokens before it match the last ones, up to 255.
        int run = 0;
        /// Its score, less a penalty for its distance.
        int rank = 0;
        /// In how many repeats in a row it has come as predicted, up to 3.
        int streak = 0;
        /// The best score when it came.
        int confidence = 0;
        /// Only for a number: where it is in `readings_`.
        std::size_t reading = 0;

        int score() const { return std::max(tight, loose); }
    };

    struct Reading {
        Number number;
        Trend trend;
        /// A later number has followed this one.
        bool is_superseded = false;
    };

    /// Ready for the first token of a message that follows `context`, which ends in a break.
    explicit Alignment(const Tokens& context);

    void push(const Token& token);

    /// The places that may predict are from `first()` up to `size()`.
    std::size_t first() const;
    std::size_t size() const { return places_.size() - 1; }
    const Place& operator[](std::size_t at) const { return places_[at]; }
    const Reading& reading(std::size_t at) const { return readings_[places_[at].reading]; }

    /// The place of the highest rank; of equals, the latest.
    std::size_t best() const { return best_; }

    /// The few numbers that a number here could follow, the likeliest first.
    const std::vector<std::size_t>& references() const { return references_; }
    /// Their order goes by this.
    int reference_rank(std::size_t at) const;
    /// Which of them `number` follows, if any can reach it: a blend of rank and nearness.
    std::optional<std::size_t> reference_for(const Number& number) const;

    /// Whether a line begins at `at`, and with the same two symbols as the one at `origin`.
    bool begins_like(std::size_t at, std::size_t origin) const;

private:
    bool is_same(std::size_t at, const Token& token) const;
    void advance_scores(const Token& token, std::optional<std::size_t> reference);
    void rank_places();

    /// One more than the tokens: the last is where the next one goes.
    std::vector<Place> places_{{break_symbol}};
    std::vector<Reading> readings_;
    std::size_t best_ = 0;
    std::vector<std::size_t> references_;
};

} // namespace nlc::contextual
