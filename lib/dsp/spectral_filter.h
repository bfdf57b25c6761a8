#pragma once

#include "dsp/fft.h"

#include <cstddef>
#include <vector>

namespace nlc::dsp {

/// Multiplies each cell of a stream's short-time Fourier transform by a gain, and adds the frames
/// up again (weighted overlap-add). Output n stands for input n, and comes up to two frames later.
class SpectralFilter {
public:
    virtual ~SpectralFilter() = default;

    /// Appends the outputs that these samples complete. They must be finite.
    void process(const Complex* in, std::size_t count, std::vector<Complex>& out);
    /// At the end of the stream: appends the remaining outputs.
    void flush(std::vector<Complex>& out);

protected:
    static constexpr std::size_t hops_per_frame = 4;

    /// A cell's power is the mean over `reach` frames each side. `size` is a whole number of hops.
    SpectralFilter(std::size_t size, std::size_t reach);

    std::size_t size() const { return forward_.size(); }
    /// Both have a value for each bin, from the most negative frequency up.
    virtual void choose_gains(const float* powers, float* gains) = 0;

private:
    void analyse(const Complex* frame);
    void synthesise();

    Fft forward_, inverse_;
    std::size_t hop_, reach_;
    AlignedVector<float> window_, mean_powers_, gains_;
    std::vector<AlignedVector<Complex>> spectra_; ///< a ring of the last frames
    std::vector<AlignedVector<float>> powers_;    ///< likewise
    std::size_t frames_ = 0;
    std::vector<Complex> input_, sums_;
    std::size_t early_outputs_; ///< left to drop, since they stand for times before the stream
    std::size_t owed_outputs_ = 0;
};

} // namespace nlc::dsp
