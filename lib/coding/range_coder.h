#pragma once

#include "coding/bits.h"

#include <cstdint>

namespace nlc {

/// A symbol's share of the code space: `size` units from `start`, out of `total`.
struct Interval {
    std::uint32_t start;
    std::uint32_t size;
    std::uint32_t total;
};

/// A range coder with a 56-bit window, which loses under 2^-16 bit a symbol.
class RangeEncoder {
public:
    static constexpr int window_bits = 56;
    static constexpr std::uint64_t full_range = std::uint64_t{1} << window_bits;
    static constexpr std::uint64_t least_range = full_range >> 8;

    void encode(const Interval& interval);

    /// The fewest bytes that, followed by zeros, decode to the same symbols.
    Bits finish() const;

    /// The least and the greatest code of the symbols so far, as fractions in base 256.
    /// Both have `settled_bytes()` and a window's worth of digits.
    Bytes lowest() const { return digits_of(low_); }
    Bytes highest() const { return digits_of(low_ + range_ - 1); }
    std::size_t settled_bytes() const { return bytes_.size(); }
    /// How many codes of that length there are.
    std::uint64_t range() const { return range_; }

private:
    Bytes digits_of(std::uint64_t window) const;

    Bytes bytes_;
    std::uint64_t low_ = 0;
    std::uint64_t range_ = full_range;
};

/// Reads zeros past the end of its payload.
class RangeDecoder {
public:
    explicit RangeDecoder(ByteView payload);

    /// Where the next symbol lies among `total` units. Not below `total` if the payload is bad.
    std::uint64_t peek(std::uint32_t total) const { return offset_ / (range_ / total); }

    /// Takes the symbol whose interval holds `peek`.
    void consume(const Interval& interval);

private:
    void shift_in();

    ByteView rest_;
    std::uint64_t offset_ = 0;
    std::uint64_t range_ = 1;
};

} // namespace nlc
