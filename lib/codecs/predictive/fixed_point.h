#pragma once

#include "coding/bits.h"

#include <cstdint>

/// Integer stand-ins for libm, so that every CPU and compiler computes the same probabilities.
namespace nlc::predictive {

/// A real number in units of 2^-16.
using Fixed = std::int32_t;
inline constexpr Fixed fixed_one = 1 << 16;

/// Keeps the low 32 bits. Real models never overflow; crafted ones must still be deterministic.
constexpr Fixed wrapped(std::int64_t value) { return static_cast<Fixed>(value); }

/// The exponential is tabled in steps of 1/256, down to e^-24.
inline constexpr std::uint32_t exp_steps = 24 * 256;

/// 2^30 e^(-step/256), for each step up to `exp_steps`.
const std::uint32_t* exp_table();

/// That table's entry in the low half, and its entry at half the step in the high half.
const std::uint64_t* exp_pair_table();

/// The step of the table for `value`, below the largest value `top`.
constexpr std::uint32_t exp_step(Fixed top, Fixed value)
{
    const std::uint32_t step =
        (static_cast<std::uint32_t>(top) - static_cast<std::uint32_t>(value)) >> 8;
    return step < exp_steps ? step : exp_steps;
}

/// Past 8, GPT-2's activation is its input, and below -8 it is zero.
inline constexpr std::uint32_t gelu_steps = 8 * 256;

/// What the activation takes off max(x, 0) at |x| = step/256, for each step up to `gelu_steps`.
const Fixed* gelu_table();

/// The base-2 logarithm, linear between powers of two. It takes 0 as 1.
constexpr Fixed rough_log2(std::uint64_t value)
{
    const int whole = bit_width(value | 1) - 1;
    return whole * fixed_one + static_cast<Fixed>((value << (63 - whole)) >> 47 & 0xFFFF);
}

/// Rounded down.
std::uint64_t square_root(std::uint64_t value);

} // namespace nlc::predictive
