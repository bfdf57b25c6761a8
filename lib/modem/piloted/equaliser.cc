#include "modem/piloted/equaliser.h"

#include "dsp/kernels.h"
#include "modem/common/fading_test.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nlc::modem::piloted {
namespace {

// The Doppler bandwidth, in radians a symbol: from a path that is still, to the fastest that the
// pilots sample.
constexpr double min_doppler = 2e-4, max_doppler = 0.5, doppler_ratio = 1.5;
// The resonator's frequency for each cycle a symbol of spread.
constexpr double doppler_per_spread = 2.2;
// Of the burst's power. The pulse's own intersymbol interference is about this.
constexpr double min_noise = 1e-4;
// A symbol known better than this measures the noise.
constexpr float max_known_variance = 0.05f;
// A symbol known worse than this says too little of the path to be worth the time.
constexpr float min_useful_power = 0.02f;
// Noise is measured over this many symbols each way, where it residuals by some 15%.
constexpr std::size_t disturbance_reach = 24;
constexpr float usual_disturbance = 1.3f;
// Before the path is known, only a stretch far louder than most is taken for a crash.
constexpr std::size_t crash_reach = 4;
constexpr float crash_to_median = 4;
constexpr int cancelling_rounds = 2;

std::vector<float> crashes_in(const TapGrid& grid)
{
    std::vector<float> levels(grid.symbols());
    dsp::powers(levels.data(), grid.at(0), levels.size());
    levels = local_means(levels, crash_reach);
    const float limit = std::max<float>(crash_to_median * median(levels), min_noise);
    for (float& level : levels)
        level = std::max(1.f, level / limit);
    return levels;
}

} // namespace

std::size_t coherence_of(double spread)
{
    constexpr double shortest = 2 * body_pilot_spacing, longest = 512;
    return std::clamp(0.7 / spread, shortest, longest);
}

Equaliser::Equaliser(const PilotedWaveform& waveform, TapGrid grid, double spread)
    : waveform_(waveform), grid_(std::move(grid)), power_(grid_.normalise()),
      doppler_(std::clamp(doppler_per_spread * spread, min_doppler, max_doppler)),
      disturbance_(crashes_in(grid_)), weighted_(grid_.symbols()), weights_(grid_.symbols())
{
}

SoftBits Equaliser::equalise(const SoftBits& prior)
{
    const bool is_first = fingers_.empty();
    const Beliefs beliefs = waveform_.beliefs(prior);
    choose_fingers(beliefs, posterior_means(prior));
    // The Doppler bandwidth depends on the noise, which is only a guess until the gains have been
    // tracked.
    if (is_first)
        track_gains(beliefs);
    fit_doppler(beliefs);
    track_gains(beliefs);
    for (int round = 0;; ++round) {
        combine();
        weigh_disturbances(posterior_means(prior));
        if (fingers_.size() == 1 || round == cancelling_rounds)
            return waveform_.demap(weighted_);
        cancel(fingers_, posterior_means(prior));
    }
}

void Equaliser::learn(const Samples& sent)
{
    const Beliefs beliefs{sent, std::vector<float>(sent.size())};
    choose_fingers(beliefs, sent);
    track_gains(beliefs);
    cancel(fingers_, sent);
    track_gains(beliefs);
    combine();
}

Samples Equaliser::posterior_means(const SoftBits& prior) const
{
    SoftBits soft = waveform_.demap(weighted_);
    dsp::add(soft.data(), soft.data(), prior.data(), soft.size());
    return waveform_.beliefs(soft).means;
}

void Equaliser::choose_fingers(const Beliefs& beliefs, const Samples& likeliest)
{
    Samples expected = beliefs.means;
    for (std::size_t i = 0; i < expected.size(); ++i)
        expected[i] /= disturbance_[i];
    std::vector<Finger> chosen;
    for (Branch& branch :
         find_branches(grid_, expected, coherence_of(doppler_ / doppler_per_spread))) {
        Samples output = branch.output(grid_);
        const double total = mean_power(output);
        const double noise =
            fingers_.empty() ? std::max(total - branch.power, total / 10) : fingers_.front().noise;
        chosen.push_back({std::move(branch), std::move(output), {}, std::max(noise, min_noise)});
    }
    cancel(chosen, likeliest);
    fingers_ = std::move(chosen);
}

/// Cleans `targets` by the gains that the present fingers have.
void Equaliser::cancel(std::vector<Finger>& targets, const Samples& likeliest) const
{
    for (Finger& target : targets)
        target.cleaned = target.output;
    Samples arrivals(likeliest.size());
    for (const Finger& source : fingers_) {
        dsp::multiply(arrivals.data(), source.gain.means.data(), likeliest.data(), arrivals.size());
        for (Finger& target : targets)
            cancel_isi(target.cleaned, target.branch, arrivals, source.branch);
    }
}

/// What is not known of a symbol counts as noise.
std::vector<GainObservation> Equaliser::observations_of(const Finger& finger,
                                                        const Beliefs& beliefs) const
{
    std::vector<GainObservation> observations(finger.cleaned.size());
    for (std::size_t i = 0; i < observations.size(); ++i) {
        const float known = std::norm(beliefs.means[i]);
        if (known < min_useful_power)
            continue;
        const float trust =
            1 / (finger.noise * disturbance_[i] + finger.branch.power * beliefs.variances[i]);
        observations[i] = {trust * times(finger.cleaned[i], std::conj(beliefs.means[i])),
                           trust * known};
    }
    return observations;
}

/// Climbs to the likeliest Doppler bandwidth, judged by the two strongest fingers.
void Equaliser::fit_doppler(const Beliefs& beliefs)
{
    std::vector<std::vector<GainObservation>> observations;
    for (std::size_t i = 0; i < std::min<std::size_t>(fingers_.size(), 2); ++i)
        observations.push_back(observations_of(fingers_[i], beliefs));
    const auto likelihood = [&](double doppler) {
        double sum = 0;
        for (std::size_t i = 0; i < observations.size(); ++i)
            sum += log_likelihood({fingers_[i].branch.power, doppler}, observations[i]);
        return sum;
    };

    double best = likelihood(doppler_);
    for (const double ratio : {doppler_ratio, 1 / doppler_ratio}) {
        const double start = doppler_;
        while (doppler_ * ratio >= min_doppler && doppler_ * ratio <= max_doppler) {
            const double next = likelihood(doppler_ * ratio);
            if (!(next > best))
                break;
            best = next;
            doppler_ *= ratio;
        }
        if (doppler_ != start)
            return;
    }
}

/// Also measures each finger's noise, by how well the other symbols foretell each known one.
void Equaliser::track_gains(const Beliefs& beliefs)
{
    for (Finger& finger : fingers_) {
        finger.gain = smooth({finger.branch.power, doppler_}, observations_of(finger, beliefs));
        double sum = 0, count = 0;
        for (std::size_t i = 0; i < finger.cleaned.size(); ++i) {
            if (beliefs.variances[i] > max_known_variance)
                continue;
            const Sample error = finger.cleaned[i] - times(finger.gain.means[i], beliefs.means[i]);
            sum += std::norm(error) / (finger.noise * disturbance_[i] + finger.gain.variances[i]);
            ++count;
        }
        if (count > 0)
            finger.noise = std::max(finger.noise * sum / count, min_noise);
    }
}

void Equaliser::combine()
{
    std::fill(weighted_.begin(), weighted_.end(), 0);
    std::fill(weights_.begin(), weights_.end(), 0);
    for (const Finger& finger : fingers_) {
        const float noise = finger.noise;
        for (std::size_t i = 0; i < weighted_.size(); ++i) {
            const float trust = 1 / (noise + finger.gain.variances[i]);
            weighted_[i] += trust * times(finger.cleaned[i], std::conj(finger.gain.means[i]));
            weights_[i] += trust * std::norm(finger.gain.means[i]);
        }
    }
}

/// Trusts the symbols less where they stray more than the noise explains: under a crash, another
/// station, or echoes that are not yet cancelled.
void Equaliser::weigh_disturbances(const Samples& likeliest)
{
    std::vector<float> residuals(weighted_.size());
    for (std::size_t i = 0; i < residuals.size(); ++i) {
        constexpr float min_weight = 1e-12f;
        const float weight = std::max(weights_[i], min_weight);
        const float agreement = times(weighted_[i], std::conj(likeliest[i])).real();
        residuals[i] = std::norm(weighted_[i]) / weight - 2 * agreement + weight;
    }
    disturbance_ = local_means(residuals, disturbance_reach);
    for (std::size_t i = 0; i < residuals.size(); ++i) {
        disturbance_[i] = std::max(1.f, disturbance_[i] / usual_disturbance);
        weighted_[i] /= disturbance_[i];
        weights_[i] /= disturbance_[i];
    }
}

Samples Equaliser::symbols() const
{
    // A deep fade would fling its symbols far out.
    const float floor =
        1e-12 + std::accumulate(weights_.begin(), weights_.end(), 0.0) / weights_.size() / 10;
    Samples result(weighted_.size());
    for (std::size_t i = 0; i < result.size(); ++i)
        result[i] = weighted_[i] / std::max(weights_[i], floor);
    return waveform_.unturned(std::move(result));
}

double Equaliser::signal_share() const
{
    double sum = 0;
    for (const Finger& finger : fingers_)
        sum += mean_power(finger.gain.means);
    return sum;
}

double Equaliser::snr() const { return signal_share() / fingers_.front().noise; }

bool Equaliser::is_fading(const Samples& sent) const
{
    return shows_fading(grid_.taps(), sent, fingers_.front().gain.means);
}

double Equaliser::frequency() const
{
    std::complex<double> turn = 0;
    for (const Finger& finger : fingers_)
        for (std::size_t i = 1; i < finger.gain.means.size(); ++i)
            turn += times(finger.gain.means[i], std::conj(finger.gain.means[i - 1]));
    return std::arg(turn) / (2 * pi);
}

} // namespace nlc::modem::piloted
