#pragma once

#include "codecs/indexed/step.h"
#include "codecs/indexed/trie.h"

#include <cstdint>

namespace nlc::indexed {

/// Splits text into the lexemes and escapes that take the fewest bits, as a shortest path.
class Splitter {
public:
    explicit Splitter(const Lexicon& lexicon);

    std::vector<Step> split(std::string_view text) const;

    /// The bits that the lexeme would take in mid-sentence if the lexicon lacked it.
    std::uint32_t bits_without(const Entry& entry) const;

private:
    class Search;

    Trie trie_;
    /// Each is `unreachable` if the lexicon has no such thing.
    std::uint32_t escape_bits_;
    std::uint32_t remove_space_bits_;
    std::uint16_t remove_space_rank_;
};

} // namespace nlc::indexed
