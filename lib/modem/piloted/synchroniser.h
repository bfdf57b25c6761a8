#pragma once

#include "modem/common/doppler_fitter.h"
#include "modem/common/matched_filter.h"
#include "modem/piloted/format.h"
#include "modem/piloted/rake.h"

namespace nlc::modem::piloted {

/// A burst with its carrier's drift and its clock's taken out. Fading and echoes remain.
struct Synchronised {
    TapGrid grid;
    double frequency = 0; ///< the mean that was taken out, in cycles a symbol
    double spread = 0;    ///< how far fading spreads the carrier, in cycles a symbol
};

/// How many symbols late the `count` symbols at `expected` come out of `filter` strongest.
double measure_delay(const MatchedFilter& filter, const Sample* expected, std::size_t count,
                     double spread);

/// The first `symbols` symbols at `position`, which is taken to be right.
TapGrid read_grid(const Stream& stream, const Position& position, std::size_t symbols, int margin);

/// Pilot-aided carrier and timing recovery, piece by piece, by the symbols that `expected` knows.
Synchronised synchronise(const Stream& stream, const Detection& detection, const Samples& expected,
                         const SearchRange& range, DopplerFitter& fitter);

/// The margin of a grid that holds every echo.
int echo_margin(const SearchRange& range);

} // namespace nlc::modem::piloted
