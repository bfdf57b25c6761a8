#pragma once

#include "dsp/kernels.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace nlc::dsp {

/// Shifts a stream in frequency, with a phase that stays true however long it runs.
class Mixer {
public:
    /// `shift` is in cycles a sample.
    explicit Mixer(double shift) : shift_(shift) {}

    void process(Complex* samples, std::size_t count)
    {
        // A float's rounding would add up over more.
        constexpr std::size_t max_run = 512;
        for (std::size_t done = 0; shift_ != 0 && done < count; done += max_run) {
            const std::size_t run = std::min(max_run, count - done);
            rotate(samples + done, samples + done, turn_of(cycles_), turn_of(shift_), run);
            cycles_ = std::remainder(cycles_ + shift_ * run, 1.0);
        }
    }

private:
    static Complex turn_of(double cycles) { return Complex(std::polar(1.0, 2 * pi * cycles)); }

    double shift_, cycles_ = 0;
};

} // namespace nlc::dsp
