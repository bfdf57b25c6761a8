#pragma once

#include "modem/common/samples.h"

namespace nlc::modem::piloted {

struct PeakLimit {
    float peak;
    float clip_level; ///< lower than the peak, since the power falls too and is then made up
};

/// Nudges symbols of unit power until their pulses never sum to more than the peak. Only the
/// symbols change, so the spectrum stays as it was.
Samples with_peaks_limited(Samples symbols, const PeakLimit& limit);

} // namespace nlc::modem::piloted
