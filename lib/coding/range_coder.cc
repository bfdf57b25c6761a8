#include "coding/range_coder.h"

namespace nlc {
namespace {

/// Moves the bit above the window of `low` into the bytes already written.
void carry_into(Bytes& bytes, std::uint64_t& low)
{
    if (low < RangeEncoder::full_range)
        return;
    low -= RangeEncoder::full_range;
    for (std::size_t at = bytes.size(); at-- > 0;) {
        bytes[at] = static_cast<char>(bytes[at] + 1);
        if (bytes[at] != 0)
            return;
    }
}

} // namespace

void RangeEncoder::encode(const Interval& interval)
{
    const std::uint64_t unit = range_ / interval.total;
    low_ += unit * interval.start;
    range_ = unit * interval.size;
    carry_into(bytes_, low_);
    for (; range_ < least_range; range_ <<= 8) {
        bytes_.push_back(static_cast<char>(low_ / least_range));
        low_ = low_ % least_range << 8;
    }
}

Bits RangeEncoder::finish() const
{
    const auto rounded_up = [this](std::uint64_t step) { return (low_ + step - 1) / step * step; };
    std::uint64_t value = rounded_up(full_range);
    if (value >= low_ + range_)
        value = rounded_up(least_range);
    Bytes bytes = bytes_;
    carry_into(bytes, value);
    bytes.push_back(static_cast<char>(value / least_range));
    bytes.erase(bytes.find_last_not_of('\0') + 1);
    return {std::move(bytes), 8 * bytes_.size() + window_bits + 1 - bit_width(range_)};
}

Bytes RangeEncoder::digits_of(std::uint64_t window) const
{
    Bytes digits = bytes_;
    carry_into(digits, window);
    for (int shift = window_bits - 8; shift >= 0; shift -= 8)
        digits.push_back(static_cast<char>(window >> shift));
    return digits;
}

RangeDecoder::RangeDecoder(ByteView payload) : rest_(payload)
{
    while (range_ < RangeEncoder::full_range)
        shift_in();
}

void RangeDecoder::shift_in()
{
    offset_ <<= 8;
    range_ <<= 8;
    if (!rest_.empty()) {
        offset_ |= static_cast<unsigned char>(rest_.front());
        rest_.remove_prefix(1);
    }
}

void RangeDecoder::consume(const Interval& interval)
{
    const std::uint64_t unit = range_ / interval.total;
    offset_ -= unit * interval.start;
    range_ = unit * interval.size;
    while (range_ < RangeEncoder::least_range)
        shift_in();
}

} // namespace nlc
