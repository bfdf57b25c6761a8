#include "modem/turbo/channel.h"

#include "dsp/kernels.h"
#include "modem/common/fading_test.h"
#include "modem/common/pulse.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem::turbo {
namespace {

// Radians a symbol: from a path that is still, to the fastest that the pilots sample.
constexpr double min_doppler = 1e-4, max_doppler = 0.2, doppler_ratio = 1.5;
// The resonator's frequency for each cycle a symbol of spread.
constexpr double doppler_per_spread = 2.2;
// Of the burst's power. The pulse's own spill is about this.
constexpr double min_noise = 1e-4;
// Of the noise's power. Leaving out a smaller coupling keeps the matrix positive definite.
constexpr double negligible_coupling = 0.02;
constexpr double min_coupling = 1e-3;
// More would make the estimate of the noise rest on too little of it.
constexpr double max_absorbed = 0.6;
// Bounds the step of Fisher scoring, as a multiple of that of EM.
constexpr double min_information = 0.4;
// The power is measured over this many symbols each way.
constexpr std::size_t power_reach = 48;

/// Of the two taps of each symbol.
std::vector<float> powers_in(const TapGrid& grid)
{
    std::vector<float> powers(grid.symbols());
    for (std::size_t i = 0; i < powers.size(); ++i)
        powers[i] = (std::norm(grid.at(0)[i]) + std::norm(grid.at(1)[i])) / 2;
    return powers;
}

std::size_t coherence_at(double doppler)
{
    constexpr double coherent_radians = 1.2, shortest = 32, longest = 2048;
    return std::clamp(coherent_radians / doppler, shortest, longest);
}

} // namespace

Channel::Channel(TapGrid grid, const Samples& known, double spread)
    : grid_(std::move(grid)),
      doppler_(std::clamp(doppler_per_spread * spread, min_doppler, max_doppler))
{
    grid_.normalise();
    add_fingers(grid_, known, 0);
    // The data that comes by the other paths is noise to a pilot, and fades with them.
    const std::vector<float> powers = local_means(powers_in(grid_), power_reach);
    std::vector<Observations> observations(fingers_.size(), Observations(known.size()));
    for (int round = 0; round < 2; ++round) {
        for (std::size_t f = 0; f < fingers_.size(); ++f) {
            const Finger& finger = fingers_[f];
            for (std::size_t i = 0; i < known.size(); ++i) {
                if (known[i] == Sample(0))
                    continue;
                const float own = std::norm(finger.gains[i]);
                const float trust = 1 / (std::max(powers[i] - own, powers[i] / 5) + min_noise);
                observations[f][i] = {trust * times(finger.output[i], std::conj(known[i])), trust};
            }
        }
        if (round > 0)
            fit_doppler(observations);
        track(observations);
    }

    // What no path explains of the pilots is noise.
    double pilots = 0, unexplained = 0;
    for (std::size_t i = 0; i < known.size(); ++i) {
        if (known[i] == Sample(0))
            continue;
        ++pilots;
        unexplained += std::norm(fingers_[0].output[i] - times(fingers_[0].gains[i], known[i]));
    }
    unexplained /= pilots;
    double others = 0;
    for (std::size_t f = 1; f < fingers_.size(); ++f)
        others += mean_power(fingers_[f].gains);
    noise_ = std::max({unexplained - others, unexplained / 8, min_noise});
    find_couplings();
}

void Channel::add_fingers(const TapGrid& residual, const Samples& expected, double absorbed)
{
    std::vector<Branch> known;
    for (const Finger& finger : fingers_)
        known.push_back(finger.branch);
    for (Branch& branch :
         find_branches(residual, expected, coherence_at(doppler_), absorbed, std::move(known))) {
        Samples output = branch.output(grid_);
        fingers_.push_back({std::move(branch), std::move(output), Samples(expected.size())});
    }
}

void Channel::find_couplings()
{
    const int furthest = std::min<int>(2 * grid_.margin(), grid_.symbols() - 1);
    const double negligible = std::max(negligible_coupling * noise_, min_coupling);
    couplings_.clear();
    reach_ = 0;
    for (std::size_t to = 0; to < fingers_.size(); ++to)
        for (std::size_t from = 0; from < fingers_.size(); ++from) {
            const Branch &mine = fingers_[to].branch, &theirs = fingers_[from].branch;
            const double size = std::sqrt(mine.power * theirs.power);
            int reach = furthest;
            while (reach > 0 && size * std::abs(mine.coupling(theirs, reach)) < negligible &&
                   size * std::abs(mine.coupling(theirs, -reach)) < negligible)
                --reach;
            reach_ = std::max(reach_, reach);
            if (reach > 0 || to == from)
                couplings_.push_back({to, from, {}});
        }
    for (Coupling& coupling : couplings_)
        for (int later = -reach_; later <= reach_; ++later)
            coupling.shares.push_back(
                fingers_[coupling.to].branch.coupling(fingers_[coupling.from].branch, later));
}

Posterior Channel::matched() const
{
    const std::size_t count = grid_.symbols();
    const float trust = 1 / noise_;
    Posterior result{Samples(count), HermitianBand(count, reach_)};
    for (const Finger& finger : fingers_)
        for (std::size_t i = 0; i < count; ++i)
            result.means[i] += trust * times(finger.output[i], std::conj(finger.gains[i]));

    Samples seen(count);
    for (int later = 0; later <= reach_; ++later)
        for (auto next = couplings_.begin(); next != couplings_.end();) {
            const std::size_t to = next->to, size = count - later;
            std::fill(seen.begin(), seen.end(), 0);
            for (; next != couplings_.end() && next->to == to; ++next)
                add_scaled(seen.data(), &fingers_[next->from].gains[later],
                           trust * next->shares[reach_ + later], size);
            dsp::multiply_conjugate(seen.data(), fingers_[to].gains.data(), seen.data(), size);
            for (std::size_t i = 0; i < size; ++i)
                result.covariances.column(i)[later] += seen[i];
        }
    return result;
}

TapGrid Channel::residual_of(const Samples& symbols) const
{
    TapGrid residual = grid_;
    Samples arrivals(symbols.size());
    for (const Finger& finger : fingers_) {
        dsp::multiply(arrivals.data(), finger.gains.data(), symbols.data(), arrivals.size());
        finger.branch.subtract(residual, arrivals);
    }
    return residual;
}

/// The slope of the log-likelihood in a finger's gain at each symbol, times the noise's power.
Samples Channel::score_of(std::size_t finger, const TapGrid& residual,
                          const Posterior& posterior) const
{
    Samples score = fingers_[finger].branch.output(residual);
    const int count = score.size();
    dsp::multiply_conjugate(score.data(), score.data(), posterior.means.data(), count);

    // The residual lacks what the symbols' errors would have added.
    const int reach = std::min<int>(reach_, posterior.covariances.reach());
    Samples seen(count);
    for (int later = -reach; later <= reach; ++later) {
        const int first = std::max(-later, 0), size = count - std::abs(later);
        std::fill(seen.begin(), seen.end(), 0);
        for (const Coupling& coupling : couplings_)
            if (coupling.to == finger)
                add_scaled(seen.data(), &fingers_[coupling.from].gains[first + later],
                           coupling.shares[reach_ + later], size);
        for (int i = 0; i < size; ++i) {
            const Sample covariance = posterior.covariances.column(i)[std::abs(later)];
            score[first + i] -= times(seen[i], later < 0 ? std::conj(covariance) : covariance);
        }
    }
    return score;
}

void Channel::refine(const Posterior& posterior, double absorbed,
                     const std::vector<float>& disturbance)
{
    const std::size_t count = grid_.symbols();
    const TapGrid residual = residual_of(posterior.means);
    Samples trusted = posterior.means;
    const std::vector<float> powers = powers_in(residual);
    double left = 0;
    for (std::size_t i = 0; i < count; ++i) {
        trusted[i] /= disturbance[i];
        left += powers[i] / disturbance[i] / count;
    }
    // A pulse has this share of its energy at its taps, the mean of the two halves.
    absorbed *= 1 - roll_off / 4;
    const double solved = std::min(absorbed, max_absorbed);
    noise_ = std::max((left + (absorbed - solved) * noise_) / (1 - solved), min_noise);
    add_fingers(residual, trusted, solved);
    find_couplings();

    // Fisher scoring: the score's own variance says how much each symbol tells of the gain.
    std::vector<Observations> observations;
    for (std::size_t f = 0; f < fingers_.size(); ++f) {
        const Samples score = score_of(f, residual, posterior);
        double variance = 0, energy = min_noise;
        for (std::size_t i = 0; i < count; ++i) {
            variance += std::norm(score[i]) / disturbance[i];
            energy += std::norm(posterior.means[i]);
        }
        const float share = std::clamp(variance / (noise_ * energy), min_information, 1.0);
        Observations& mine = observations.emplace_back(count);
        for (std::size_t i = 0; i < count; ++i) {
            const float trust = 1 / (noise_ * disturbance[i]);
            const float information = share * std::norm(posterior.means[i]);
            mine[i] = {trust * (information * fingers_[f].gains[i] + score[i]),
                       trust * information};
        }
    }
    fit_doppler(observations);
    track(observations);
}

/// Climbs to the likeliest Doppler spread, judged by the two first fingers.
void Channel::fit_doppler(const std::vector<Observations>& observations)
{
    const auto likelihood = [&](double doppler) {
        double sum = 0;
        for (std::size_t f = 0; f < std::min<std::size_t>(fingers_.size(), 2); ++f)
            sum += piloted::log_likelihood({fingers_[f].branch.power, doppler}, observations[f]);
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

void Channel::track(const std::vector<Observations>& observations)
{
    for (std::size_t f = 0; f < fingers_.size(); ++f) {
        Finger& finger = fingers_[f];
        piloted::GainTrack gain = piloted::smooth({finger.branch.power, doppler_}, observations[f]);
        finger.gains = std::move(gain.means);
        finger.branch.power =
            mean_power(finger.gains) +
            dsp::sum(gain.variances.data(), gain.variances.size()) / grid_.symbols();
    }
}

std::vector<float> Channel::misfit(const Samples& symbols) const
{
    return powers_in(residual_of(symbols));
}

double Channel::snr() const
{
    double power = 0;
    for (const Finger& finger : fingers_)
        power += mean_power(finger.gains);
    return power / noise_;
}

bool Channel::is_fading(const Samples& sent) const
{
    return shows_fading(grid_.taps(), sent, fingers_.front().gains);
}

double Channel::frequency() const
{
    std::complex<double> turn = 0;
    for (const Finger& finger : fingers_)
        turn += dsp::correlate(&finger.gains[1], finger.gains.data(), finger.gains.size() - 1);
    return std::arg(turn) / (2 * pi);
}

} // namespace nlc::modem::turbo
