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
// 50 dB under the mean there is only leakage, and a burst's own splatter.
constexpr float min_floor_share = 1e-5f;
// Times the floor: noise alone stays under this in a zone's mean, and in the floor's own changes.
constexpr float disturbed_mean = 4.5f, disturbed_change = 2.5f;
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
      floor_frames_(settings.floor_frames),
      min_burst_bins_(min_burst_width * size() / samples_per_symbol), excess_(size())
{
    const double bins_per_rate = size() / samples_per_symbol;
    const std::size_t side = std::clamp<double>(settings.passband * bins_per_rate, 1, size() / 2);
    const std::size_t first = size() / 2 - side, bins = 2 * side;
    const std::size_t count =
        std::max(1.0, bins / std::max(min_zone_symbol_rates * bins_per_rate, min_zone_bins));
    for (std::size_t zone = 0; zone < count; ++zone)
        zones_.push_back({first + zone * bins / count, first + (zone + 1) * bins / count});
}

void InterferenceWeighter::choose_gains(const float* powers, float* gains)
{
    constexpr float silence = 1e-36f;
    const float least = std::max(min_floor_share * dsp::sum(powers, size()) / size(), silence);
    bool is_disturbed = false;
    for (Zone& zone : zones_)
        is_disturbed |= measure_floor(zone, powers, least);
    ++frames_;
    disturbed_frames_ += is_disturbed;

    whiten(powers, gains, 0, zones_.front().middle(), zones_.front(), zones_.front());
    for (std::size_t i = 1; i < zones_.size(); ++i)
        whiten(powers, gains, zones_[i - 1].middle(), zones_[i].middle(), zones_[i - 1], zones_[i]);
    whiten(powers, gains, zones_.back().middle(), size(), zones_.back(), zones_.back());
    weigh(gains);
}

/// Returns whether the zone is disturbed.
bool InterferenceWeighter::measure_floor(Zone& zone, const float* powers, float least)
{
    const float now =
        std::max(quantile({powers + zone.first, powers + zone.end}, zone_floor_quantile), least);
    zone.recent_floors.push_back(now);
    if (zone.recent_floors.size() > floor_frames_)
        zone.recent_floors.pop_front();
    zone.floor = std::max(median({zone.recent_floors.begin(), zone.recent_floors.end()}), least);

    const float usual = zone.usual_floor;
    const bool has_jumped = now > disturbed_change * usual || usual > disturbed_change * now;
    zone.usual_floor = has_jumped ? now : usual + usual_floor_gain * (now - usual);
    const float mean =
        dsp::sum(powers + zone.first, zone.end - zone.first) / (zone.end - zone.first);
    zone.is_crowded = mean > disturbed_mean * now;
    return has_jumped || zone.is_crowded;
}

/// The floor runs evenly, in decibels, from the lower zone's to the upper one's.
void InterferenceWeighter::whiten(const float* powers, float* gains, std::size_t first,
                                  std::size_t end, const Zone& lower, const Zone& upper)
{
    const double ceiling = lower.is_crowded || upper.is_crowded ? crowded_ceiling : quiet_ceiling;
    const double step =
        std::pow(static_cast<double>(lower.floor) / upper.floor, 0.5 / (end - first));
    double whitening = 1 / std::sqrt(lower.floor);
    for (std::size_t bin = first; bin < end; ++bin, whitening *= step) {
        gains[bin] = whitening;
        excess_[bin] = powers[bin] * whitening * whitening / ceiling;
    }
}

void InterferenceWeighter::weigh(float* gains) const
{
    const auto is_loud = [](float excess) { return excess > 1; };
    for (auto run = std::find_if(excess_.begin(), excess_.end(), is_loud); run != excess_.end();) {
        const auto end = std::find_if_not(run, excess_.end(), is_loud);
        const bool may_be_burst = static_cast<std::size_t>(end - run) >= min_burst_bins_;
        for (; run != end; ++run)
            gains[run - excess_.begin()] *=
                interference_gain(1 / *run, may_be_burst ? deepest_for_bursts : deepest_for_tones);
        run = std::find_if(end, excess_.end(), is_loud);
    }
}

} // namespace nlc::modem
