#pragma once

#include "codecs/predictive/counts.h"
#include "codecs/predictive/fixed_point.h"

namespace nlc::predictive {

/// Prices pieces by the one before them: a quick guess for an encoder that has a choice.
class Bigrams {
public:
    explicit Bigrams(const CountTable& table) : table_(table) {}

    /// A piece that the table has never seen is as likely as this, out of 2^32.
    static constexpr std::uint64_t unseen = 16;

    /// Both are out of 2^32.
    std::uint64_t probability(Piece piece) const
    {
        return 4 * share(table_.root(), piece) + unseen;
    }
    std::uint64_t probability(Piece before, Piece piece)
    {
        if (before != before_)
            table_.read(table_.root().after(before), followers_);
        before_ = before;
        return 3 * share(followers_, piece) + share(table_.root(), piece) + unseen;
    }

    /// In units of 2^-16.
    static std::int64_t bits_of(std::uint64_t probability)
    {
        return 32 * fixed_one - rough_log2(probability);
    }
    std::int64_t bits(Piece before, Piece piece) { return bits_of(probability(before, piece)); }

private:
    /// Out of 2^30.
    static std::uint64_t share(const Followers& followers, Piece piece)
    {
        const std::size_t at = followers.find(piece);
        return at < followers.entries.size()
                   ? (std::uint64_t{followers.entries[at].weight} << 30) / followers.total
                   : 0;
    }

    const CountTable& table_;
    std::size_t before_ = max_pieces;
    Followers followers_;
};

} // namespace nlc::predictive
