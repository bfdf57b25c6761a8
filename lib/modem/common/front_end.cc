#include "modem/common/front_end.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nlc::modem {
namespace {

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

} // namespace

FrontEnd::FrontEnd(double samples_per_symbol)
    : chunk_samples_(dc_chunk_symbols * samples_per_symbol), notch_(chunk_samples_),
      blanker_(samples_per_symbol)
{
}

void FrontEnd::process(const Sample* in, std::size_t count, Samples& out)
{
    for (const Sample* const end = in + count; in != end;) {
        const std::size_t taken = std::min<std::size_t>(end - in, chunk_samples_ - chunk_.size());
        chunk_.insert(chunk_.end(), in, in + taken);
        in += taken;
        if (chunk_.size() < chunk_samples_)
            return;
        const bool is_silent = !remove_dc();
        notch_.process(chunk_);
        // The notch would fill a muted input with the carriers that it has been subtracting.
        if (is_silent)
            std::fill(chunk_.begin(), chunk_.end(), 0);
        blanker_.process(chunk_.data(), chunk_.size(), out);
        chunk_.clear();
    }
}

/// Quiet chunks count for more, so that a strong burst leaves no false DC on a weak one.
bool FrontEnd::remove_dc()
{
    const auto mean = std::accumulate(chunk_.begin(), chunk_.end(), std::complex<double>(),
                                      [](auto sum, Sample x) { return sum += x; }) /
                      static_cast<double>(chunk_.size());
    const double power = mean_power(chunk_);
    if (!(power > 0 && power < max_chunk_power)) {
        std::fill(chunk_.begin(), chunk_.end(), 0);
        return false;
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
    return true;
}

} // namespace nlc::modem
