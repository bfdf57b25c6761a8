#include "modem/steady/demodulator.h"

#include "modem/common/ramp_tracker.h"
#include "modem/steady/format.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem {
namespace {

// The trackers move once in this many symbols. Every burst is a whole number of steps.
constexpr std::size_t step_symbols = 8;

constexpr double squared(double x) { return x * x; }

// In radians and steps. The wander follows 100 Hz/s at 9600 baud on the weakest burst, and the
// loop widens by itself on stronger ones.
constexpr RampTracker::Variances carrier_doubt = {squared(0.3), squared(0.004 * step_symbols)};
constexpr RampTracker::Variances carrier_wander = {1e-4, 2e-6};
// In symbols and steps, for clocks some 50 ppm apart.
constexpr RampTracker::Variances clock_doubt = {squared(0.1), squared(50e-6 * step_symbols)};
constexpr RampTracker::Variances clock_wander = {1e-7, 1e-13};
// How fast the late sample less the early one grows with the delay, for this pulse.
constexpr double early_late_slope = 2.4;
// Above 10 dB, wider loops would follow the pulse's own interference.
constexpr double min_noise_to_signal = 0.1;
// The header of a burst near the threshold can look much weaker than the burst is.
constexpr double max_noise_to_signal = 3;

/// The carrier's phase at `symbol`, from its values at the middle of each step.
double phase_at(const std::vector<double>& phases, std::size_t symbol)
{
    const double time = (symbol + 0.5) / step_symbols - 0.5;
    const auto step = static_cast<std::size_t>(std::clamp(time, 0.0, phases.size() - 2.0));
    return phases[step] + (time - step) * (phases[step + 1] - phases[step]);
}

double header_phase(const MatchedFilter& filter, const Signs& known)
{
    Sample sum = 0;
    for (std::size_t i = 0; i < known.size(); ++i)
        sum += filter.symbol(i, 0) * known[i];
    return std::arg(sum);
}

} // namespace

Demodulated demodulate(const MatchedFilter& filter, const Header& header)
{
    const Signs known = header_signs(header.payload_bytes);
    const std::size_t count = burst_symbols(header.payload_bytes);
    const float gain = 1 / std::sqrt(header.power * header.match);
    const double noise = std::clamp(1 / header.match - 1, min_noise_to_signal, max_noise_to_signal);
    // The mean of a soft decision times the true sign, within a few percent.
    const double soft_confidence = 1 - std::exp(-1.55 / noise);

    RampTracker carrier(header_phase(filter, known), 0, carrier_doubt, carrier_wander);
    RampTracker clock(0, 0, clock_doubt, clock_wander);
    for (std::size_t first = 0; first < count; first += step_symbols) {
        const Sample turn = gain * phasor(-carrier.prediction());
        const double delay = clock.prediction();
        double phase_error = 0, delay_error = 0;
        Sample early = turn * filter.symbol(first, delay - 0.5);
        for (std::size_t i = first; i < first + step_symbols; ++i) {
            const Sample on_time = turn * filter.symbol(i, delay);
            const Sample late = turn * filter.symbol(i, delay + 0.5);
            const float sign = i < known.size()
                                   ? known[i]
                                   : std::tanh(static_cast<float>(2 / noise) * on_time.real());
            phase_error += sign * on_time.imag();
            delay_error += sign * (late - early).real() / early_late_slope;
            early = late * std::conj(quarter_turn(1));
        }
        const double weight = step_symbols * (first < known.size() ? 1 : soft_confidence);
        carrier.update(phase_error / weight, noise / 2 / weight);
        clock.update(delay_error / weight, noise / squared(early_late_slope) / weight);
    }

    const std::vector<double> phases = carrier.smoothed(), delays = clock.smoothed();
    Demodulated burst{Samples(count), 0};
    for (std::size_t i = 0; i < count; ++i)
        burst.symbols[i] =
            gain * phasor(-phase_at(phases, i)) * filter.symbol(i, delays[i / step_symbols]);
    burst.frequency = (phases.back() - phases.front()) / (2 * pi * (count - step_symbols));
    return burst;
}

} // namespace nlc::modem
