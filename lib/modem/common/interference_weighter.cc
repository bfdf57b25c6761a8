#include "modem/common/interference_weighter.h"

#include "modem/common/samples.h"

namespace nlc::modem {
namespace {

// A zone has room for a burst and as much beside it, and enough bins for a steady quantile.
constexpr double min_zone_symbol_rates = 2, min_zone_bins = 96;
// On a crowded band, few bins are free.
constexpr double zone_floor_quantile = 0.12;
// Times the floor, which is 0.4 of the mean: a cell above this is turned down. Where there is only
// noise, few cells must be.
constexpr double crowded_ceiling = 4.5, quiet_ceiling = 7;
// A burst that is weighted by its own power gets blurred. So a run of loud bins that is wide enough
// to be one, in symbol rates, is little more than whitened.
constexpr double min_burst_width = 0.45;
constexpr float deepest_for_bursts = 0.25f, deepest_for_tones = 0.02f;
// A tone under this many times the ceiling does little harm. A burst that reaches it is loud in
// nearly all of its bins, unless an echo splits it.
constexpr double min_interferer_excess = 8, whole_burst_width = 0.9;
// 50 dB under the mean there is only leakage, and a burst's own splatter.
constexpr float min_floor_share = 1e-5f;
// Times the floor: noise alone stays under this in a zone's mean, and in the floor's own changes.
constexpr float disturbed_mean = 4.5f, disturbed_change = 2.5f;
// A raised floor is weighted down by up to 10 dB, since it may be added noise and not an AGC. The
// least floor catches up with it in a few seconds.
constexpr float min_trust = 0.1f, max_floor_rise = 200, least_floor_rise = 1.03f;
// The share of each frame's floor in the usual one.
constexpr float usual_floor_gain = 0.1f;

std::size_t frame_size(double samples)
{
    constexpr std::size_t hops = 4, least_hop = 4;
    return hops * dsp::fast_fft_size(std::max<std::size_t>(samples / hops, least_hop));
}

} // namespace

InterferenceWeighter::InterferenceWeighter(double samples_per_symbol, const Settings& settings)
    : SpectralFilter(frame_size(settings.frame_symbols * samples_per_symbol), settings.reach),
      settings_(settings), bins_per_rate_(size() / samples_per_symbol), excess_(size())
{
    const std::size_t side =
        std::clamp<double>(settings.passband * bins_per_rate_, 1, size() / 2.0);
    const std::size_t first = size() / 2 - side, bins = 2 * side;
    const std::size_t count =
        std::max(1.0, bins / std::max(min_zone_symbol_rates * bins_per_rate_, min_zone_bins));
    for (std::size_t zone = 0; zone < count; ++zone)
        zones_.push_back({first + zone * bins / count, first + (zone + 1) * bins / count});
}

void InterferenceWeighter::choose_gains(const float* powers, float* gains)
{
    constexpr float silence = 1e-36f;
    const float least = std::max(min_floor_share * dsp::sum(powers, size()) / size(), silence);
    bool has_jumped = false, is_crowded = false;
    for (Zone& zone : zones_) {
        has_jumped |= measure_floor(zone, powers, least);
        is_crowded |= zone.is_crowded;
    }

    whiten(powers, gains, 0, zones_.front().middle(), zones_.front(), zones_.front());
    for (std::size_t i = 1; i < zones_.size(); ++i)
        whiten(powers, gains, zones_[i - 1].middle(), zones_[i].middle(), zones_[i - 1], zones_[i]);
    whiten(powers, gains, zones_.back().middle(), size(), zones_.back(), zones_.back());
    const bool is_interfered = weigh(gains) || has_jumped;
    interfered_frames_ += is_interfered;
    disturbed_frames_ += is_interfered || is_crowded;
}

/// Returns whether it has jumped.
bool InterferenceWeighter::measure_floor(Zone& zone, const float* powers, float least)
{
    const float now =
        std::max(quantile({powers + zone.first, powers + zone.end}, zone_floor_quantile), least);
    zone.floor = settings_.floor == Floor::fixed ? std::max(settings_.fixed_floor, least) : now;
    if (settings_.floor == Floor::searched) {
        zone.least_floor =
            std::clamp(zone.least_floor * least_floor_rise, now / max_floor_rise, now);
        zone.trust = std::clamp(disturbed_change * zone.least_floor / now, min_trust, 1.f);
    }

    const float usual = zone.usual_floor;
    const bool has_jumped = now > disturbed_change * usual || usual > disturbed_change * now;
    zone.usual_floor = has_jumped ? now : usual + usual_floor_gain * (now - usual);
    const float mean =
        dsp::sum(powers + zone.first, zone.end - zone.first) / (zone.end - zone.first);
    zone.is_crowded = mean > disturbed_mean * now;
    return has_jumped;
}

/// The floor runs evenly, in decibels, from the lower zone's to the upper one's.
void InterferenceWeighter::whiten(const float* powers, float* gains, std::size_t first,
                                  std::size_t end, const Zone& lower, const Zone& upper)
{
    const double ceiling = lower.is_crowded || upper.is_crowded ? crowded_ceiling : quiet_ceiling;
    const double step =
        std::pow(static_cast<double>(lower.floor) / upper.floor, 0.5 / (end - first));
    const double trust = std::sqrt(std::max(lower.trust, upper.trust));
    double whitening = 1 / std::sqrt(lower.floor);
    for (std::size_t bin = first; bin < end; ++bin, whitening *= step) {
        gains[bin] = whitening * trust;
        excess_[bin] = powers[bin] * whitening * whitening / ceiling;
    }
}

/// Returns whether there is a strong signal that is narrower than a burst.
bool InterferenceWeighter::weigh(float* gains) const
{
    const auto is_loud = [](float excess) { return excess > 1; };
    bool has_interferer = false;
    for (auto run = std::find_if(excess_.begin(), excess_.end(), is_loud); run != excess_.end();) {
        const auto end = std::find_if_not(run, excess_.end(), is_loud);
        const double width = (end - run) / bins_per_rate_;
        const bool may_be_burst = settings_.floor == Floor::searched && width >= min_burst_width;
        const float deepest = may_be_burst ? deepest_for_bursts : deepest_for_tones;
        for (; run != end; ++run) {
            gains[run - excess_.begin()] *= interference_gain(1 / *run, deepest);
            has_interferer |= *run > min_interferer_excess && width < whole_burst_width;
        }
        run = std::find_if(end, excess_.end(), is_loud);
    }
    return has_interferer;
}

} // namespace nlc::modem
