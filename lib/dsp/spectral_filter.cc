#include "dsp/spectral_filter.h"

#include "dsp/filter_design.h"

#include <algorithm>
#include <cmath>

namespace nlc::dsp {

SpectralFilter::SpectralFilter(std::size_t size, std::size_t reach)
    : forward_(size), inverse_(size, Fft::Direction::inverse), hop_(size / hops_per_frame),
      reach_(reach), window_(hann_window(size + 1)), mean_powers_(size), gains_(size),
      spectra_(2 * reach + 1, AlignedVector<Complex>(size)),
      powers_(2 * reach + 1, AlignedVector<float>(size)), input_(size - hop_), sums_(size),
      early_outputs_(size - hop_ + reach * hop_)
{
    // Four squared Hann windows add up to 1.5. Alternating signs put 0 Hz in the middle bin.
    const float scale = 1 / std::sqrt(1.5 * size);
    for (std::size_t i = 0; i < size; ++i)
        window_[i] *= i % 2 == 0 ? scale : -scale;
}

void SpectralFilter::process(const Complex* in, std::size_t count, std::vector<Complex>& out)
{
    input_.insert(input_.end(), in, in + count);
    owed_outputs_ += count;
    std::size_t used = 0;
    for (; used + size() <= input_.size(); used += hop_) {
        analyse(&input_[used]);
        synthesise();
        if (early_outputs_ > 0) {
            early_outputs_ -= hop_;
        } else {
            out.insert(out.end(), sums_.begin(), sums_.begin() + hop_);
            owed_outputs_ -= hop_;
        }
        std::fill(std::copy(sums_.begin() + hop_, sums_.end(), sums_.begin()), sums_.end(), 0);
    }
    input_.erase(input_.begin(), input_.begin() + used);
}

void SpectralFilter::flush(std::vector<Complex>& out)
{
    const std::size_t total = out.size() + owed_outputs_;
    const std::vector<Complex> silence(size() + (reach_ + 1) * hop_);
    process(silence.data(), silence.size(), out);
    out.resize(total);
}

void SpectralFilter::analyse(const Complex* frame)
{
    const std::size_t slot = frames_++ % spectra_.size();
    multiply(forward_.input(), frame, window_.data(), size());
    forward_.execute();
    std::copy_n(forward_.output(), size(), spectra_[slot].begin());
    powers(powers_[slot].data(), forward_.output(), size());
}

/// Adds in the frame that now has all its neighbours.
void SpectralFilter::synthesise()
{
    std::fill(mean_powers_.begin(), mean_powers_.end(), 0);
    const float share = 1.f / powers_.size();
    for (const AlignedVector<float>& frame : powers_)
        for (std::size_t bin = 0; bin < frame.size(); ++bin)
            mean_powers_[bin] += share * frame[bin];
    choose_gains(mean_powers_.data(), gains_.data());
    multiply(inverse_.input(), spectra_[(frames_ + reach_) % spectra_.size()].data(), gains_.data(),
             size());
    inverse_.execute();
    const Complex* const frame = inverse_.output();
    for (std::size_t i = 0; i < sums_.size(); ++i)
        sums_[i] += frame[i] * window_[i];
}

} // namespace nlc::dsp
