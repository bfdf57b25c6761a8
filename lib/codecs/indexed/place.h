#pragma once

#include "codecs/indexed/trie.h"

#include <algorithm>
#include <cstdint>
#include <memory_resource>

/// What the search for the cheapest split knows of each place in a text.
namespace nlc::indexed {

// More than any message costs, and small enough that a sum of two leaves six bits free in 32.
inline constexpr std::uint32_t unreachable = 1 << 23;

/// An absent lexeme costs all but `unreachable`, without a branch.
constexpr std::uint32_t cost_of(std::int8_t price)
{
    return static_cast<std::uint32_t>(std::int32_t{price}) % unreachable;
}

/// The last step of a path.
enum Move : std::uint8_t { lexeme, capitalised, number, literal, ends_upper_case };

/// A path's cost above its last step, so that the cheaper of two is their minimum.
using Arrival = std::uint64_t;
inline constexpr Arrival never = Arrival{unreachable} << 32;

constexpr Arrival arrival(std::uint32_t cost, Move move, std::uint32_t length)
{
    return Arrival{cost} << 32 | Arrival{move} << 24 | length;
}
constexpr std::uint32_t cost_of(Arrival a) { return a >> 32; }
constexpr Move move_of(Arrival a) { return static_cast<Move>(a >> 24 & 7); }
constexpr std::uint32_t length_of(Arrival a) { return a & 0xFFFFFF; }

inline void keep_cheaper(Arrival& best, Arrival other) { best = other < best ? other : best; }

/// The cheapest paths to one place in the text, inside or outside an upper-case run.
struct Place {
    /// By whether the last lexeme takes a space on its right.
    Arrival arrive[2] = {never, never};
    /// The cost of starting a lexeme here, by whether it takes a space on its left.
    std::uint32_t enter[2] = {unreachable, unreachable};
    /// The lexemes of one and of two bytes that end here. Nearly every place has both.
    Trie::Prices short_matches[2] = {Trie::Node().prices, Trie::Node().prices};
    /// The longest of the longer ones; 0 if there is none.
    std::uint32_t match = 0;

    /// The cheapest way from here through a lexeme with these prices, ending spaced or not.
    std::uint32_t through(Trie::Prices prices, bool on_right) const
    {
        return std::min(enter[0] + cost_of(prices[spacing_of(false, on_right)]),
                        enter[1] + cost_of(prices[spacing_of(true, on_right)]));
    }
};

/// A place before each byte, and one after the last.
using Lane = std::pmr::vector<Place>;

} // namespace nlc::indexed
