#include "modem/common/samples.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace nlc::modem {

double mean_power(const Sample* samples, std::size_t count)
{
    double sum = 0;
    for (std::size_t i = 0; i < count; ++i)
        sum += std::norm(std::complex<double>(samples[i]));
    return sum / count;
}

float quantile(std::vector<float> values, double share)
{
    const auto chosen = values.begin() + static_cast<std::ptrdiff_t>(share * values.size());
    std::nth_element(values.begin(), chosen, values.end());
    return *chosen;
}

std::vector<float> local_means(const std::vector<float>& values, std::size_t reach)
{
    std::vector<double> sums(values.size() + 1);
    std::inclusive_scan(values.begin(), values.end(), sums.begin() + 1, std::plus<>(), 0.0);
    std::vector<float> means(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        const std::size_t first = i - std::min(i, reach);
        const std::size_t end = std::min(i + reach + 1, values.size());
        means[i] = (sums[end] - sums[first]) / (end - first);
    }
    return means;
}

double parabola_peak(double before, double middle, double after)
{
    const double curvature = 2 * middle - before - after;
    if (!(curvature > 0))
        return (after > before) - (after < before);
    return std::clamp((after - before) / (2 * curvature), -1.0, 1.0);
}

double checked_samples_per_symbol(double samp_rate, double symbol_rate)
{
    // Fewer would alias the pulse. More would need a receive filter of over 250,000 taps.
    constexpr double min_ratio = 2, max_ratio = 100'000;
    const double ratio = samp_rate / symbol_rate;
    if (!(symbol_rate > 0 && ratio >= min_ratio && ratio <= max_ratio))
        throw std::invalid_argument(
            fmt::format("samp_rate ({}) must be {} to {} times a positive symbol_rate ({})",
                        samp_rate, min_ratio, max_ratio, symbol_rate));
    return ratio;
}

} // namespace nlc::modem
