#include "modem/common/crash_suppressor.h"

#include "modem/common/interference_weighter.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem {
namespace {

// Over the background. Noise seldom lifts half of the bins so far at once.
constexpr float min_crash_ratio = 2.5f, min_loud_share = 0.55f;
// 40 ms in a voice channel. What lasts longer may be a wide burst, and a long frame can weigh it.
constexpr int max_crash_frames = 20;
// In cycles a sample, each side of zero. Fewer bins would often rise together by chance.
constexpr double min_judged_band = 0.3;

} // namespace

CrashSuppressor::CrashSuppressor(double passband)
    : SpectralFilter(bins, 1),
      first_bin_(std::max(0.0, std::ceil(bins * (0.5 - std::max(passband, min_judged_band))))),
      end_bin_(std::min(bins, bins + 1 - first_bin_))
{
}

void CrashSuppressor::choose_gains(const float* powers, float* gains)
{
    std::fill_n(gains, bins, 1);
    track_background(powers);
    std::size_t loud = 0;
    for (std::size_t bin = first_bin_; bin < end_bin_; ++bin)
        loud += background_[bin] > 0 && powers[bin] > min_crash_ratio * background_[bin];
    const bool is_loud = loud > min_loud_share * (end_bin_ - first_bin_);
    loud_frames_ = std::clamp(loud_frames_ + (is_loud ? 1 : -1), 0, 2 * max_crash_frames);
    if (!is_loud || loud_frames_ > max_crash_frames)
        return;

    ++crashes_;
    for (std::size_t bin = 0; bin < bins; ++bin) {
        // Summing before dividing lets a strong signal shield the bins that it leaks into.
        float power = 0, background = 0;
        for (std::size_t near = bin + bins - 1; near <= bin + bins + 1; ++near) {
            power += powers[near % bins];
            background += background_[near % bins];
        }
        if (power > background && background > 0)
            gains[bin] = interference_gain(background / power);
    }
}

void CrashSuppressor::track_background(const float* powers)
{
    for (std::size_t bin = 0; bin < bins; ++bin)
        block_[bin] += powers[bin] / block_frames;
    if (++frames_ % block_frames != 0)
        return;
    const std::size_t complete = frames_ / block_frames, known = std::min(complete, blocks);
    block_means_[(complete - 1) % blocks] = block_;
    block_.fill(0);
    for (std::size_t bin = 0; bin < bins; ++bin) {
        std::array<float, blocks> means{};
        for (std::size_t block = 0; block < known; ++block)
            means[block] = block_means_[block][bin];
        std::nth_element(means.begin(), means.begin() + known / 2, means.begin() + known);
        background_[bin] = means[known / 2];
    }
}

} // namespace nlc::modem
