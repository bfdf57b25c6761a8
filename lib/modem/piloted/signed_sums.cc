#include "modem/piloted/signed_sums.h"

#include <algorithm>
#include <cstring>

namespace nlc::modem::piloted {
namespace {

// Compilers do not keep the sums of a plain loop in registers.
using TwoSamples = float __attribute__((vector_size(2 * sizeof(Sample))));

template <typename Vector>
[[gnu::always_inline]] inline void sum_in(const Sample* values, const SignedTaps& taps,
                                          std::size_t count, Sample* out)
{
    constexpr std::size_t width = sizeof(Vector) / sizeof(Sample);
    constexpr std::size_t vectors = std::min<std::size_t>(8, sum_batch / width);
    static_assert(sum_batch % (vectors * width) == 0);
    for (std::size_t first = 0; first < count; first += vectors * width) {
        Vector sums[vectors] = {}, loaded;
        for (const std::size_t tap : taps.plus)
#pragma GCC unroll 8
            for (std::size_t i = 0; i < vectors; ++i) {
                std::memcpy(&loaded, values + first + tap + i * width, sizeof loaded);
                sums[i] += loaded;
            }
        for (const std::size_t tap : taps.minus)
#pragma GCC unroll 8
            for (std::size_t i = 0; i < vectors; ++i) {
                std::memcpy(&loaded, values + first + tap + i * width, sizeof loaded);
                sums[i] -= loaded;
            }
        std::memcpy(static_cast<void*>(out + first), sums, sizeof sums);
    }
}

#ifdef __x86_64__
using FourSamples = float __attribute__((vector_size(4 * sizeof(Sample))));

[[gnu::target("avx")]] void sum_with_avx(const Sample* values, const SignedTaps& taps,
                                         std::size_t count, Sample* out)
{
    sum_in<FourSamples>(values, taps, count, out);
}

using EightSamples = float __attribute__((vector_size(8 * sizeof(Sample))));

[[gnu::target("avx512f")]] void sum_with_avx512(const Sample* values, const SignedTaps& taps,
                                                std::size_t count, Sample* out)
{
    sum_in<EightSamples>(values, taps, count, out);
}
#endif

} // namespace

void signed_sums(const Sample* values, const SignedTaps& taps, std::size_t count, Sample* out)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f")) {
        sum_with_avx512(values, taps, count, out);
        return;
    }
    if (__builtin_cpu_supports("avx")) {
        sum_with_avx(values, taps, count, out);
        return;
    }
#endif
    sum_in<TwoSamples>(values, taps, count, out);
}

} // namespace nlc::modem::piloted
