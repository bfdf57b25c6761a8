#include "modem/spectrum_monitor.h"

#include "dsp/filter_design.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace nlc::modem {
namespace {

// 8 Hz and 128 ms in a voice channel. Frames overlap by half.
constexpr std::size_t monitor_fft_size = 512, monitor_hop = monitor_fft_size / 2;
// A third of a second there: it bridges the gaps in Morse, and holds no reply up for long.
constexpr std::size_t recent_frames = 4;
// A period is long enough to smooth the noise, and fits in the pause between two FT8 slots.
constexpr double period_s = 0.5;
constexpr std::size_t min_period_frames = 8;
// A minute for the floor, and an FT8 slot for the mean.
constexpr std::size_t floor_periods = 120, mean_periods = 30;
// A radio's passband is not flat, so each zone of bins has its own floor: the median of its bins,
// in its quieter periods.
constexpr std::size_t zone_bins = 20;
constexpr double floor_quantile = 0.12;
// What that reads too low in Gaussian noise.
constexpr double floor_bias = 1.18;
// Bands this near the quietest are as good.
constexpr double equally_quiet_db = 1;

/// What noise does not reach in the mean of so many bins, over the floor: six standard deviations
/// of a chi-squared variable with its skew, and 1.3 dB for the error of the floor.
double signal_threshold(std::size_t bins)
{
    // Under a Hann window, two neighbours tell no more than one.
    const double independent = recent_frames * std::max(1.0, bins / 2.0);
    return 1.35 + 6 / std::sqrt(independent) + 10 / independent;
}

} // namespace

SpectrumMonitor::SpectrumMonitor(double samp_rate, double reach)
    : fft_(monitor_fft_size), window_(dsp::hann_window(monitor_fft_size)),
      bin_hz_(samp_rate / monitor_fft_size), reach_(std::min(reach, samp_rate / 2)),
      side_bins_(std::min<std::size_t>(reach_ / bin_hz_, monitor_fft_size / 2 - 1)),
      frames_per_period_(
          std::clamp<double>(period_s * samp_rate / monitor_hop, min_period_frames, 1e6)),
      period_(2 * side_bins_ + 1),
      zone_floors_(std::max<std::size_t>(period_.size() / zone_bins, 1)), mean_(period_.size()),
      floor_(period_.size())
{
}

void SpectrumMonitor::process(const Samples& samples)
{
    waiting_.insert(waiting_.end(), samples.begin(), samples.end());
    std::size_t used = 0;
    for (; used + monitor_fft_size <= waiting_.size(); used += monitor_hop) {
        dsp::multiply(fft_.input(), &waiting_[used], window_.data(), monitor_fft_size);
        add_frame();
    }
    waiting_.erase(waiting_.begin(), waiting_.begin() + used);
}

void SpectrumMonitor::add_frame()
{
    fft_.execute();
    Spectrum frame(period_.size());
    for (std::size_t bin = 0; bin < frame.size(); ++bin)
        frame[bin] =
            std::norm(std::complex<double>(fft_.output()[(bin - side_bins_) % monitor_fft_size]));
    // A median is taken in floats.
    constexpr double max_power = 1e36;
    if (!(std::accumulate(frame.begin(), frame.end(), 0.0) < max_power))
        return;
    const bool is_muted = fft_.input()[monitor_hop / 2] == Sample(0) ||
                          fft_.input()[3 * monitor_hop / 2] == Sample(0);
    if (!is_muted) {
        for (std::size_t bin = 0; bin < frame.size(); ++bin)
            period_[bin] += frame[bin] / frames_per_period_;
        if (++period_frames_ == frames_per_period_)
            add_period();
    }
    frames_.push_back(std::move(frame));
    if (frames_.size() > recent_frames)
        frames_.pop_front();
}

void SpectrumMonitor::add_period()
{
    std::vector<float> floors;
    for (std::size_t zone = 0; zone < zone_floors_.size(); ++zone) {
        const std::size_t first = zone * period_.size() / zone_floors_.size();
        const std::size_t end = (zone + 1) * period_.size() / zone_floors_.size();
        std::deque<float>& history = zone_floors_[zone];
        history.push_back(median({period_.begin() + first, period_.begin() + end}));
        if (history.size() > floor_periods)
            history.pop_front();
        floors.push_back(floor_bias * quantile({history.begin(), history.end()}, floor_quantile));
        std::fill(floor_.begin() + first, floor_.begin() + end, floors.back());
    }
    usual_floor_ = median(floors);
    periods_ = std::min(periods_ + 1, mean_periods);
    for (std::size_t bin = 0; bin < mean_.size(); ++bin)
        mean_[bin] += (period_[bin] - mean_[bin]) / periods_;
    std::fill(period_.begin(), period_.end(), 0);
    period_frames_ = 0;
}

SpectrumMonitor::Bins SpectrumMonitor::bins_of(const Band& band) const
{
    if (!(band.low <= band.high))
        throw std::invalid_argument(
            "a band's low edge must be a number, and not above its high edge");
    const auto within = [this](double bin) {
        return static_cast<std::size_t>(
            std::clamp<double>(std::round(bin) + side_bins_, 0, mean_.size()));
    };
    return {within(band.low / bin_hz_), within(band.high / bin_hz_ + 1)};
}

bool SpectrumMonitor::has_signal(const Band& band) const
{
    const auto [first, end] = bins_of(band);
    if (periods_ == 0 || first == end)
        return false;
    std::vector<double> sums{0};
    for (std::size_t bin = first; bin < end; ++bin) {
        double power = 0;
        for (const Spectrum& frame : frames_)
            power += frame[bin] / recent_frames;
        sums.push_back(sums.back() + (floor_[bin] > 0 ? power / floor_[bin] : 0));
    }
    // A carrier shows best in a few bins, and a wide signal in all of them.
    for (std::size_t width = 3;; width *= 4) {
        width = std::min(width, end - first);
        const double limit = width * signal_threshold(width);
        for (std::size_t bin = 0; bin + width < sums.size(); ++bin)
            if (sums[bin + width] - sums[bin] > limit)
                return true;
        if (width == end - first)
            return false;
    }
}

double SpectrumMonitor::level_db(const Band& band) const
{
    const auto [first, end] = bins_of(band);
    if (!(usual_floor_ > 0) || first == end)
        return 0;
    const double mean =
        std::accumulate(mean_.begin() + first, mean_.begin() + end, 0.0) / (end - first);
    // Where the radio's filter takes the noise down, it takes a burst down too.
    return 10 * std::log10(std::max(mean / usual_floor_, 1.0));
}

Band SpectrumMonitor::quietest(double width, double preferred_centre) const
{
    if (!(width > 0 && width <= 2 * reach_))
        throw std::invalid_argument(
            fmt::format("width must be above 0, and at most {:g} Hz", 2 * reach_));
    const double outermost = reach_ - width / 2;
    const auto band_at = [&](int step) {
        const double centre =
            std::clamp(std::clamp(preferred_centre, -outermost, outermost) + step * bin_hz_,
                       -outermost, outermost);
        return Band{centre - width / 2, centre + width / 2};
    };
    std::vector<std::pair<Band, double>> nearest_first;
    double least = level_db(band_at(0));
    for (int distance = 0; distance <= static_cast<int>(mean_.size()); ++distance)
        for (const int step : {distance, -distance})
            least = std::min(
                least, nearest_first.emplace_back(band_at(step), level_db(band_at(step))).second);
    return std::find_if(nearest_first.begin(), nearest_first.end(),
                        [&](const auto& tried) { return tried.second <= least + equally_quiet_db; })
        ->first;
}

} // namespace nlc::modem
