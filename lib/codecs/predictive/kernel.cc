#include "codecs/predictive/kernel.h"

#include "codecs/predictive/dense.h"
#include <nlc/error.h>

#include <atomic>
#include <cstdlib>

namespace nlc::predictive {
namespace {

template <std::size_t rows>
struct PortableTile {
    static void run(const Product& product, std::size_t panel, std::size_t row)
    {
        const std::int8_t* weights = product.weights + panel * panel_outputs * product.inputs;
        const std::int16_t* activations = product.activations + row * product.inputs;
        std::int32_t sums[panel_outputs] = {};
        for (std::size_t k = 0; k < product.inputs; k += 2, weights += 2 * panel_outputs) {
            // Read as one number, an output's two weights need no shuffling in vector code.
            std::int16_t pairs[panel_outputs];
            std::memcpy(pairs, weights, sizeof pairs);
#pragma GCC unroll 1
            for (std::size_t i = 0; i < panel_outputs; ++i) {
                const auto first =
                    static_cast<std::int16_t>(static_cast<std::int16_t>(pairs[i] * 256) >> 8);
                const auto second = static_cast<std::int16_t>(pairs[i] >> 8);
                sums[i] += first * activations[k] + second * activations[k + 1];
            }
        }
        dense::store(product, panel, row, sums);
    }
};

constexpr Kernel portable_kernel{"portable",          dense::multiply_by_tiles<PortableTile, 1>,
                                 dense::narrow,       dense::dot,
                                 dense::weighted_sum, dense::largest,
                                 dense::gelu,         dense::weigh,
                                 dense::normalise,    dense::blend};

const Kernel* kernel_from_environment()
{
    const char* wanted = std::getenv("NLC_KERNEL");
    std::string names;
    for (const Kernel* kernel : available_kernels()) {
        if (!wanted || !*wanted || std::string_view(wanted) == kernel->name)
            return kernel;
        names += std::string(" ") + kernel->name;
    }
    throw ModelError("NLC_KERNEL names no kernel that this CPU runs; it runs:" + names);
}

std::atomic<const Kernel*>& chosen_kernel()
{
    static std::atomic<const Kernel*> chosen = kernel_from_environment();
    return chosen;
}

} // namespace

const std::vector<const Kernel*>& available_kernels()
{
    static const auto kernels = [] {
        std::vector<const Kernel*> found;
        for (const Kernel* kernel :
             {avx512_kernel(), avx2_kernel(), neon_kernel(), &portable_kernel})
            if (kernel)
                found.push_back(kernel);
        return found;
    }();
    return kernels;
}

const Kernel& active_kernel() { return *chosen_kernel(); }

void use_kernel(const Kernel& kernel) { chosen_kernel() = &kernel; }

} // namespace nlc::predictive
