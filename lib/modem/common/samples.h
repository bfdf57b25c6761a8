#pragma once

#include "dsp/kernels.h"

#include <nlc/modem.h>

#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace nlc::modem {

/// A value for each bit: +1 for a zero and -1 for a one.
using Signs = std::vector<float>;
/// A log-likelihood ratio for each bit, positive for a zero.
using SoftBits = std::vector<float>;

using dsp::pi;

/// Where a burst is in a stream.
struct Position {
    double start = 0;      ///< the centre of the first symbol, in samples
    double frequency = 0;  ///< cycles a symbol, at the start
    double drift = 0;      ///< what each symbol adds to the frequency
    bool mirrored = false; ///< I and Q are swapped; the frequency is that of the conjugate

    /// The frequency in the stream as it is, `symbol` symbols into the burst.
    double frequency_heard(double symbol = 0) const
    {
        return (mirrored ? -1 : 1) * (frequency + drift * symbol);
    }
};

constexpr double squared(double x) { return x * x; }
constexpr std::size_t divided_up(std::size_t count, std::size_t by)
{
    return (count + by - 1) / by;
}

/// The unit phasor at `radians`.
inline Sample phasor(double radians) { return Sample(std::polar(1.0, radians)); }

/// a times b, without the care for infinities that keeps std::complex out of vector registers.
template <typename Real>
std::complex<Real> times(std::complex<Real> a, std::complex<Real> b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// Adds `weight` times `from` to `to`.
inline void add_scaled(Sample* to, const Sample* from, float weight, std::size_t count)
{
    for (std::size_t i = 0; i < count; ++i)
        to[i] += weight * from[i];
}

double mean_power(const Sample* samples, std::size_t count);
inline double mean_power(const Samples& samples)
{
    return mean_power(samples.data(), samples.size());
}

/// Of at least one value: the one that `share` of them, from 0 to under 1, lie below.
float quantile(std::vector<float> values, double share);
inline float median(std::vector<float> values) { return quantile(std::move(values), 0.5); }

/// For each value, the mean of those within `reach` of it.
std::vector<float> local_means(const std::vector<float>& values, std::size_t reach);

/// The peak of the parabola through three values a step apart, in steps from the middle: -1 to 1.
double parabola_peak(double before, double middle, double after);

} // namespace nlc::modem
