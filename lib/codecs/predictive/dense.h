#pragma once

#include "codecs/predictive/kernel.h"

#include <algorithm>
#include <cstdint>

/// Plain loops that the compiler vectorises anew inside each kernel's own functions.
namespace nlc::predictive::dense {

/// Shifts `values` right, rounding, until a product with any weights is safe. Returns the shift.
[[gnu::always_inline]] inline int narrow(const Fixed* values, std::size_t size,
                                         std::int16_t* narrowed)
{
    std::uint32_t peak = 0;
    std::uint64_t sum = 0;
    for (std::size_t i = 0; i < size; ++i) {
        const auto magnitude = static_cast<std::uint32_t>(values[i] ^ (values[i] >> 31));
        peak = magnitude > peak ? magnitude : peak;
        sum += magnitude;
    }
    int shift = 1;
    while ((peak >> shift) >= 32767 || (sum >> shift) + 2 * size >= 1u << 24)
        ++shift;
    for (std::size_t i = 0; i < size; ++i)
        narrowed[i] =
            static_cast<std::int16_t>((values[i] >> shift) + (values[i] >> (shift - 1) & 1));
    return shift;
}

/// Scales one panel's sums for one row, and adds the biases.
[[gnu::always_inline]] inline void store(const Product& product, std::size_t panel, std::size_t row,
                                         const std::int32_t* sums)
{
    const std::size_t first = panel * panel_outputs;
    const int shift = product.shifts[row];
    Fixed* results = product.results + row * product.outputs + first;
    for (std::size_t i = 0; i < panel_outputs; ++i)
        results[i] = wrapped((std::int64_t{sums[i]} * product.scales[first + i] >> shift) +
                             product.biases[first + i]);
}

[[gnu::always_inline]] inline std::int64_t dot(const Fixed* a, const Fixed* b, std::size_t size)
{
    std::int64_t sum = 0;
    for (std::size_t i = 0; i < size; ++i)
        sum += std::int64_t{a[i]} * b[i];
    return sum;
}

/// Adds up `count` rows of `size` values, with weights in units of 2^-24.
[[gnu::always_inline]] inline void weighted_sum(const Fixed* rows, std::size_t stride,
                                                const std::int32_t* weights, std::size_t count,
                                                std::size_t size, Fixed* result)
{
    std::int64_t sums[max_head_size];
    std::fill_n(sums, size, 0);
    for (std::size_t row = 0; row < count; ++row)
        for (std::size_t i = 0; i < size; ++i)
            sums[i] += std::int64_t{rows[row * stride + i]} * weights[row];
    for (std::size_t i = 0; i < size; ++i)
        result[i] = wrapped(sums[i] >> 24);
}

[[gnu::always_inline]] inline Fixed largest(const Fixed* values, std::size_t size)
{
    Fixed top = values[0];
    for (std::size_t i = 0; i < size; ++i)
        top = values[i] > top ? values[i] : top;
    return top;
}

/// Loops with a table work in blocks: their arithmetic is vectorised, and the look-ups between
/// stay plain loads, since gather instructions are slow on many CPUs.
inline constexpr std::size_t block_size = 128;

template <typename Entry>
[[gnu::always_inline]] inline void look_up(const Entry* table, const std::uint32_t* steps,
                                           std::size_t count, Entry* entries)
{
#pragma GCC unroll 8
    for (std::size_t i = 0; i < count; ++i) {
        Entry entry = table[steps[i]];
        asm("" : "+r"(entry)); // Keeps the compiler from gathering.
        entries[i] = entry;
    }
}

/// GPT-2's activation, in place.
[[gnu::always_inline]] inline void gelu(Fixed* values, std::size_t size)
{
    for (std::size_t first = 0; first < size; first += block_size, values += block_size) {
        const std::size_t count = std::min(block_size, size - first);
        std::uint32_t steps[block_size];
        Fixed deficits[block_size];
        for (std::size_t i = 0; i < count; ++i) {
            const auto bits = static_cast<std::uint32_t>(values[i]);
            steps[i] = std::min(((values[i] < 0 ? -bits : bits) + 128) >> 8, +gelu_steps);
        }
        look_up(gelu_table(), steps, count, deficits);
        for (std::size_t i = 0; i < count; ++i)
            values[i] = std::max(values[i], 0) - deficits[i];
    }
}

/// The weights of a softmax, with 2^30 for the likeliest, and the same at twice the temperature.
[[gnu::always_inline]] inline Totals weigh(const Fixed* logits, std::size_t size,
                                           std::uint32_t* sharp, std::uint32_t* flat)
{
    const Fixed top = largest(logits, size);
    std::uint64_t sharp_total = 0, flat_total = 0;
    for (std::size_t first = 0; first < size; first += block_size) {
        const std::size_t count = std::min(block_size, size - first);
        std::uint32_t steps[block_size];
        std::uint64_t pairs[block_size];
        for (std::size_t i = 0; i < count; ++i)
            steps[i] = exp_step(top, logits[first + i]);
        look_up(exp_pair_table(), steps, count, pairs);
        for (std::size_t i = 0; i < count; ++i) {
            sharp[first + i] = static_cast<std::uint32_t>(pairs[i]);
            flat[first + i] = static_cast<std::uint32_t>(pairs[i] >> 32);
            sharp_total += pairs[i] & 0xFFFFFFFF;
            flat_total += pairs[i] >> 32;
        }
    }
    return {sharp_total, flat_total};
}

/// Layer normalisation of one row.
[[gnu::always_inline]] inline void normalise(const Fixed* values, const Fixed* gains,
                                             const Fixed* biases, std::size_t size, Fixed* result)
{
    // GPT-2's 1e-5, in the units of a variance.
    constexpr std::int64_t epsilon = 42950;
    const auto width = static_cast<std::int64_t>(size);
    std::int64_t sum = 0;
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < size; ++i) {
        sum += values[i];
        bits |= values[i] ^ (values[i] >> 31);
    }
    // Large rows are scaled down, so that their squares add up within 64 bits.
    const int shift = std::max(0, bit_width(bits) - 23);
    const auto mean = static_cast<Fixed>(sum / width >> shift);
    for (std::size_t i = 0; i < size; ++i)
        result[i] = (values[i] >> shift) - mean;
    const std::uint64_t inverse =
        (std::uint64_t{1} << 46) / square_root(dot(result, result, size) / width + epsilon);
    // Vectors multiply 32 bits by 32, so the inverse goes in two parts.
    const auto whole = static_cast<Fixed>(inverse >> 30);
    const auto fraction = static_cast<Fixed>(inverse % (1 << 30));
    for (std::size_t i = 0; i < size; ++i) {
        const Fixed normal = result[i] * whole + wrapped(std::int64_t{result[i]} * fraction >> 30);
        result[i] = wrapped((std::int64_t{normal} * gains[i] >> 16) + biases[i]);
    }
}

/// Shares are in units of 2^-31. Every result is at least 1, so that anything can be coded.
[[gnu::always_inline]] inline void blend(const std::uint32_t* a, std::uint32_t a_share,
                                         const std::uint32_t* b, std::uint32_t b_share,
                                         std::size_t size, std::uint32_t* blended)
{
    for (std::size_t i = 0; i < size; ++i)
        blended[i] = 1 + static_cast<std::uint32_t>(
                             (std::uint64_t{a[i]} * a_share + std::uint64_t{b[i]} * b_share) >> 31);
}

/// Calls `Tile<N>::run(product, panel, row)` with N the smaller of `count` and `rows`.
template <template <std::size_t> typename Tile, std::size_t rows>
void run_tile(const Product& product, std::size_t panel, std::size_t row, std::size_t count)
{
    if constexpr (rows > 1)
        if (count < rows)
            return run_tile<Tile, rows - 1>(product, panel, row, count);
    Tile<rows>::run(product, panel, row);
}

template <template <std::size_t> typename Tile, std::size_t rows>
void multiply_by_tiles(const Product& product, std::size_t first, std::size_t last)
{
    for (std::size_t panel = first; panel < last; ++panel)
        for (std::size_t row = 0; row < product.rows; row += rows)
            run_tile<Tile, rows>(product, panel, row, product.rows - row);
}

/// Two neighbouring activations as one 32-bit value.
[[gnu::always_inline]] inline std::int32_t pair_at(const std::int16_t* activations)
{
    std::int32_t pair = 0;
    std::memcpy(&pair, activations, sizeof pair);
    return pair;
}

} // namespace nlc::predictive::dense
