#pragma once

#include "modem/common/stream.h"

#include <cstddef>

namespace nlc::modem {

/// One burst's part of a stream, tuned to its frequency, to be read at any time.
///
/// Times are in symbols from the position's start, where the tuning's phase is zero.
class MatchedFilter {
public:
    /// Copies what the times from `first` to `last` need. Beyond that there are zeros.
    MatchedFilter(const Stream& stream, const Position& position, double first, double last);

    Sample at(double time) const;
    /// The output at `count` times, `step` apart.
    Samples from(double time, std::size_t count, double step = 1) const;
    /// The tuned sample nearest to `time`, before the filter.
    Sample input(double time) const;

private:
    const PulseBank& pulse_;
    double samples_per_symbol_;
    double start_;
    Samples tuned_;
};

} // namespace nlc::modem
