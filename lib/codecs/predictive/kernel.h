#pragma once

#include "codecs/predictive/fixed_point.h"

#include <cstdint>
#include <vector>

namespace nlc::predictive {

/// Weights are stored in panels of this many outputs: for each pair of inputs, each output's two.
inline constexpr std::size_t panel_outputs = 16;

inline constexpr std::size_t max_head_size = 256;

/// How far ahead kernels fetch weights: hardware prefetchers stop at each page.
inline constexpr std::size_t prefetch_bytes = 2048;

/// 8-bit weights times rows of 16-bit activations. Sixteen bits hold GPT-2's outliers, and on
/// AVX2 cost no more than eight, whose products saturate.
struct Product {
    const std::int8_t* weights;
    const std::int32_t* scales;
    const Fixed* biases;
    /// A multiple of 4.
    std::size_t inputs;
    /// A multiple of `panel_outputs`.
    std::size_t outputs;
    std::size_t rows;
    /// Small enough that no sum of products leaves 32 bits.
    const std::int16_t* activations;
    /// For each row, how far to shift a sum times its scale to the right: 1 to 32.
    const int* shifts;
    Fixed* results;
};

struct Totals {
    std::uint64_t sharp;
    std::uint64_t flat;
};

/// The loops that take the time, for one instruction set. All kernels give the same bits.
struct Kernel {
    const char* name;
    /// Computes the outputs of the panels from `first` up to `last`.
    void (*multiply)(const Product& product, std::size_t first, std::size_t last);
    /// See dense.h for these.
    int (*narrow)(const Fixed* values, std::size_t size, std::int16_t* narrowed);
    std::int64_t (*dot)(const Fixed* a, const Fixed* b, std::size_t size);
    void (*weighted_sum)(const Fixed* rows, std::size_t stride, const std::int32_t* weights,
                         std::size_t count, std::size_t size, Fixed* result);
    Fixed (*largest)(const Fixed* values, std::size_t size);
    void (*gelu)(Fixed* values, std::size_t size);
    Totals (*weigh)(const Fixed* logits, std::size_t size, std::uint32_t* sharp,
                    std::uint32_t* flat);
    void (*normalise)(const Fixed* values, const Fixed* gains, const Fixed* biases,
                      std::size_t size, Fixed* result);
    void (*blend)(const std::uint32_t* a, std::uint32_t a_share, const std::uint32_t* b,
                  std::uint32_t b_share, std::size_t size, std::uint32_t* blended);
};

/// The kernels that this CPU can run, fastest first. The last is the portable one.
const std::vector<const Kernel*>& available_kernels();

/// The fastest one, unless $NLC_KERNEL or `use_kernel` names another.
/// Throws ModelError if $NLC_KERNEL is not available.
const Kernel& active_kernel();
void use_kernel(const Kernel& kernel);

/// Each is null where the build or the CPU lacks its instructions.
const Kernel* avx512_kernel();
const Kernel* avx2_kernel();
const Kernel* neon_kernel();

} // namespace nlc::predictive
