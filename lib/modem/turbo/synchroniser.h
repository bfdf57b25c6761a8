#pragma once

#include "modem/piloted/synchroniser.h"
#include "modem/turbo/format.h"

namespace nlc::modem::turbo {

/// Pilot-aided carrier and timing recovery. A dense constellation bears no step in either, so one
/// frequency, one drift and one clock rate are fitted to the whole burst.
piloted::Synchronised synchronise(const Stream& stream, const Detection& detection,
                                  const Samples& known, const SearchRange& range,
                                  DopplerFitter& fitter);

} // namespace nlc::modem::turbo
