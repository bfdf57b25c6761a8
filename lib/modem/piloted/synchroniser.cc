#include "modem/piloted/synchroniser.h"

#include "modem/common/ramp_tracker.h"
#include "modem/piloted/equaliser.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem::piloted {
namespace {

// Enough pilots to find the weakest carrier. A piece is up to half as long again.
constexpr double piece_symbols = 1024;
// The fit needs evenly spaced values, and every run of this many symbols has a pilot.
constexpr std::size_t series_spacing = body_pilot_spacing;
// In cycles a symbol, within what those can tell apart.
constexpr double max_retuning = 0.04, max_followed_spread = 0.12;
// About the error of a drift that was measured on a span, over the square of the span's length.
constexpr double span_drift_error = 8;
// With less the piece is in a fade, and the tuning runs on as it was.
constexpr double min_retuning_evidence = 8;

// Symbols. Wide enough to straddle the detector's error, narrow enough for a parabola to fit.
constexpr double delay_step = 0.35;
// In symbols and pieces, for clocks up to some 200 ppm apart.
constexpr RampTracker::Variances piece_clock_prior = {1, squared(100e-6 * piece_symbols)};
constexpr RampTracker::Variances piece_clock_process = {1e-4, 1e-6};
// The variance of a measured delay: the first over the pilots' evidence, plus the second, since the
// strongest path changes as paths fade.
constexpr double delay_variance_by_evidence = 0.5, min_delay_variance = 0.005;

/// The filter's output at each known symbol, with the symbol taken out, summed in runs.
/// Each sum is scaled to hold the same noise.
Samples despread(const MatchedFilter& filter, const Sample* expected, std::size_t count,
                 double delay, std::size_t run)
{
    Samples sums((count + run - 1) / run);
    for (std::size_t first = 0; first < count; first += run) {
        Sample sum = 0;
        float known = 0;
        for (std::size_t i = first; i < std::min(first + run, count); ++i)
            if (expected[i] != Sample(0)) {
                sum += times(filter.at(i + delay), std::conj(expected[i]));
                ++known;
            }
        sums[first / run] = sum / std::sqrt(std::max(known, 1.f));
    }
    return sums;
}

/// Writes the outputs from time `from` up to `to` into the grid, whose symbol `first` is time 0.
void fill_grid(TapGrid& grid, std::size_t first, const MatchedFilter& filter, int from, int to,
               double delay, Sample turn)
{
    for (const int tap : {0, 1}) {
        Sample* const outputs = grid.at(tap) + first;
        for (int time = from; time < to; ++time)
            outputs[time] = times(filter.at(time + delay + tap / 2.0), turn);
    }
}

} // namespace

int echo_margin(const SearchRange& range) { return std::ceil(range.max_echo) + 1; }

double measure_delay(const MatchedFilter& filter, const Sample* expected, std::size_t count,
                     double spread)
{
    const auto strength = [&](double delay) {
        return std::sqrt(
            mean_power(despread(filter, expected, count, delay, coherence_of(spread))));
    };
    return delay_step * parabola_peak(strength(-delay_step), strength(0), strength(delay_step));
}

TapGrid read_grid(const Stream& stream, const Position& position, std::size_t symbols, int margin)
{
    TapGrid grid(symbols, margin);
    const MatchedFilter filter(stream, position, -margin, symbols + late_symbols);
    fill_grid(grid, 0, filter, -margin, symbols + margin, 0, 1);
    return grid;
}

Synchronised synchronise(const Stream& stream, const Detection& detection, const Samples& expected,
                         const SearchRange& range, DopplerFitter& fitter)
{
    const std::size_t total = expected.size();
    const std::size_t pieces = std::max(1L, std::lround(total / piece_symbols));
    const auto start_of = [&](std::size_t piece) {
        return piece == pieces ? total : piece * total / pieces / series_spacing * series_spacing;
    };
    const double span = static_cast<const PilotedWaveform*>(detection.waveform)->span();
    const double max_drift_change = std::min(
        range.max_drift, std::max(span_drift_error / squared(span), detection.spread / span));
    const int margin = echo_margin(range);

    Synchronised result{TapGrid(total, margin)};
    Position here = detection.position;
    RampTracker clock(0, 0, piece_clock_prior, piece_clock_process);
    double cycles = 0; // that the tuning has turned before this piece
    for (std::size_t piece = 0; piece < pieces; ++piece) {
        const std::size_t first = start_of(piece);
        const int count = start_of(piece + 1) - first;
        const double predicted = clock.prediction();
        here.start = detection.position.start + (first + predicted) * stream.samples_per_symbol;
        // Nothing past the detection's end is read, whether or not it has come yet.
        const double last =
            std::min<double>(count + margin, total - first + late_symbols - predicted);

        const Samples series =
            despread(MatchedFilter(stream, here, 0, std::min<double>(count, last)),
                     &expected[first], count, 0, series_spacing);
        const DopplerFit fit =
            fitter.fit(series, {series_spacing, max_retuning, max_followed_spread, max_drift_change,
                                -here.drift});
        const bool is_heard =
            fit.evidence >= min_retuning_evidence && detection.spread <= max_followed_spread;
        if (is_heard) {
            here.frequency += fit.frequency - fit.drift * (series.size() - 1) * series_spacing / 2;
            here.drift += fit.drift;
        }
        const double spread = is_heard ? fit.width : detection.spread;

        const MatchedFilter filter(stream, here, -margin - 1, last);
        clock.update(measure_delay(filter, &expected[first], count, spread),
                     delay_variance_by_evidence / std::max(fit.evidence, 1.0) + min_delay_variance);
        fill_grid(result.grid, first, filter, piece == 0 ? -margin : 0,
                  piece + 1 == pieces ? count + margin : count, clock.latest() - predicted,
                  phasor(-2 * pi * cycles));

        const double length = count + clock.prediction() - predicted;
        cycles += length * (here.frequency + here.drift * length / 2);
        here.frequency += here.drift * length;
        result.spread += spread / pieces;
    }
    result.frequency = cycles / (total + clock.prediction());
    return result;
}

} // namespace nlc::modem::piloted
