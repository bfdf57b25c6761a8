#include "modem/common/channel_filter.h"

#include "dsp/filter_design.h"

#include <algorithm>

namespace nlc::modem {
namespace {

// Leaves a transition band as wide as the passband, which takes ten taps an input sample.
constexpr double output_rate_per_passband = 3;
constexpr double min_output_samples_per_symbol = 4;
// Keeps a full-scale neighbour from aliasing above the noise of an 8-bit radio.
constexpr double stopband_db = 80;

dsp::AlignedVector<float> anti_alias_taps(std::size_t decimation)
{
    if (decimation == 1)
        return {1};
    constexpr double transition = 1 - 2 / output_rate_per_passband;
    return dsp::low_pass(0.5 / decimation, transition / decimation, stopband_db);
}

} // namespace

std::size_t ChannelFilter::max_decimation(double samples_per_symbol, double passband)
{
    return std::max(1.0, samples_per_symbol / std::max(min_output_samples_per_symbol,
                                                       output_rate_per_passband * passband));
}

ChannelFilter::ChannelFilter(double samples_per_symbol, std::size_t decimation)
    : blanker_(samples_per_symbol / 2), decimator_(decimation, anti_alias_taps(decimation))
{
}

const Samples& ChannelFilter::process(const Sample* in, std::size_t count)
{
    if (decimation() == 1) {
        output_.assign(in, in + count);
        return output_;
    }
    blanked_.clear();
    output_.clear();
    blanker_.process(in, count, blanked_);
    decimator_.process(blanked_.data(), blanked_.size(), output_);
    return output_;
}

} // namespace nlc::modem
