#pragma once

#include "dsp/fft.h"
#include "modem/common/stream.h"

#include <cstddef>

namespace nlc::modem {

/// A polyphase filter bank: matched filters at evenly spaced frequencies, all from one FFT.
class FilterBank {
public:
    /// Its channels are at most `max_spacing` symbol rates apart.
    FilterBank(double samples_per_symbol, double max_spacing);

    /// In symbol rates.
    double spacing() const { return spacing_; }

    /// Filters `stream` at `place`. What lies outside it counts as silence.
    void filter(const Stream& stream, double place);
    /// The latest output of the filter `channel` spacings from zero, which is within the stream.
    Sample output(int channel) const
    {
        return fft_.output()[channel < 0 ? channel + fft_.size() : channel];
    }

private:
    dsp::Fft fft_;
    double spacing_;
};

} // namespace nlc::modem
