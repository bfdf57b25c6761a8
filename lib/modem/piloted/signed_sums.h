// The pilot detector's inner loop.
#pragma once

#include "modem/common/samples.h"

#include <cstddef>
#include <cstdint>

namespace nlc::modem::piloted {

/// The most outputs that are summed together, in registers.
inline constexpr std::size_t sum_batch = 32;

/// The places of a filter's taps of +1 and of -1.
struct SignedTaps {
    std::vector<std::uint32_t> plus, minus;
};

/// Correlates `values` with `taps`, at `count` places: a multiple of `sum_batch`.
/// This is several times as fast as a dot product at each place.
void signed_sums(const Sample* values, const SignedTaps& taps, std::size_t count, Sample* out);

} // namespace nlc::modem::piloted
