#pragma once

#include <complex>
#include <vector>

namespace nlc::modem {

using Sample = std::complex<float>;
using Samples = std::vector<Sample>;

inline constexpr double pi = 3.14159265358979323846;

/// Where a burst is in a stream.
struct Position {
    double start;     ///< the centre of the first symbol, in samples
    double frequency; ///< cycles a symbol
};

/// The unit phasor at `radians`.
inline Sample phasor(double radians) { return Sample(std::polar(1.0, radians)); }

/// Throws std::invalid_argument, naming the cause, unless the modem can work at these rates.
double checked_samples_per_symbol(double samp_rate, double symbol_rate);

} // namespace nlc::modem
