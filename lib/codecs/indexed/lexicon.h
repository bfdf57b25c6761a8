#pragma once

#include "codecs/indexed/scheme.h"

#include <cstdint>

namespace nlc::indexed {

inline constexpr std::size_t max_lexeme_bytes = 63;

/// A space is implied between two lexemes when both take one on the side where they meet.
/// So the lexeme " " of class `none` is the add-space override, and "" is remove-space.
enum Spacing : std::uint8_t { none = 0, left = 1, right = 2, both = 3 };

constexpr bool spaced_left(Spacing spacing) { return spacing & left; }
constexpr bool spaced_right(Spacing spacing) { return spacing & right; }
constexpr Spacing spacing_of(bool on_left, bool on_right)
{
    return static_cast<Spacing>((on_left ? left : none) | (on_right ? right : none));
}

struct Entry {
    std::string text;
    Spacing spacing = both;
    std::uint64_t count = 0;
};

struct Lexicon {
    Scheme scheme;
    /// By rank.
    std::vector<Entry> entries;
    /// The ranks in order of text. It is stored, so that loading needs no sort.
    std::vector<std::uint16_t> alphabetical;

    static Lexicon from_ranked(Scheme scheme, std::vector<Entry> entries);
    /// Throws FormatError.
    static Lexicon read(ByteView data);
    Bytes write() const;
};

std::vector<double> counts_of(const std::vector<Entry>& entries);

/// The paper's simulation: text bits over coded bits, weighted by count, implied spaces left out.
double simulated_ratio(const std::vector<Entry>& entries, const Scheme& scheme);

} // namespace nlc::indexed
