#pragma once

#include "dsp/spectral_filter.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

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
    enum class Floor {
        followed, ///< each frame has its own, which undoes an AGC
        searched, ///< the same, but a rise counts for less, and what may be a burst is spared
        fixed,    ///< so that a rise is weighted like any interference
    };

    struct Settings {
        double frame_symbols;
        std::size_t reach; ///< frames each side over which a cell's power is measured
        double passband;   ///< symbol rates each side of zero
        Floor floor;
        float fixed_floor = 0;
    };

    InterferenceWeighter(double samples_per_symbol, const Settings& settings);

    /// How many frames so far were far from steady white noise, as with any strong burst.
    std::size_t disturbed_frames() const { return disturbed_frames_; }
    /// How many had what no burst at this rate makes: narrower signals, or a jump of the floor.
    std::size_t interfered_frames() const { return interfered_frames_; }
    /// Of the last frame, in the lowest bins.
    float floor() const { return zones_.front().floor; }
    std::size_t hop() const { return size() / hops_per_frame; }

private:
    /// Bins that share a noise floor.
    struct Zone {
        std::size_t first, end;
        float floor = 0, usual_floor = 0, least_floor = 0;
        float trust = 1;         ///< in power: under 1 while the floor is raised
        bool is_crowded = false; ///< it holds more than noise

        std::size_t middle() const { return (first + end) / 2; }
    };

    void choose_gains(const float* powers, float* gains) override;
    bool measure_floor(Zone& zone, const float* powers, float least);
    void whiten(const float* powers, float* gains, std::size_t first, std::size_t end,
                const Zone& lower, const Zone& upper);
    bool weigh(float* gains) const;

    Settings settings_;
    double bins_per_rate_;
    std::vector<float> excess_; ///< each bin's power, over the most that noise gives it
    std::vector<Zone> zones_;
    std::size_t disturbed_frames_ = 0, interfered_frames_ = 0;
};

} // namespace nlc::modem
