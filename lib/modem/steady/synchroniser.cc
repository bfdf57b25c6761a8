#include "modem/steady/synchroniser.h"

#include "modem/common/matched_filter.h"
#include "modem/common/ramp_tracker.h"
#include "modem/steady/format.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem::steady {
namespace {

// The trackers move once in this many symbols. Every burst is a whole number of steps.
constexpr std::size_t step_symbols = 8;

// In radians and steps. The process noise follows 100 Hz/s at 9600 baud on the weakest burst, and
// the loop widens by itself on stronger ones.
constexpr RampTracker::Variances carrier_prior = {squared(0.3), squared(0.004 * step_symbols)};
constexpr RampTracker::Variances carrier_process = {1e-4, 2e-6};
// In symbols and steps, for clocks some 50 ppm apart.
constexpr RampTracker::Variances clock_prior = {squared(0.1), squared(50e-6 * step_symbols)};
constexpr RampTracker::Variances wide_clock_prior = {squared(0.3), squared(0.004 * step_symbols)};
constexpr RampTracker::Variances clock_process = {1e-7, 1e-13};
// How fast the late sample less the early one grows with the delay, for this pulse.
constexpr double early_late_slope = 2.4;
// Above 10 dB, wider loops would follow the pulse's own interference.
constexpr double min_noise_to_signal = 0.1;
// The header of a burst near the threshold can look much weaker than the burst is.
constexpr double max_noise_to_signal = 3;

// Powers that neither the burst nor the noise reaches: of one symbol, and of a step of them.
constexpr double crash_to_header = 8;
constexpr float crash_to_median = 3;

/// The carrier's phase at `symbol`, from its values at the middle of each step.
double phase_at(const std::vector<double>& phases, std::size_t symbol)
{
    const double time = (symbol + 0.5) / step_symbols - 0.5;
    const auto step = static_cast<std::size_t>(std::clamp(time, 0.0, phases.size() - 2.0));
    return phases[step] + (time - step) * (phases[step + 1] - phases[step]);
}

/// Reads a burst's symbols near unit size, with their quarter turns undone.
class SymbolReader {
public:
    SymbolReader(const Stream& stream, const Detection& detection, double last)
        : filter_(stream, detection.position, -1, last),
          gain_(1 / std::sqrt(detection.signal_power())),
          crash_power_(crash_to_header / detection.match)
    {
    }

    Sample at(std::size_t index, double delay) const
    {
        const Sample symbol = gain_ * filter_.at(index + delay);
        const float power = std::norm(symbol);
        if (!std::isfinite(power))
            return 0;
        const float weight = power > crash_power_ ? std::sqrt(crash_power_ / power) : 1;
        return times(weight * symbol, std::conj(quarter_turn(index)));
    }

private:
    MatchedFilter filter_;
    float gain_, crash_power_;
};

double header_phase(const SymbolReader& reader, const Signs& known)
{
    Sample sum = 0;
    for (std::size_t i = 0; i < known.size(); ++i)
        sum += reader.at(i, 0) * known[i];
    return std::arg(sum);
}

/// Turns down each stretch that is far louder than most: a long crash, or another station.
void quieten_crashes(Samples& symbols)
{
    std::vector<float> powers(symbols.size());
    std::transform(symbols.begin(), symbols.end(), powers.begin(),
                   [](Sample symbol) { return std::norm(symbol); });
    powers = local_means(powers, step_symbols / 2);
    const float limit = crash_to_median * median(powers);
    for (std::size_t i = 0; i < symbols.size(); ++i)
        if (powers[i] > limit && limit > 0)
            symbols[i] *= squared(limit / powers[i]);
}

} // namespace

Synchronised synchronise(const Stream& stream, const Detection& detection, double agility,
                         Clock clocks)
{
    const Signs known = header_signs(detection.payload_bytes);
    const std::size_t count = waveform().symbol_count(detection.payload_bytes);
    const SymbolReader reader(stream, detection, clocks == Clock::crystal ? count : 1.01 * count);
    const double noise =
        std::clamp(1 / detection.match - 1, min_noise_to_signal, max_noise_to_signal);
    // The mean of a soft decision times the true sign, within a few percent.
    const double soft_confidence = 1 - std::exp(-1.55 / noise);

    RampTracker carrier(
        header_phase(reader, known), 0,
        {carrier_prior.value, carrier_prior.rate * std::min(agility, 1.0)},
        {carrier_process.value * std::sqrt(agility), carrier_process.rate * agility});
    RampTracker clock(0, 0, clocks == Clock::crystal ? clock_prior : wide_clock_prior,
                      clock_process);
    for (std::size_t first = 0; first < count; first += step_symbols) {
        const Sample turn = phasor(-carrier.prediction());
        const double delay = clock.prediction();
        double phase_error = 0, delay_error = 0;
        Sample early = turn * reader.at(first, delay - 0.5);
        for (std::size_t i = first; i < first + step_symbols; ++i) {
            const Sample on_time = turn * reader.at(i, delay);
            const Sample late = turn * reader.at(i, delay + 0.5);
            const float sign =
                i < known.size() ? known[i] : expected_sign(4 / noise * on_time.real());
            phase_error += sign * on_time.imag();
            delay_error += sign * (late - early).real() / early_late_slope;
            early = late * std::conj(quarter_turn(1));
        }
        const double weight = step_symbols * (first < known.size() ? 1 : soft_confidence);
        carrier.update(phase_error / weight, noise / 2 / weight);
        clock.update(delay_error / weight, noise / squared(early_late_slope) / weight);
    }

    const std::vector<double> phases = carrier.smoothed(), delays = clock.smoothed();
    Synchronised burst{Samples(count), 0};
    for (std::size_t i = 0; i < count; ++i)
        burst.symbols[i] = phasor(-phase_at(phases, i)) * reader.at(i, delays[i / step_symbols]);
    quieten_crashes(burst.symbols);
    Position followed = detection.position;
    followed.frequency += (phases.back() - phases.front()) / (2 * pi * (count - step_symbols));
    burst.frequency = followed.frequency_heard(count / 2.0);
    return burst;
}

} // namespace nlc::modem::steady
