#include "modem/common/doppler_fitter.h"

#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nlc::modem {
namespace {

constexpr int smallest_fft = 128;
// Over the square of the series' length. A drift between two steps loses half a decibel.
constexpr double drift_step = 3;
constexpr double width_ratio = 1.6;
// A band is tried at about this many places within its own width.
constexpr std::size_t places_per_band = 4;
// In nats. Noise has many bands to choose from, and a still path is the likeliest.
constexpr double band_penalty = 2;
// A path that fades fast and drifts just looks wider, so only this many resolutions are tried with
// drift.
constexpr double max_drifting_resolutions = 16;

/// The log-likelihood ratio of a signal in `bins` of `count` bins, which hold `share` of the
/// energy.
double band_evidence(double bins, double count, double share)
{
    const double expected = bins / count;
    share = std::min(share, 0.999);
    if (!(share > expected))
        return 0;
    return bins * std::log(expected / share) +
           (count - bins) * std::log((1 - expected) / (1 - share));
}

} // namespace

struct DopplerFitter::Problem {
    Samples series; ///< scaled so that a pure line's bin has a power of 1
    double spacing;
    dsp::Fft& fft;
    std::size_t reach; ///< bins each side of zero

    double length() const { return series.size() * spacing; }
    double bin_width() const { return 1 / (fft.size() * spacing); }
};

DopplerFitter::DopplerFitter()
{
    for (std::size_t size = smallest_fft; size <= 2 * max_series; size *= 2)
        ffts_.emplace_back(size);
}

DopplerFit DopplerFitter::fit(const Samples& series, const DopplerSearch& search)
{
    const double energy = mean_power(series) * series.size();
    constexpr double silence = 1e-60;
    if (!(energy > silence && std::isfinite(energy)))
        return {};
    auto& fft = *std::find_if(ffts_.begin(), ffts_.end() - 1, [&](const auto& candidate) {
        return candidate.size() >= 2 * series.size();
    });
    Problem problem{series, search.spacing, fft, 0};
    problem.reach = (search.max_frequency + search.max_width / 2) / problem.bin_width() + 1;
    const float scale = 1 / std::sqrt(energy * series.size());
    for (Sample& value : problem.series)
        value *= scale;

    DopplerFit best = fit_at(problem, 0, search.max_width);
    const auto consider = [&](DopplerFit other, double penalty) {
        other.evidence -= penalty;
        if (other.evidence > best.evidence)
            best = other;
    };
    if (search.also_drift != 0)
        consider(fit_at(problem, search.also_drift, search.max_width), 0);

    const double step = drift_step / squared(problem.length());
    const int steps = std::lround(search.max_drift / step);
    const double narrow = std::min(search.max_width, max_drifting_resolutions / problem.length());
    const double penalty = std::log(2 * steps + 1);
    for (int i = -steps; i <= steps; ++i)
        if (i != 0 && std::abs(i * step - search.rough_drift) <= search.drift_error)
            consider(fit_at(problem, i * step, narrow), penalty);
    if (steps > 0 && best.drift != 0 && best.width <= narrow) {
        const double centre = best.drift;
        for (const double fraction : {-1.0 / 3, 1.0 / 3})
            consider(fit_at(problem, centre + fraction * step, narrow), penalty);
    }
    return best;
}

void DopplerFitter::measure_spectrum(const Problem& problem, double drift)
{
    const std::size_t count = problem.series.size(), size = problem.fft.size();
    Sample* const input = problem.fft.input();
    std::copy_n(problem.series.begin(), count, input);
    std::fill(input + count, input + size, 0);
    if (drift != 0) {
        // The phase is the same each side of the middle, and its steps grow evenly.
        const double curve = -pi * drift * squared(problem.spacing), middle = (count - 1) / 2.0;
        auto turn = std::polar(1.0, curve * squared(middle));
        auto step = std::polar(1.0, curve * (1 - 2 * middle));
        const auto growth = std::polar(1.0, 2 * curve);
        for (std::size_t i = 0; i < count / 2; ++i) {
            input[i] = times(input[i], Sample(turn));
            input[count - 1 - i] = times(input[count - 1 - i], Sample(turn));
            turn = times(turn, step);
            step = times(step, growth);
        }
    }
    problem.fft.execute();

    powers_.resize(2 * problem.reach + 1);
    std::size_t bin = size - problem.reach % size;
    for (std::size_t done = 0; done < powers_.size(); bin = 0) {
        const std::size_t run = std::min(size - bin, powers_.size() - done);
        dsp::powers(&powers_[done], problem.fft.output() + bin, run);
        done += run;
    }
}

DopplerFit DopplerFitter::fit_at(const Problem& problem, double drift, double max_width)
{
    measure_spectrum(problem, drift);
    const double bin_width = problem.bin_width();
    const double bins_per_resolution = 1 / (bin_width * problem.length());

    const std::size_t peak = dsp::index_of_max(powers_.data(), powers_.size());
    double place = peak;
    if (peak > 0 && peak + 1 < powers_.size())
        place += parabola_peak(std::sqrt(powers_[peak - 1]), std::sqrt(powers_[peak]),
                               std::sqrt(powers_[peak + 1]));
    DopplerFit best{(place - problem.reach) * bin_width, drift, 1 / problem.length(), powers_[peak],
                    band_evidence(1, problem.series.size(), powers_[peak])};
    if (max_width == 0)
        return best;

    sums_.resize(powers_.size() + 1);
    std::partial_sum(powers_.begin(), powers_.end(), sums_.begin() + 1);
    for (auto bins = static_cast<std::size_t>(2 * bins_per_resolution);
         bins * bin_width <= max_width; bins *= width_ratio) {
        const std::size_t stride = 1 + bins / places_per_band;
        float fullest = 0;
        for (std::size_t i = 0; i + bins < sums_.size(); i += stride)
            fullest = std::max(fullest, sums_[i + bins] - sums_[i]);
        const double share = fullest / bins_per_resolution;
        const double evidence =
            band_evidence(bins / bins_per_resolution, problem.series.size(), share) - band_penalty;
        if (evidence <= std::max(best.evidence, 0.0))
            continue;
        std::size_t first = 0;
        while (first + stride + bins < sums_.size() && sums_[first + bins] - sums_[first] < fullest)
            first += stride;
        // The power's centre, since a line may lie anywhere in a band that holds it.
        double moment = 0;
        for (std::size_t i = 0; i < bins; ++i)
            moment += i * powers_[first + i];
        best = {(first + moment / fullest - problem.reach) * bin_width, drift, bins * bin_width,
                share, evidence};
    }
    return best;
}

} // namespace nlc::modem
