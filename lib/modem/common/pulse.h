#pragma once

#include "dsp/kernels.h"

#include <cstddef>

namespace nlc::modem {

inline constexpr double roll_off = 0.35;
/// Half the signal's bandwidth, in symbol rates.
inline constexpr double half_bandwidth = (1 + roll_off) / 2;
/// Symbols each side of the pulse's centre; a shorter pulse splatters into the next channel.
inline constexpr int pulse_reach = 7;

/// Beyond a burst's band, a matched filter hears less than this of it: the pulses' cut ends.
inline constexpr double max_splatter_share = 1e-4;

/// No sample of a burst of unit power is larger than this.
inline constexpr float peak_to_rms = 1.25f;

/// The root-raised-cosine pulse, of unit energy, at `time` symbols from its centre.
float pulse_at(double time);

/// The pulse sampled on a grid, for every fractional position between two grid points.
class PulseBank {
public:
    explicit PulseBank(double points_per_symbol);

    /// Grid points each side of the centre.
    std::ptrdiff_t reach() const { return reach_; }
    std::size_t size() const { return 2 * reach_; }

    /// `size()` taps for a pulse centred `fraction` (0 to 1) past the tap at `reach() - 1`.
    const float* taps(double fraction) const
    {
        // Rounds to the nearest phase without a call into libm.
        return &taps_[(static_cast<std::size_t>(2 * fraction * phases_) + 1) / 2 * stride_];
    }

private:
    std::ptrdiff_t reach_;
    std::size_t phases_;
    std::size_t stride_; ///< keeps each phase's taps aligned
    dsp::AlignedVector<float> taps_;
};

} // namespace nlc::modem
