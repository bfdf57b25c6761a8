#include "codecs/routed/endings.h"

#include <algorithm>

namespace nlc::routed {
namespace {

/// Moves to the next code of the same length that does not end in zero. False if there is none.
bool step_up(Bytes& code)
{
    const std::size_t rising = code.find_last_not_of('\xFF');
    if (rising == Bytes::npos)
        return false;
    code[rising] = static_cast<char>(code[rising] + 1);
    if (rising + 1 < code.size()) {
        std::fill(code.begin() + static_cast<std::ptrdiff_t>(rising) + 1, code.end(), '\0');
        code.back() = 1;
    }
    return true;
}

} // namespace

std::size_t Endings::bytes_for(const RangeEncoder& coder, std::uint64_t range) const
{
    const auto settled_bits = static_cast<std::ptrdiff_t>(8 * coder.settled_bytes());
    const std::ptrdiff_t bits =
        settled_bits + RangeEncoder::window_bits + 1 - bit_width(range) - slack_bits_;
    return std::max<std::ptrdiff_t>(1, (bits + 7) / 8);
}

std::size_t Endings::shortest_claim(const RangeEncoder& coder) const
{
    return bytes_for(coder, coder.range());
}

const Bytes& Endings::claim(const RangeEncoder& coder, std::uint32_t end, std::uint32_t total)
{
    last_claims_.erase(last_claims_.begin(), last_claims_.lower_bound(shortest_claim(coder)));
    const Bytes lowest = coder.lowest();
    const Bytes highest = coder.highest();
    // The longest codes outnumber the pieces of any message, so this loop finds one.
    for (std::size_t size = bytes_for(coder, coder.range() / total * end);; ++size) {
        Bytes code = lowest.substr(0, size);
        bool is_free = code.back() != 0 && lowest.find_first_not_of('\0', size) == Bytes::npos;
        Bytes& last = last_claims_[size];
        if (last >= code) {
            code = last;
            is_free = false;
        }
        if ((is_free || step_up(code)) && code <= highest)
            return last = std::move(code);
    }
}

} // namespace nlc::routed
