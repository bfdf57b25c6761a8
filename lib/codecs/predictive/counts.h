#pragma once

#include "codecs/predictive/vocabulary.h"

#include <cstdint>

namespace nlc::predictive {

/// Some pieces with weights: one opinion of what comes next.
struct Candidates {
    struct Entry {
        Piece piece;
        std::uint32_t weight;
    };

    void clear()
    {
        entries.clear();
        total = 0;
        evidence = coverage = 0;
    }
    void add(Piece piece, std::uint32_t weight)
    {
        entries.push_back({piece, weight});
        total += weight;
    }

    std::vector<Entry> entries;
    std::uint64_t total = 0;
    /// How much text backs the opinion, and how much of that it keeps; both 0 to 15.
    int evidence = 0;
    int coverage = 0;
};

/// What followed one context in the training text.
struct Followers : Candidates {
    /// Where `piece` is in `entries`, which are in order; their size if it is not there.
    std::size_t find(Piece piece) const;
    /// The stored node of this context followed by `piece`; empty if there is none.
    ByteView after(Piece piece) const;

    /// Where each entry's node ends in `children`.
    std::vector<std::uint32_t> child_ends;
    ByteView children;
};

inline constexpr std::size_t max_context = 12;

/// N-gram counts as a trie that is read in place, a node at a time.
class CountTable {
public:
    /// Keeps views into `data`. Throws FormatError.
    CountTable(ByteView data, std::size_t pieces);

    /// The table gives an opinion for each length of context from `shortest` to `longest`.
    std::size_t shortest() const { return shortest_; }
    std::size_t longest() const { return longest_; }
    const Followers& root() const { return root_; }

    /// How often each piece occurred, the commonest first.
    std::vector<double> counts_by_rank() const;

    /// An empty `node` has no followers. Throws FormatError.
    void read(ByteView node, Followers& followers) const;

private:
    std::size_t pieces_;
    std::size_t shortest_;
    std::size_t longest_;
    Followers root_;
};

/// Weights are stored as four codes an octave, in the low bits of a byte.
inline constexpr std::uint8_t has_child_flag = 0x80;
inline constexpr int max_weight_code = 103;
inline constexpr double weight_of_one_count = 256;

} // namespace nlc::predictive
