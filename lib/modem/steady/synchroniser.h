#pragma once

#include "modem/common/waveform.h"

namespace nlc::modem::steady {

struct Synchronised {
    Samples symbols;  ///< near +1 and -1
    double frequency; ///< the burst's mean in the stream, in cycles a symbol
};

/// How far the symbol clock may be off: 50 ppm, or half a percent.
enum class Clock { crystal, sound_card };

/// Decision-directed carrier and timing recovery through a whole burst. `agility` multiplies the
/// carrier's process noise: 1 suits the weakest bursts, and more follows a less steady carrier.
Synchronised synchronise(const Stream& stream, const Detection& detection, double agility,
                         Clock clocks = Clock::crystal);

} // namespace nlc::modem::steady
