#pragma once

#include "dsp/decimator.h"
#include "modem/common/blanker.h"

#include <cstddef>

namespace nlc::modem {

/// Narrows a stream to the band that a burst can be in.
class ChannelFilter {
public:
    /// The most that keeps `passband` symbol rates each side of zero.
    static std::size_t max_decimation(double samples_per_symbol, double passband);

    /// Clicks of up to a symbol are blanked first, since the filter would draw them out.
    ChannelFilter(double samples_per_symbol, std::size_t decimation);

    /// Output sample n is centred on input sample n * decimation().
    std::size_t decimation() const { return decimator_.factor(); }

    /// The outputs that these samples complete. They last until the next call.
    const Samples& process(const Sample* in, std::size_t count);

private:
    Blanker blanker_;
    dsp::Decimator decimator_;
    Samples blanked_, output_;
};

} // namespace nlc::modem
