#pragma once

#include "dsp/fft.h"
#include "modem/common/samples.h"

#include <cstddef>
#include <deque>

namespace nlc::modem {

/// An energy detector: tells anybody's signal from the noise floor, by a stream's spectrum.
/// Frequencies are in Hz from the stream's centre. Digital silence teaches it nothing of the floor.
class SpectrumMonitor {
public:
    /// Watches `reach` Hz each side of zero.
    SpectrumMonitor(double samp_rate, double reach);

    void process(const Samples& samples);

    /// Whether the last few frames stand above the floor anywhere in `band`.
    bool has_signal(const Band& band) const;
    /// The mean power in `band` over the last seconds, above the usual floor.
    double level_db(const Band& band) const;
    /// Of the bands that are about as quiet as any, the nearest to `preferred_centre`.
    Band quietest(double width, double preferred_centre) const;

private:
    /// A power for each bin that is watched, from the lowest up.
    using Spectrum = std::vector<double>;
    struct Bins {
        std::size_t first, end;
    };

    void add_frame();
    void add_period();
    Bins bins_of(const Band& band) const;

    dsp::Fft fft_;
    dsp::AlignedVector<float> window_;
    double bin_hz_, reach_;
    std::size_t side_bins_, frames_per_period_;
    Samples waiting_;
    std::deque<Spectrum> frames_; ///< the last few
    Spectrum period_;             ///< the mean of the frames since the last period
    std::size_t period_frames_ = 0, periods_ = 0;
    std::vector<std::deque<float>> zone_floors_; ///< of each zone of bins, in the last periods
    Spectrum mean_, floor_;
    double usual_floor_ = 0;
};

} // namespace nlc::modem
