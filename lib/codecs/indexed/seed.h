#pragma once

#include "codecs/indexed/lexicon.h"

#include <cstdint>

namespace nlc::indexed {

/// Counts are kept in sixteenths, so that weighted text adds up exactly.
inline constexpr std::uint64_t count_unit = 16;

struct WeightedLine {
    std::string_view text;
    std::uint64_t weight;
};

/// The words and marks of `lines`, each in the spacing classes that it was seen in.
std::vector<Entry> seed_from_text(const std::vector<WeightedLine>& lines);

/// The lexemes of a word-frequency list in the Leipzig form (`number TAB word TAB count`), with
/// the paper's spacing classes and with letters to spell other words. Empty if `text` is no list.
std::vector<Entry> seed_from_list(const TrainingText& text);

} // namespace nlc::indexed
