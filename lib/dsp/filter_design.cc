#include "dsp/filter_design.h"

#include <cmath>

namespace nlc::dsp {
namespace {

/// By its power series, since libc++ has no std::cyl_bessel_i.
double bessel_i0(double x)
{
    double total = 1, term = 1;
    for (int k = 1; term > 1e-12 * total; ++k) {
        term *= x * x / (4 * k * k);
        total += term;
    }
    return total;
}

} // namespace

AlignedVector<float> hann_window(std::size_t size)
{
    AlignedVector<float> window(size);
    for (std::size_t i = 0; i < size; ++i)
        window[i] = 0.5 - 0.5 * std::cos(2 * pi * i / (size - 1));
    return window;
}

AlignedVector<float> low_pass(double cutoff, double transition, double stopband_db)
{
    // Kaiser's formulas, for a stopband of 50 dB or more.
    const double beta = 0.1102 * (stopband_db - 8.7);
    const int reach = std::ceil((stopband_db - 7.95) / (14.36 * transition) / 2);
    AlignedVector<float> taps(2 * reach + 1);
    double gain = 0;
    for (int i = -reach; i <= reach; ++i) {
        const double place = static_cast<double>(i) / reach, angle = 2 * pi * cutoff * i;
        taps[i + reach] =
            (i == 0 ? 1 : std::sin(angle) / angle) * bessel_i0(beta * std::sqrt(1 - place * place));
        gain += taps[i + reach];
    }
    for (float& tap : taps)
        tap /= gain;
    return taps;
}

double root_raised_cosine(double time, double roll_off)
{
    const double edge = 4 * roll_off * time;
    if (time == 0)
        return 1 - roll_off + 4 * roll_off / pi;
    if (std::abs(1 - edge * edge) < 1e-9) {
        const double angle = pi / (4 * roll_off);
        return roll_off / std::sqrt(2.0) *
               ((1 + 2 / pi) * std::sin(angle) + (1 - 2 / pi) * std::cos(angle));
    }
    return (std::sin(pi * time * (1 - roll_off)) + edge * std::cos(pi * time * (1 + roll_off))) /
           (pi * time * (1 - edge * edge));
}

} // namespace nlc::dsp
