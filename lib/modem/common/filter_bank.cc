#include "modem/common/filter_bank.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace nlc::modem {

FilterBank::FilterBank(double samples_per_symbol, double max_spacing)
    : fft_(dsp::fast_fft_size(std::ceil(samples_per_symbol / max_spacing - 1e-6))),
      spacing_(samples_per_symbol / fft_.size())
{
}

void FilterBank::filter(const Stream& stream, double place)
{
    const double whole = std::floor(place);
    const float* const taps = stream.pulse.taps(place - whole);
    const auto first = static_cast<std::int64_t>(whole - stream.start) + 1 - stream.pulse.reach();
    const auto size = static_cast<std::int64_t>(fft_.size());
    std::int64_t from = std::max<std::int64_t>(first, 0);
    const auto to = std::min<std::int64_t>(first + stream.pulse.size(), stream.samples.size());

    // Folding by the place in the stream keeps each channel's phase continuous.
    Sample* const folded = fft_.input();
    std::fill_n(folded, size, 0);
    std::int64_t slot = ((from + static_cast<std::int64_t>(stream.start)) % size + size) % size;
    for (; from < to; slot = 0) {
        const std::int64_t run = std::min(size - slot, to - from);
        for (std::int64_t i = 0; i < run; ++i)
            folded[slot + i] += stream.samples[from + i] * taps[from - first + i];
        from += run;
    }
    fft_.execute();
}

} // namespace nlc::modem
