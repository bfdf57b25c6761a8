#include "modem/turbo/synchroniser.h"

#include "modem/piloted/equaliser.h"
#include "modem/turbo/multipath.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem::turbo {
namespace {

// Enough pilots to find the weakest carrier. A piece is up to half as long again.
constexpr double piece_symbols = 768;
// The equaliser's work grows with the square of this.
constexpr int max_echo_margin = 9;
// Two sound cards, and a little more.
constexpr double max_clock_error = 300e-6;
// Symbols. The first samples a delay profile, and the second is what a clock may leave at the end.
constexpr double profile_step = 0.25, clock_resolution = 0.02;
// Short enough to add pilots coherently before the frequency is fitted.
constexpr std::size_t untuned_coherence = 96;
// As shares of the pilots' rate.
constexpr double max_retuning = 0.25, max_followed_spread = 0.5;
// About the error of a drift that was measured on a span, over the square of the span's length.
constexpr double span_drift_error = 8;
// With less the piece is in a fade, and the tuning runs on as it was.
constexpr double min_retuning_evidence = 8;

/// What the known symbols of one piece of a burst show.
struct Piece {
    double middle;           ///< symbols into the burst
    double frequency, drift; ///< there
    double spread;
    bool is_heard;
    std::vector<float> profile; ///< the power at each delay, about the middle entry, above noise
};

/// Known symbols, with what they were taken out.
class Despreader {
public:
    Despreader(const Stream& stream, const Position& position, const Sample* known,
               std::size_t count, int reach, double last)
        : count_(count)
    {
        const MatchedFilter filter(stream, position, -reach, std::min<double>(count + reach, last));
        for (std::size_t i = 0; i < count; ++i)
            if (known[i] != Sample(0))
                places_.push_back(i);
        const int steps = reach / profile_step;
        for (int step = -steps; step <= steps; ++step) {
            Samples& values = values_.emplace_back();
            for (const std::size_t i : places_)
                values.push_back(times(filter.at(i + step * profile_step), std::conj(known[i])));
        }
    }

    /// Sums over each `run` symbols, scaled to hold the same noise.
    Samples sums(std::size_t delay, std::size_t run) const
    {
        Samples result(divided_up(count_, run));
        std::vector<float> counts(result.size());
        for (std::size_t i = 0; i < places_.size(); ++i) {
            result[places_[i] / run] += values_[delay][i];
            ++counts[places_[i] / run];
        }
        for (std::size_t i = 0; i < result.size(); ++i)
            result[i] /= std::sqrt(std::max(counts[i], 1.f));
        return result;
    }

    std::vector<float> profile(std::size_t coherence) const
    {
        std::vector<float> powers;
        for (std::size_t delay = 0; delay < values_.size(); ++delay)
            powers.push_back(mean_power(sums(delay, coherence)));
        return powers;
    }

    /// `frequency` is that at the middle.
    void retune(double frequency, double drift)
    {
        for (std::size_t i = 0; i < places_.size(); ++i) {
            const double time = places_[i] - count_ / 2.0;
            const Sample turn = phasor(-2 * pi * time * (frequency + drift * time / 2));
            for (Samples& values : values_)
                values[i] = times(values[i], turn);
        }
    }

private:
    std::size_t count_;
    std::vector<std::size_t> places_;
    std::vector<Samples> values_; ///< for each delay
};

std::vector<Piece> measure_pieces(const Stream& stream, const Detection& detection,
                                  const Samples& known, const SearchRange& range, int margin,
                                  DopplerFitter& fitter)
{
    const auto& waveform = static_cast<const TurboWaveform&>(*detection.waveform);
    const std::size_t spacing = waveform.parameters().pilot_spacing, total = known.size();
    const std::size_t count = std::max(1L, std::lround(total / piece_symbols));
    const auto start_of = [&](std::size_t piece) {
        return piece == count ? total : piece * total / count / spacing * spacing;
    };
    const double span = waveform.host().span();
    double max_drift_change = std::min(
        range.max_drift, std::max(span_drift_error / squared(span), detection.spread / span));

    std::vector<Piece> pieces;
    Position here = detection.position;
    for (std::size_t piece = 0; piece < count; ++piece) {
        const std::size_t first = start_of(piece), size = start_of(piece + 1) - first;
        here.start = detection.position.start + first * stream.samples_per_symbol;
        const int reach = margin + 1 + std::lround((first + size) * max_clock_error);
        // Nothing past the detection's end is read, whether or not it has come yet.
        Despreader pilots(stream, here, &known[first], size, reach,
                          total - first + piloted::late_symbols);
        std::vector<float> profile =
            pilots.profile(std::min(untuned_coherence, piloted::coherence_of(detection.spread)));
        const auto strongest = std::max_element(profile.begin(), profile.end()) - profile.begin();
        DopplerFit fit = fitter.fit(pilots.sums(strongest, spacing),
                                    {static_cast<double>(spacing), max_retuning / spacing,
                                     max_followed_spread / spacing, max_drift_change, -here.drift});
        const bool is_heard = fit.evidence >= min_retuning_evidence;
        if (is_heard)
            max_drift_change = std::min(max_drift_change, span_drift_error / squared(size));
        else
            fit = {0, 0, detection.spread};
        pilots.retune(fit.frequency, fit.drift);
        profile =
            pilots.profile(divided_up(size, divided_up(size, piloted::coherence_of(fit.width))));
        const float floor = median(profile);
        for (float& power : profile)
            power = (power - floor) / detection.power;

        const double frequency = here.frequency + here.drift * size / 2 + fit.frequency;
        here.drift += fit.drift;
        here.frequency = frequency + here.drift * size / 2;
        pieces.push_back(
            {first + size / 2.0, frequency, here.drift, fit.width, is_heard, std::move(profile)});
    }
    return pieces;
}

/// The line through the pieces' frequencies, by least squares.
Position fit_carrier(const std::vector<Piece>& pieces, Position position)
{
    double count = 0, time = 0, frequency = 0, drift = 0;
    for (const Piece& piece : pieces)
        if (piece.is_heard) {
            ++count;
            time += piece.middle;
            frequency += piece.frequency;
            drift += piece.drift;
        }
    if (count == 0)
        return position;
    time /= count;
    frequency /= count;
    // The drift within the pieces counts as much as two frequencies a piece apart.
    double variance = squared(piece_symbols) / 2, covariance = variance * drift / count;
    for (const Piece& piece : pieces)
        if (piece.is_heard) {
            variance += squared(piece.middle - time);
            covariance += (piece.middle - time) * (piece.frequency - frequency);
        }
    position.drift = covariance / variance;
    position.frequency = frequency - position.drift * time;
    return position;
}

/// Catmull and Rom's cubic. A straight line would favour whole steps.
float interpolated(const std::vector<float>& values, double place)
{
    const auto whole = static_cast<std::size_t>(place);
    const float t = place - whole, a = values[whole - 1], b = values[whole];
    const float c = values[whole + 1], d = values[whole + 2];
    return b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

/// How much later each symbol comes than it should: what lines the pieces' paths up most sharply.
double fit_clock(const std::vector<Piece>& pieces, std::size_t symbols, int margin)
{
    const int steps = pieces.size() > 1 ? max_clock_error * symbols / clock_resolution : 0;
    const int delays = (margin - profile_step) / profile_step;
    double best = 0, sharpest = 0;
    for (int step = -steps; step <= steps; ++step) {
        const double error = step * clock_resolution / symbols;
        double sharpness = 0;
        for (int delay = -delays; delay <= delays; ++delay) {
            double sum = 0;
            for (const Piece& piece : pieces)
                sum += interpolated(piece.profile, (piece.profile.size() - 1) / 2.0 + delay +
                                                       error * piece.middle / profile_step);
            sharpness += squared(sum);
        }
        if (sharpness > sharpest) {
            sharpest = sharpness;
            best = error;
        }
    }
    return best;
}

} // namespace

piloted::Synchronised synchronise(const Stream& stream, const Detection& detection,
                                  const Samples& known, const SearchRange& range,
                                  DopplerFitter& fitter)
{
    const int echoes = std::min(piloted::echo_margin(range), max_echo_margin);
    const std::vector<Piece> pieces =
        measure_pieces(stream, detection, known, range, echoes, fitter);
    const Position position = fit_carrier(pieces, detection.position);
    const double stretch = 1 + fit_clock(pieces, known.size(), echoes);

    const int margin = echoes + pulse_margin, count = known.size();
    piloted::Synchronised result{TapGrid(count, margin)};
    const MatchedFilter filter(stream, position, -margin, count + piloted::late_symbols);
    for (const int tap : {0, 1})
        for (int time = -margin; time < count + margin; ++time)
            result.grid.at(tap)[time] = filter.at((time + tap / 2.0) * stretch);
    result.frequency = position.frequency + position.drift * count / 2;
    for (const Piece& piece : pieces)
        result.spread += piece.spread / pieces.size();
    return result;
}

} // namespace nlc::modem::turbo
