#include "codecs/predictive/fixed_point.h"

#include <algorithm>
#include <array>

namespace nlc::predictive {
namespace {

constexpr auto exponentials = [] {
    // 1 - e^(-1/256), in units of 2^-24.
    constexpr std::uint64_t decay = 65408;
    std::array<std::uint32_t, exp_steps + 1> table{};
    std::uint64_t value = std::uint64_t{1} << 46;
    for (std::uint32_t& entry : table) {
        entry = static_cast<std::uint32_t>(value >> 16);
        value -= value * decay >> 24;
    }
    return table;
}();

constexpr auto exponential_pairs = [] {
    std::array<std::uint64_t, exp_steps + 1> table{};
    for (std::size_t step = 0; step < table.size(); ++step)
        table[step] = exponentials[step] | std::uint64_t{exponentials[step / 2]} << 32;
    return table;
}();

/// |x| sigmoid(-1.59577|x| - 0.0713548|x|^3).
constexpr auto gelu_deficits = [] {
    std::array<Fixed, gelu_steps + 1> table{};
    for (std::int64_t step = 0; step < gelu_steps; ++step) {
        const std::int64_t slope = 104580 + (4676 * step * step >> 16);
        const std::int64_t exponent =
            std::min<std::int64_t>((slope * step + 32768) >> 16, exp_steps);
        const std::int64_t power = exponentials[exponent];
        table[step] = static_cast<Fixed>(step * 256 * power / (power + (1 << 30)));
    }
    return table;
}();

} // namespace

const std::uint32_t* exp_table() { return exponentials.data(); }

const std::uint64_t* exp_pair_table() { return exponential_pairs.data(); }

const Fixed* gelu_table() { return gelu_deficits.data(); }

std::uint64_t square_root(std::uint64_t value)
{
    std::uint64_t root = 0;
    for (std::uint64_t bit = std::uint64_t{1} << (bit_width(value | 1) - 1) / 2; bit; bit >>= 1)
        root |= (root | bit) * (root | bit) <= value ? bit : 0;
    return root;
}

} // namespace nlc::predictive
