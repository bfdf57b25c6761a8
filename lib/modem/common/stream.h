#pragma once

#include "modem/common/pulse.h"
#include "modem/common/samples.h"

#include <algorithm>
#include <cmath>

namespace nlc::modem {

/// The front end's recent output. Places count its samples; a double does so exactly for centuries.
struct Stream {
    explicit Stream(double per_symbol) : samples_per_symbol(per_symbol), pulse(per_symbol) {}

    double end() const { return start + samples.size(); }

    /// How far the stream must reach for a burst's first `symbols` symbols to be read.
    double end_of(const Position& position, double symbols) const
    {
        return position.start + (symbols + pulse_reach) * samples_per_symbol;
    }

    /// May drop the samples before `place`.
    void forget_before(double place)
    {
        const double unused = std::floor(std::min(place, end()) - start);
        // Waiting until half are unused keeps the copying in proportion to the stream.
        if (2 * unused > samples.size()) {
            samples.erase(samples.begin(), samples.begin() + static_cast<std::ptrdiff_t>(unused));
            start += unused;
        }
    }

    double samples_per_symbol;
    PulseBank pulse;
    Samples samples;
    double start = 0; ///< the place of the first of `samples`
};

} // namespace nlc::modem
