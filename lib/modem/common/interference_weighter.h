#pragma once

#include "dsp/spectral_filter.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <deque>

namespace nlc::modem {

/// The gain for a cell whose power is only `quiet_share` noise. It is that share, as in a Wiener
/// filter, down to `deepest`. From there it only whitens, or a strong burst would sink out of
/// sight.
inline float interference_gain(float quiet_share, float deepest = 0.02f)
{
    return quiet_share > deepest ? quiet_share : std::sqrt(deepest * quiet_share);
}

/// Weighs each cell of time and frequency by the inverse of its power, where that is above the
/// noise floor around it, and brings that floor to one level: other signals, Morse, an AGC.
class InterferenceWeighter final : public dsp::SpectralFilter {
public:
    struct Settings {
        double frame_symbols;
        std::size_t reach;        ///< frames each side over which a cell's power is measured
        double passband;          ///< symbol rates each side of zero
        std::size_t floor_frames; ///< the floor is the median of so many; 1 follows an AGC
    };

    InterferenceWeighter(double samples_per_symbol, const Settings& settings);

    std::size_t frames() const { return frames_; }
    /// How many of those were far from steady white noise.
    std::size_t disturbed_frames() const { return disturbed_frames_; }

private:
    /// Bins that share a noise floor.
    struct Zone {
        std::size_t first, end;
        std::deque<float> recent_floors{};
        float floor = 0, usual_floor = 0;
        bool is_crowded = false; ///< it holds more than noise

        std::size_t middle() const { return (first + end) / 2; }
    };

    void choose_gains(const float* powers, float* gains) override;
    bool measure_floor(Zone& zone, const float* powers, float least);
    void whiten(const float* powers, float* gains, std::size_t first, std::size_t end,
                const Zone& lower, const Zone& upper);
    void weigh(float* gains) const;

    std::size_t floor_frames_;
    std::size_t min_burst_bins_;
    std::vector<float> excess_; ///< each bin's power, over the most that noise gives it
    std::vector<Zone> zones_;
    std::size_t frames_ = 0, disturbed_frames_ = 0;
};

} // namespace nlc::modem
