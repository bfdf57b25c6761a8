#include "modem/piloted/equaliser.h"

#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nlc::modem::piloted {
namespace {

// Radians a symbol: from a path that is still, to the fastest that the pilots sample.
constexpr double min_pace = 2e-4, max_pace = 0.5, pace_ratio = 1.5;
// The resonator's pace for each cycle a symbol of spread.
constexpr double pace_per_spread = 2.2;
// Of the burst's power. The pulse's own spill is about this.
constexpr double min_noise = 1e-4;
// A symbol known better than this measures the noise.
constexpr float max_known_variance = 0.05f;
// A symbol known worse than this says too little of the path to be worth the time.
constexpr float min_useful_power = 0.02f;
// Noise is measured over this many symbols each way, where it strays by some 15%.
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
      pace_(std::clamp(pace_per_spread * spread, min_pace, max_pace)),
      disturbance_(crashes_in(grid_)), weighted_(grid_.symbols()), weights_(grid_.symbols())
{
}

SoftBits Equaliser::equalise(const SoftBits& prior)
{
    const bool is_first = fingers_.empty();
    const Beliefs beliefs = waveform_.beliefs(prior);
    choose_fingers(beliefs, posterior_means(prior));
    // The pace depends on the noise, which is only a guess until the gains have been tracked.
    if (is_first)
        track_gains(beliefs);
    fit_pace(beliefs);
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
    for (Branch& branch : find_branches(grid_, expected, coherence_of(pace_ / pace_per_spread))) {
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
            cancel_spill(target.cleaned, target.branch, arrivals, source.branch);
    }
}

/// What is not known of a symbol counts as noise.
std::vector<GainReading> Equaliser::readings_of(const Finger& finger, const Beliefs& beliefs) const
{
    std::vector<GainReading> readings(finger.cleaned.size());
    for (std::size_t i = 0; i < readings.size(); ++i) {
        const float known = std::norm(beliefs.means[i]);
        if (known < min_useful_power)
            continue;
        const float trust =
            1 / (finger.noise * disturbance_[i] + finger.branch.power * beliefs.variances[i]);
        readings[i] = {trust * times(finger.cleaned[i], std::conj(beliefs.means[i])),
                       trust * known};
    }
    return readings;
}

/// Climbs to the likeliest pace, judged by the two strongest fingers.
void Equaliser::fit_pace(const Beliefs& beliefs)
{
    std::vector<std::vector<GainReading>> readings;
    for (std::size_t i = 0; i < std::min<std::size_t>(fingers_.size(), 2); ++i)
        readings.push_back(readings_of(fingers_[i], beliefs));
    const auto likelihood = [&](double pace) {
        double sum = 0;
        for (std::size_t i = 0; i < readings.size(); ++i)
            sum += log_likelihood({fingers_[i].branch.power, pace}, readings[i]);
        return sum;
    };

    double best = likelihood(pace_);
    for (const double ratio : {pace_ratio, 1 / pace_ratio}) {
        const double start = pace_;
        while (pace_ * ratio >= min_pace && pace_ * ratio <= max_pace) {
            const double next = likelihood(pace_ * ratio);
            if (!(next > best))
                break;
            best = next;
            pace_ *= ratio;
        }
        if (pace_ != start)
            return;
    }
}

/// Also measures each finger's noise, by how well the other symbols foretell each known one.
void Equaliser::track_gains(const Beliefs& beliefs)
{
    for (Finger& finger : fingers_) {
        finger.gain = smooth({finger.branch.power, pace_}, readings_of(finger, beliefs));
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
    std::vector<float> strays(weighted_.size());
    for (std::size_t i = 0; i < strays.size(); ++i) {
        constexpr float min_weight = 1e-12f;
        const float weight = std::max(weights_[i], min_weight);
        const float agreement = times(weighted_[i], std::conj(likeliest[i])).real();
        strays[i] = std::norm(weighted_[i]) / weight - 2 * agreement + weight;
    }
    disturbance_ = local_means(strays, disturbance_reach);
    for (std::size_t i = 0; i < strays.size(); ++i) {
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

double Equaliser::frequency() const
{
    std::complex<double> turn = 0;
    for (const Finger& finger : fingers_)
        for (std::size_t i = 1; i < finger.gain.means.size(); ++i)
            turn += times(finger.gain.means[i], std::conj(finger.gain.means[i - 1]));
    return std::arg(turn) / (2 * pi);
}

} // namespace nlc::modem::piloted
