#include "modem/common/front_end.h"

#include "dsp/filter_design.h"
#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nlc::modem {
namespace {

// Leaves a transition band as wide as the passband, which takes ten taps an input sample.
constexpr double output_rate_per_passband = 3;
constexpr double min_output_samples_per_symbol = 4;
// Keeps a full-scale neighbour from aliasing above the noise of an 8-bit radio.
constexpr double stopband_db = 80;

// DC is measured in chunks, short enough to fit in the silence that ends a burst.
constexpr double dc_chunk_symbols = 8;
// Remembering 1000 symbols takes only a thousandth of a burst's power with the DC.
constexpr double dc_memory = 1 - dc_chunk_symbols / 1000;
// Without this limit, one perfectly silent chunk would fix the estimate for minutes.
constexpr double max_dc_weight_ratio = 1e5;
// Three standard deviations.
constexpr double min_dc_to_variance = 9;
// Far beyond any radio's scale, and still safe to square and sum as a float.
constexpr double max_chunk_power = 1e24;

dsp::AlignedVector<float> anti_alias_taps(std::size_t decimation)
{
    if (decimation == 1)
        return {1};
    constexpr double transition = 1 - 2 / output_rate_per_passband;
    return dsp::low_pass(0.5 / decimation, transition / decimation, stopband_db);
}

} // namespace

FrontEnd::FrontEnd(double input_samples_per_symbol, double passband)
    : decimation_(
          std::max(1.0, input_samples_per_symbol / std::max(min_output_samples_per_symbol,
                                                            output_rate_per_passband * passband))),
      samples_per_symbol_(input_samples_per_symbol / decimation_),
      taps_(anti_alias_taps(decimation_)), input_(taps_.size() / 2),
      wide_blanker_(input_samples_per_symbol / 2), notch_(dc_chunk_symbols * samples_per_symbol_),
      narrow_blanker_(samples_per_symbol_), chunk_(dc_chunk_symbols * samples_per_symbol_)
{
}

void FrontEnd::process(const Sample* in, std::size_t count, Samples& out)
{
    if (decimation_ > 1)
        wide_blanker_.process(in, count, input_);
    else
        input_.insert(input_.end(), in, in + count);
    std::size_t used = 0;
    while (used + (chunk_.size() - 1) * decimation_ + taps_.size() <= input_.size()) {
        for (Sample& sample : chunk_) {
            sample = dsp::dot(&input_[used], taps_.data(), taps_.size());
            used += decimation_;
        }
        remove_dc();
        notch_.process(chunk_);
        narrow_blanker_.process(chunk_.data(), chunk_.size(), out);
    }
    input_.erase(input_.begin(), input_.begin() + used);
}

/// Quiet chunks count for more, so that a strong burst leaves no false DC on a weak one.
void FrontEnd::remove_dc()
{
    const auto mean = std::accumulate(chunk_.begin(), chunk_.end(), std::complex<double>(),
                                      [](auto sum, Sample x) { return sum += x; }) /
                      static_cast<double>(chunk_.size());
    const double power = mean_power(chunk_);
    if (!(power > 0 && power < max_chunk_power)) {
        std::fill(chunk_.begin(), chunk_.end(), 0);
        return;
    }
    constexpr double rounding_noise = 1e-12;
    const double weight = 1 / std::max(power - std::norm(mean), power * rounding_noise);
    dc_weight_ = std::min(dc_weight_ * dc_memory, weight * max_dc_weight_ratio) + weight;
    dc_ += (mean - dc_) * (weight / dc_weight_);
    // Early in a stream, the mean of a burst's own symbols would pass for DC.
    const double variance = 1 / (dc_weight_ * dc_chunk_symbols);
    if (std::norm(dc_) > min_dc_to_variance * variance)
        for (Sample& sample : chunk_)
            sample -= Sample(dc_);
}

} // namespace nlc::modem
