#pragma once

#include "dsp/kernels.h"

#include <cstddef>
#include <vector>

namespace nlc::dsp {

/// An FIR filter that keeps one output in `factor`. Output n is centred on input n * factor.
class Decimator {
public:
    /// `taps` are odd in number, and at least `factor`.
    Decimator(std::size_t factor, AlignedVector<float> taps);

    std::size_t factor() const { return factor_; }
    /// Inputs that an output waits for, beyond its centre.
    std::size_t delay() const { return taps_.size() / 2; }

    /// Appends the outputs that these samples complete.
    void process(const Complex* in, std::size_t count, std::vector<Complex>& out);

private:
    std::size_t factor_;
    AlignedVector<float> taps_;
    std::vector<Complex> input_;
};

} // namespace nlc::dsp
