#include "modem/turbo/equaliser.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace nlc::modem::turbo {
namespace {

// A symbol's variance is 1 before anything is heard of it.
constexpr float min_site_precision = 0.5f, min_heard_precision = 1e-3f;
// Of each new site. Undamped, the symbols of an echo would chase each other.
constexpr float site_step = 0.8f;
// Noise is measured over this many symbols each way, where it strays by some 15%.
constexpr std::size_t disturbance_reach = 24;
constexpr float usual_disturbance = 1.3f;
constexpr int learning_rounds = 3;

} // namespace

Equaliser::Equaliser(const TurboWaveform& waveform, const Layout& layout, TapGrid grid,
                     double spread)
    : constellation_(waveform.parameters().constellation), layout_(layout),
      distortion_(waveform.parameters().distortion),
      channel_(std::move(grid), layout.known(), spread), heard_(layout.data().size()),
      disturbance_(layout.known().size(), 1)
{
    for (const Sample known : layout.known())
        sites_.push_back({known / distortion_, known == Sample(0) ? 1 : 1 / distortion_});
}

Posterior Equaliser::solve() const
{
    Posterior posterior = channel_.matched();
    for (std::size_t i = 0; i < sites_.size(); ++i) {
        posterior.means[i] += sites_[i].weighted;
        posterior.covariances.column(i)[0] += sites_[i].precision;
    }
    posterior.covariances.solve_and_invert(posterior.means, min_site_precision / 2);
    return posterior;
}

SoftBits Equaliser::equalise(const SoftBits& prior)
{
    const Posterior posterior = solve();
    const std::size_t bits = constellation_.bits();
    SoftBits soft(prior.size());
    std::vector<float> strays(sites_.size(), 1);
    for (std::size_t i = 0; i < heard_.size(); ++i) {
        const std::size_t place = layout_.data()[i];
        const float both = 1 / posterior.covariances.column(place)[0].real();
        const float precision = both - sites_[place].precision;
        const Sample mean = (both * posterior.means[place] - sites_[place].weighted) / precision;
        constexpr float max_power = 1e9f;
        heard_[i] = precision > min_heard_precision && std::norm(mean) < max_power
                        ? Gaussian{times(mean, std::conj(turn_at(place))), 1 / precision}
                        : Gaussian{0, 1 / min_heard_precision};
        const float variance = heard_[i].variance + distortion_;
        const Gaussian point = constellation_.demap(
            {heard_[i].mean, variance * disturbance_[place]}, &prior[i * bits], &soft[i * bits]);
        strays[place] = (std::norm(heard_[i].mean - point.mean) + point.variance) / variance;
    }

    // Symbols are trusted less where they stray more than the noise explains: under a crash or
    // another station, or where the channel is not yet well known.
    const std::vector<float> before = std::move(disturbance_);
    disturbance_ = local_means(strays, disturbance_reach);
    for (float& disturbance : disturbance_)
        disturbance = std::max(1.f, disturbance / usual_disturbance);
    for (std::size_t i = 0; i < heard_.size(); ++i) {
        const std::size_t place = layout_.data()[i];
        for (std::size_t bit = i * bits; bit < (i + 1) * bits; ++bit)
            soft[bit] *= std::min(1.f, before[place] / disturbance_[place]);
    }
    return soft;
}

void Equaliser::refine(const SoftBits& prior)
{
    const std::size_t bits = constellation_.bits();
    std::array<float, Constellation::max_bits> unused{};
    for (std::size_t i = 0; i < heard_.size(); ++i) {
        const std::size_t place = layout_.data()[i];
        const Sample heard = heard_[i].mean;
        const float noise = heard_[i].variance * disturbance_[place];
        const Gaussian point =
            constellation_.demap({heard, noise + distortion_}, &prior[i * bits], unused.data());
        // The symbol that was sent is the point and its distortion.
        const float pull = distortion_ / (distortion_ + noise);
        const Sample mean = point.mean + pull * (heard - point.mean);
        const float variance = squared(1 - pull) * point.variance + pull * noise;

        const float precision = std::max(1 / variance - 1 / noise, min_site_precision);
        const Sample centre = times(mean + (mean - heard) / (noise * precision), turn_at(place));
        Site& site = sites_[place];
        const float old_share = 1 - site_step;
        const Sample damped = site_step * centre + old_share * site.weighted / site.precision;
        site.precision = 1 / (site_step / precision + old_share / site.precision);
        site.weighted = damped * site.precision;
    }

    const Posterior posterior = solve();
    double absorbed = 0;
    for (std::size_t i = 0; i < sites_.size(); ++i)
        absorbed += 1 - sites_[i].precision * posterior.covariances.column(i)[0].real();
    channel_.refine(posterior, std::clamp(absorbed / sites_.size(), 0.0, 1.0), disturbance_);
}

void Equaliser::learn(const Samples& sent)
{
    const Posterior certain{sent, HermitianBand(sent.size(), 0)};
    for (int round = 0; round < learning_rounds; ++round) {
        channel_.refine(certain, 0, disturbance_);
        disturbance_ = local_means(channel_.misfit(sent), disturbance_reach);
        const float usual = usual_disturbance * median(disturbance_);
        for (float& disturbance : disturbance_)
            disturbance = std::max(1.f, disturbance / usual);
    }
}

Samples Equaliser::symbols() const
{
    Samples result;
    result.reserve(heard_.size());
    // A deep fade would fling its symbols far out.
    constexpr float max_variance = 4;
    for (const Gaussian& heard : heard_)
        result.push_back(heard.mean * std::min(1.f, max_variance / heard.variance));
    return result;
}

} // namespace nlc::modem::turbo
