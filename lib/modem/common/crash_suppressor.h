#pragma once

#include "dsp/spectral_filter.h"

#include <array>
#include <cstddef>

namespace nlc::modem {

/// Weighs static crashes by the inverse of their power. A crash is a short rise of most of the
/// band. Bins that a strong signal fills are left alone, since gating it would splatter.
class CrashSuppressor final : public dsp::SpectralFilter {
public:
    /// `passband` is in cycles a sample, each side of zero.
    explicit CrashSuppressor(double passband);

    /// How many frames it has turned down so far.
    std::size_t crashes() const { return crashes_; }

private:
    /// 8 ms and 125 Hz in a voice channel.
    static constexpr std::size_t bins = 32;
    /// The background is the median of so many blocks of frames: 0.4 s there.
    static constexpr std::size_t blocks = 9, block_frames = 24;
    using Spectrum = std::array<float, bins>;

    void choose_gains(const float* powers, float* gains) override;
    void track_background(const float* powers);

    std::size_t first_bin_, end_bin_;
    std::array<Spectrum, blocks> block_means_{};
    Spectrum block_{}, background_{};
    std::size_t frames_ = 0, crashes_ = 0;
    int loud_frames_ = 0; ///< lately, less the quiet ones
};

} // namespace nlc::modem
