#pragma once

#include "modem/common/samples.h"

#include <volk/volk_alloc.hh>

#include <cstddef>

namespace nlc::modem {

/// Narrows a stream to the band that a burst can be in, and removes its DC.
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
    void remove_dc(Sample* chunk);

    std::size_t decimation_;
    double samples_per_symbol_;
    std::size_t chunk_size_;
    volk::vector<float> taps_;
    Samples input_;
    std::complex<double> dc_ = 0;
    double dc_weight_ = 0;
};

} // namespace nlc::modem
