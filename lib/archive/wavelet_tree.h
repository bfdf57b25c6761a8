#pragma once

#include "archive/plain_bits.h"
#include "archive/run_bits.h"
#include "archive/symbol.h"
#include "coding/bytes.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace nlc::archive {

/// A position in the sequence, and whose it is.
struct Probe {
    std::uint32_t position;
    std::uint32_t owner;
};

/// One step down a wavelet tree.
struct Turn {
    std::uint16_t node;
    std::uint16_t bit;
};

/// The way from the root to each symbol.
using SymbolPaths = std::array<std::vector<Turn>, symbol_count>;

/// Appends a Huffman-shaped wavelet tree of `symbols`, which is not empty, to `out`.
void encode_wavelet_tree(const std::vector<Symbol>& symbols, ByteWriter& out);

/// A sequence of symbols that answers access, rank and select in its compressed form.
class WaveletTree {
public:
    /// Keeps views into `in`'s bytes; see RunBits::overread_bytes. Throws FormatError.
    WaveletTree(ByteReader& in, std::uint32_t size);

    std::uint32_t count(Symbol symbol) const { return counts_[symbol]; }
    std::size_t sample_bytes() const;

    /// How often `symbol` occurs before each end of `span`; any empty span if not within it.
    Span rank(Symbol symbol, Span span) const;
    std::uint32_t select(Symbol symbol, std::uint32_t rank) const;

    const std::vector<RunBits>& packed() const { return bits_; }
    std::vector<PlainBits> unpacked() const { return {bits_.begin(), bits_.end()}; }

    /// Calls `found(symbol, its rank, owner)` for each probe, in any order, and spoils `probes`.
    /// `bits` is packed() or unpacked(). Taking many probes down the tree together lets their
    /// cache misses overlap.
    template <class Vector, class Found>
    void look_up(const std::vector<Vector>& bits, std::vector<Probe>& probes, Found found) const
    {
        const auto count = probes.size();
        probes.resize(2 * count);
        descend(bits, root_, probes.data(), count, probes.data() + count, found);
    }

private:
    /// An inner node's index, or first_leaf plus a symbol.
    using Link = std::uint16_t;
    static constexpr Link first_leaf = symbol_count - 1;

    Link read_node(ByteReader& in, std::uint32_t size, std::vector<Turn>& path, std::size_t& room);

    template <class Vector, class Found>
    void descend(const std::vector<Vector>& bits, Link link, Probe* probes, std::size_t count,
                 Probe* scratch, Found& found) const
    {
        if (link >= first_leaf) {
            for (std::size_t i = 0; i < count; ++i)
                found(static_cast<Symbol>(link - first_leaf), probes[i].position, probes[i].owner);
            return;
        }
        const auto& node = bits[link];
        std::size_t ones = 0;
        for (std::size_t i = 0; i < count; ++i) {
            const auto [bit, rank] = node.at(probes[i].position);
            // Written to both sides and kept on one, because a branch would be a coin toss.
            probes[i - ones] = scratch[ones] = {rank, probes[i].owner};
            ones += bit;
        }
        const auto zeros = count - ones;
        std::copy_n(scratch, ones, probes + zeros);
        if (zeros > 0)
            descend(bits, children_[link][0], probes, zeros, scratch, found);
        if (ones > 0)
            descend(bits, children_[link][1], probes + zeros, ones, scratch, found);
    }

    std::vector<RunBits> bits_;
    std::vector<std::array<Link, 2>> children_;
    SymbolPaths paths_;
    std::array<std::uint32_t, symbol_count> counts_{};
    Link root_ = 0;
};

} // namespace nlc::archive
