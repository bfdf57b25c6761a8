#pragma once

#include "modem/common/pulse.h"
#include "modem/common/samples.h"

#include <cstddef>

namespace nlc::modem {

/// One burst's part of a stream, tuned to its frequency, to be read at any symbol time.
class MatchedFilter {
public:
    /// Copies what `symbols` symbols need of `stream`; beyond its ends there are zeros.
    MatchedFilter(const PulseBank& pulse, double samples_per_symbol, const Samples& stream,
                  Position position, std::size_t symbols);

    /// The symbol at `index`, read `delay` symbols late, with its quarter turn undone.
    Sample symbol(std::size_t index, double delay) const;
    Samples symbols(std::size_t count, double delay) const;

    /// Samples of the stream that must exist for `symbols` symbols to be read.
    static double end_of(Position position, std::size_t symbols, double samples_per_symbol)
    {
        return position.start + (symbols + pulse_reach) * samples_per_symbol;
    }

private:
    const PulseBank& pulse_;
    double samples_per_symbol_;
    double start_;
    Samples tuned_;
};

} // namespace nlc::modem
