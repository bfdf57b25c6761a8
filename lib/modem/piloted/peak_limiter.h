#pragma once

#include "modem/common/samples.h"

namespace nlc::modem::piloted {

/// Nudges symbols of unit power until their pulses never sum to more than `peak_to_rms`. Only the
/// symbols change, so the spectrum stays as it was.
Samples with_peaks_limited(Samples symbols);

} // namespace nlc::modem::piloted
