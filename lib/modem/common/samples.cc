#include "modem/common/samples.h"

#include <fmt/core.h>

#include <stdexcept>

namespace nlc::modem {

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
