#pragma once

#include "dsp/kernels.h"
#include "modem/common/blanker.h"
#include "modem/common/notch.h"
#include "modem/common/samples.h"

#include <cstddef>

namespace nlc::modem {

/// Narrows a stream to the band that a burst can be in, and removes DC, carriers and clicks.
class FrontEnd {
public:
    /// `passband` is in symbol rates each side of zero.
    FrontEnd(double input_samples_per_symbol, double passband);

    /// Output sample n is centred on input sample n * decimation().
    std::size_t decimation() const { return decimation_; }
    double samples_per_symbol() const { return samples_per_symbol_; }

    /// Appends finite samples to `out`, whatever the input holds.
    void process(const Sample* in, std::size_t count, Samples& out);

private:
    void remove_dc();

    std::size_t decimation_;
    double samples_per_symbol_;
    dsp::AlignedVector<float> taps_;
    Samples input_;
    std::complex<double> dc_ = 0;
    double dc_weight_ = 0;
    Blanker wide_blanker_; ///< before the filter, which would draw a click out
    Notch notch_;
    Blanker narrow_blanker_; ///< for the clicks that a carrier or a neighbour hid
    Samples chunk_;
};

} // namespace nlc::modem
