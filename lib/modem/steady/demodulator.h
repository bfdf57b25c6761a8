#pragma once

#include "modem/steady/header_reader.h"

namespace nlc::modem {

struct Demodulated {
    Samples symbols;  ///< near +1 and -1
    double frequency; ///< the burst's mean, in cycles a symbol, to add to the filter's position
};

/// Follows the carrier and the symbol clock through a whole burst. `filter` is at the position
/// that `header` refined, and the header's match is above zero.
Demodulated demodulate(const MatchedFilter& filter, const Header& header);

} // namespace nlc::modem
