#pragma once

#include "modem/common/waveform.h"

namespace nlc::modem::steady {

struct Demodulated {
    Samples symbols;  ///< near +1 and -1
    double frequency; ///< the burst's mean in the stream, in cycles a symbol
};

/// Follows the carrier and the symbol clock through a whole burst. `agility` multiplies the
/// carrier's process noise: 1 suits the weakest bursts, and more follows a less steady carrier.
Demodulated demodulate(const Stream& stream, const Sighting& sighting, double agility);

} // namespace nlc::modem::steady
