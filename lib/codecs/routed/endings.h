#pragma once

#include "coding/range_coder.h"

#include <map>

namespace nlc::routed {

/// Ends a message without an end symbol, since a frame's length already tells where it stops.
/// After each piece, the text so far claims a code of its own from its interval. A decoder stops
/// when that code is its payload. A text that is unlikely to be whole claims a long code, which
/// leaves the short ones to what follows.
class Endings {
public:
    explicit Endings(int slack_bits) : slack_bits_(slack_bits) {}

    /// The code for the symbols in `coder`, if `end` of `total` is the chance that none follows.
    /// It does not end in a zero byte.
    const Bytes& claim(const RangeEncoder& coder, std::uint32_t end, std::uint32_t total);

    /// No claim is shorter than this, now or after more symbols.
    std::size_t shortest_claim(const RangeEncoder& coder) const;

private:
    std::size_t bytes_for(const RangeEncoder& coder, std::uint64_t range) const;

    int slack_bits_;
    /// The last claim of each length. Claims rise, as the interval's floor does, so all codes of
    /// that length between the two are taken.
    std::map<std::size_t, Bytes> last_claims_;
};

} // namespace nlc::routed
