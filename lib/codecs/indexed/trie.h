#pragma once

#include "codecs/indexed/lexicon.h"

#include <array>
#include <cstdint>
#include <cstring>

namespace nlc::indexed {

/// The lexemes in a double-array trie, small enough to stay mostly in the cache.
class Trie {
public:
    using State = std::uint32_t;
    static constexpr State root = 0;

    /// For each spacing class, the bits of the lexeme that ends at a state, or `absent`.
    using Prices = std::array<std::int8_t, 4>;
    static constexpr std::int8_t absent = -1;

    /// No two nodes with children share a base, so a label tells whose child a node is.
    struct Node {
        static constexpr std::uint32_t unused = 256, lexeme_flag = 512;
        static constexpr int base_shift = 10;

        /// Where `byte` leads, provided that the node there is entered by it.
        State child(char byte) const
        {
            return (link >> base_shift) + static_cast<unsigned char>(byte);
        }
        bool is_entered_by(char byte) const
        {
            return link % lexeme_flag == static_cast<unsigned char>(byte);
        }
        bool ends_a_lexeme() const { return link & lexeme_flag; }

        /// Its prices if `reached`, else none, without a branch.
        Prices prices_if(bool reached) const
        {
            Prices result = prices;
            std::uint32_t word = 0;
            std::memcpy(&word, &result, sizeof word);
            word |= std::uint32_t{reached} - 1;
            std::memcpy(&result, &word, sizeof word);
            return result;
        }

        /// The base of its children, the lexeme flag, and its label: a byte, or `unused`.
        std::uint32_t link = unused;
        Prices prices{absent, absent, absent, absent};
    };

    explicit Trie(const Lexicon& lexicon);

    const Node& node(State state) const { return nodes_[state]; }
    State child(State state, char byte) const { return nodes_[state].child(byte); }

    /// The lexeme must be present.
    std::uint16_t rank(State state, Spacing spacing) const
    {
        const std::uint16_t entry = ranks_[state];
        return entry < several ? entry : ranks_by_class_[entry - several][spacing];
    }

private:
    class Builder;

    // While a lexicon is trained it has up to a fifth more than 2^15 lexemes.
    static constexpr std::uint16_t several = 42'000;

    std::vector<Node> nodes_;
    /// For each state its lexeme's rank, or `several` plus a place in `ranks_by_class_`.
    std::vector<std::uint16_t> ranks_;
    std::vector<std::array<std::uint16_t, 4>> ranks_by_class_;
};

} // namespace nlc::indexed
