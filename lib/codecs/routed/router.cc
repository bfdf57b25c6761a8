#include "codecs/routed/router.h"

#include "codecs/predictive/bigrams.h"

#include <algorithm>
#include <numeric>

namespace nlc::routed {
namespace {

using predictive::Bigrams;
using predictive::fixed_one;
using predictive::rough_log2;

constexpr std::size_t sample_bytes = 240;
// Single pieces pick this many languages, and pairs of pieces then rank them.
constexpr std::size_t shortlist_size = 3;
// The runner-up is run too if its guess is within these bits and this part of the winner's.
constexpr std::int64_t close_bits = 4;
constexpr std::int64_t close_part = 24;
// On a long message, a second run would cost more time than the better choice saves bits.
constexpr std::size_t most_bytes_run_twice = 1000;

struct Guess {
    std::size_t language;
    CasedRendering message;
    std::int64_t bits;

    bool operator<(const Guess& other) const { return bits < other.bits; }
};

/// Of the language and the casing, less what all languages have in common.
std::int64_t opening_bits(const Language& language, Casing casing)
{
    const Frequencies& odds = language.casing_odds;
    const std::uint64_t total = std::accumulate(odds.begin(), odds.end(), 0u);
    return rough_log2(total * max_odds) -
           rough_log2(std::uint64_t{odds[casing]} * language.parts.odds);
}

/// `probability(table, before, piece)` is averaged over the tables, a user's among them.
template <typename Probability>
std::int64_t bits_by(const Language& language, const CasedRendering& message,
                     Probability probability)
{
    std::vector<Bigrams> tables(language.predictor.tables.begin(), language.predictor.tables.end());
    std::int64_t bits = opening_bits(language, message.casing);
    Piece before = language.predictor.vocabulary.end();
    for (const Piece piece : message.pieces) {
        std::uint64_t sum = 0;
        for (Bigrams& table : tables)
            sum += probability(table, before, piece);
        bits += Bigrams::bits_of(sum / tables.size());
        before = piece;
    }
    return bits;
}

} // namespace

std::string_view sample_of(std::string_view text) { return text.substr(0, sample_bytes); }

std::int64_t guess_bits(const Language& language, const CasedRendering& message)
{
    return bits_by(language, message, [](Bigrams& table, Piece before, Piece piece) {
        return table.probability(before, piece);
    });
}

std::vector<std::size_t> route(const Languages& languages, std::string_view text)
{
    std::vector<Guess> guesses;
    for (const Language& language : languages) {
        CasedRendering message = language.sketch(sample_of(text));
        const std::int64_t bits =
            bits_by(language, message,
                    [](Bigrams& table, Piece, Piece piece) { return table.probability(piece); });
        guesses.push_back({guesses.size(), std::move(message), bits});
    }
    std::stable_sort(guesses.begin(), guesses.end());
    guesses.resize(std::min(guesses.size(), shortlist_size));
    for (Guess& guess : guesses) {
        const Language& language = languages[guess.language];
        if (guess.message.casing == all_capitals)
            guess.message = language.render(sample_of(text));
        guess.bits = guess_bits(language, guess.message);
    }
    std::stable_sort(guesses.begin(), guesses.end());

    const Guess& best = guesses.front();
    const std::int64_t close = best.bits + close_bits * fixed_one + best.bits / close_part;
    if (guesses.size() > 1 && guesses[1].bits <= close && text.size() <= most_bytes_run_twice)
        return {best.language, guesses[1].language};
    return {best.language};
}

} // namespace nlc::routed
