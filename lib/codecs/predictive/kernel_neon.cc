#include "codecs/predictive/dense.h"

#ifdef __ARM_NEON
#include <arm_neon.h>
#endif

namespace nlc::predictive {

#ifdef __ARM_NEON
namespace neon {

template <std::size_t rows>
struct Tile {
    static void run(const Product& product, std::size_t panel, std::size_t row)
    {
        const std::size_t inputs = product.inputs;
        const std::int8_t* weights = product.weights + panel * panel_outputs * inputs;
        const std::int16_t* activations = product.activations + row * inputs;
        int32x4_t sums[rows][4] = {};
        for (std::size_t k = 0; k < inputs; k += 2, weights += 2 * panel_outputs) {
            __builtin_prefetch(weights + prefetch_bytes);
            const int8x16x2_t by_input = vld2q_s8(weights);
#pragma GCC unroll 2
            for (std::size_t half = 0; half < 2; ++half) {
                const int16x8_t low = vmovl_s8(vget_low_s8(by_input.val[half]));
                const int16x8_t high = vmovl_s8(vget_high_s8(by_input.val[half]));
#pragma GCC unroll 5
                for (std::size_t r = 0; r < rows; ++r) {
                    const std::int16_t value = activations[r * inputs + k + half];
                    sums[r][0] = vmlal_n_s16(sums[r][0], vget_low_s16(low), value);
                    sums[r][1] = vmlal_n_s16(sums[r][1], vget_high_s16(low), value);
                    sums[r][2] = vmlal_n_s16(sums[r][2], vget_low_s16(high), value);
                    sums[r][3] = vmlal_n_s16(sums[r][3], vget_high_s16(high), value);
                }
            }
        }
#pragma GCC unroll 5
        for (std::size_t r = 0; r < rows; ++r) {
            std::int32_t total[panel_outputs];
            for (std::size_t quarter = 0; quarter < 4; ++quarter)
                vst1q_s32(total + 4 * quarter, sums[r][quarter]);
            dense::store(product, panel, row + r, total);
        }
    }
};

} // namespace neon

const Kernel* neon_kernel()
{
    // Five rows take twenty of the 32 registers. The compiler vectorises the short loops itself.
    static const Kernel kernel{"neon",
                               dense::multiply_by_tiles<neon::Tile, 5>,
                               dense::narrow,
                               dense::dot,
                               dense::weighted_sum,
                               dense::largest,
                               dense::gelu,
                               dense::weigh,
                               dense::normalise,
                               dense::blend};
    return &kernel;
}
#else
const Kernel* neon_kernel() { return nullptr; }
#endif

} // namespace nlc::predictive
