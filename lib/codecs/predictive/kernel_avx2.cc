#include "codecs/predictive/dense.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace nlc::predictive {

#ifdef __x86_64__
namespace avx2 {

[[gnu::target("avx2")]] inline __m256i load(const std::int32_t* values)
{
    return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(values));
}

/// Products of 64 bits are made from the even 32-bit lanes, so the odd ones take a second turn.
[[gnu::target("avx2")]] inline __m256i odd_lanes(__m256i values)
{
    return _mm256_srli_epi64(values, 32);
}

/// Joins both turns, shifted right. Logical shifts serve, since only the low 32 bits are kept.
[[gnu::target("avx2")]] inline __m256i shifted(__m256i even, __m256i odd, int shift)
{
    return _mm256_blend_epi32(_mm256_srli_epi64(even, shift), _mm256_slli_epi64(odd, 32 - shift),
                              0xAA);
}

/// dense::store for eight outputs.
[[gnu::target("avx2")]] inline void store(const Product& product, std::size_t first,
                                          std::size_t row, __m256i sums)
{
    const __m256i scales = load(product.scales + first);
    const __m256i scaled =
        shifted(_mm256_mul_epi32(sums, scales),
                _mm256_mul_epi32(odd_lanes(sums), odd_lanes(scales)), product.shifts[row]);
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(product.results + row * product.outputs + first),
                        _mm256_add_epi32(scaled, load(product.biases + first)));
}

template <std::size_t rows>
struct Tile {
    [[gnu::target("avx2")]] static void run(const Product& product, std::size_t panel,
                                            std::size_t row)
    {
        const std::size_t inputs = product.inputs;
        const auto* weights =
            reinterpret_cast<const __m128i*>(product.weights + panel * panel_outputs * inputs);
        const std::int16_t* activations = product.activations + row * inputs;
        __m256i low[rows] = {}, high[rows] = {};
        for (std::size_t k = 0; k < inputs; k += 2) {
            __builtin_prefetch(weights + k + prefetch_bytes / sizeof *weights);
            const auto low_weights = _mm256_cvtepi8_epi16(_mm_loadu_si128(weights + k));
            const auto high_weights = _mm256_cvtepi8_epi16(_mm_loadu_si128(weights + k + 1));
#pragma GCC unroll 8
            for (std::size_t r = 0; r < rows; ++r) {
                const auto pair = _mm256_set1_epi32(dense::pair_at(activations + r * inputs + k));
                low[r] = _mm256_add_epi32(low[r], _mm256_madd_epi16(low_weights, pair));
                high[r] = _mm256_add_epi32(high[r], _mm256_madd_epi16(high_weights, pair));
                // Without this, GCC copies every sum to another register on each pass.
                asm("" : "+x"(low[r]), "+x"(high[r]));
            }
        }
#pragma GCC unroll 8
        for (std::size_t r = 0; r < rows; ++r) {
            store(product, panel * panel_outputs, row + r, low[r]);
            store(product, panel * panel_outputs + 8, row + r, high[r]);
        }
    }
};

[[gnu::target("avx2")]] std::int64_t dot(const Fixed* a, const Fixed* b, std::size_t size)
{
    __m256i sums{};
    std::size_t i = 0;
    for (; i + 8 <= size; i += 8) {
        const __m256i left = load(a + i), right = load(b + i);
        sums += _mm256_mul_epi32(left, right) + _mm256_mul_epi32(odd_lanes(left), odd_lanes(right));
    }
    return sums[0] + sums[1] + sums[2] + sums[3] + dense::dot(a + i, b + i, size - i);
}

[[gnu::target("avx2")]] void weighted_sum(const Fixed* rows, std::size_t stride,
                                          const std::int32_t* weights, std::size_t count,
                                          std::size_t size, Fixed* result)
{
    std::size_t i = 0;
    for (; i + 8 <= size; i += 8) {
        __m256i even{}, odd{};
        for (std::size_t row = 0; row < count; ++row) {
            const __m256i values = load(rows + row * stride + i);
            const __m256i weight = _mm256_set1_epi32(weights[row]);
            even += _mm256_mul_epi32(values, weight);
            odd += _mm256_mul_epi32(odd_lanes(values), weight);
        }
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(result + i), shifted(even, odd, 24));
    }
    if (i < size)
        dense::weighted_sum(rows + i, stride, weights, count, size - i, result + i);
}

template <auto loop, typename Result, typename... Arguments>
[[gnu::target("avx2")]] Result vectorised(Arguments... arguments)
{
    return loop(arguments...);
}

} // namespace avx2

const Kernel* avx2_kernel()
{
    using avx2::vectorised;
    // Five rows take ten of the sixteen registers; weights and products need the others.
    static const Kernel kernel{"avx2",
                               dense::multiply_by_tiles<avx2::Tile, 5>,
                               vectorised<dense::narrow>,
                               avx2::dot,
                               avx2::weighted_sum,
                               vectorised<dense::largest>,
                               vectorised<dense::gelu>,
                               vectorised<dense::weigh>,
                               vectorised<dense::normalise>,
                               vectorised<dense::blend>};
    return __builtin_cpu_supports("avx2") ? &kernel : nullptr;
}
#else
const Kernel* avx2_kernel() { return nullptr; }
#endif

} // namespace nlc::predictive
