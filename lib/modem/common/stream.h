#pragma once

#include "modem/common/pulse.h"
#include "modem/common/samples.h"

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

    double samples_per_symbol;
    PulseBank pulse;
    Samples samples;
    double start = 0; ///< the place of the first of `samples`
};

} // namespace nlc::modem
