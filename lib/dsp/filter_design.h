#pragma once

#include "dsp/kernels.h"

#include <cstddef>

namespace nlc::dsp {

/// A symmetric Hann window.
AlignedVector<float> hann_window(std::size_t size);

/// An odd number of taps, by Kaiser's window method, with a gain of 1 at 0 Hz. Frequencies are in
/// cycles a sample, and `cutoff` is the middle of the transition band.
AlignedVector<float> low_pass(double cutoff, double transition, double stopband_db);

/// The root-raised-cosine pulse at `time` symbols from its centre.
double root_raised_cosine(double time, double roll_off);

} // namespace nlc::dsp
