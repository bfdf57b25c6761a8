#pragma once

#include "dsp/fft.h"
#include "modem/common/samples.h"

#include <cstddef>

namespace nlc::modem {

/// Frequencies are in cycles a symbol, and drifts in cycles a symbol each symbol.
struct DopplerSearch {
    double spacing;        ///< symbols from one value of the series to the next
    double max_frequency;  ///< each side of zero
    double max_width;      ///< 0 to look for a line alone
    double max_drift;      ///< each side of zero
    double also_drift = 0; ///< one more to try, as likely as zero is
    /// If the drift is roughly known, only those within `drift_error` of it are tried.
    double rough_drift = 0, drift_error = 1;
};

/// The band that best explains a series: a line if the path is still, and wider if it fades.
struct DopplerFit {
    double frequency = 0; ///< the band's centre, at the middle of the series
    double drift = 0;
    double width = 0;
    double share = 0;    ///< of the series' energy that is in the band
    double evidence = 0; ///< about minus the log of the chance that noise fills one such band so
};

/// Finds a carrier in noise, given a series from which the modulation has been taken out.
class DopplerFitter {
public:
    static constexpr std::size_t max_series = 1024;

    DopplerFitter();

    /// `series` has at most `max_series` values.
    DopplerFit fit(const Samples& series, const DopplerSearch& search);

private:
    struct Problem;

    DopplerFit fit_at(const Problem& problem, double drift, double max_width);
    void measure_spectrum(const Problem& problem, double drift);

    std::vector<dsp::Fft> ffts_; ///< from the smallest up
    std::vector<float> powers_;  ///< shares of the energy, from the lowest frequency searched
    std::vector<float> sums_;
};

} // namespace nlc::modem
