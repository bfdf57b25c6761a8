// Timing recovery for what no tracking loop follows: a sound card's faults.
#pragma once

#include "modem/common/waveform.h"

#include <optional>

namespace nlc::modem {

/// Finds from a burst's pilots where samples were lost or added, and a sample rate that is up to
/// 0.7% off, and undoes both. `expected` has each symbol that is known, and zeros. The excerpt is
/// upright. Nothing if the burst shows neither fault.
std::optional<Excerpt> retimed(const Stream& stream, const Detection& detection,
                               const Samples& expected, double max_slip, double header_symbols);

} // namespace nlc::modem
