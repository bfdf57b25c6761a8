// Tells a path that fades or echoes from a still one, for link adaptation.
#pragma once

#include "modem/common/samples.h"

#include <cstddef>

namespace nlc::modem {

/// Whether the size of the gain varies more than noise explains. `received` has a value for each
/// of `sent`, which is zero where a symbol is not known.
bool gain_varies(const Sample* received, const Samples& sent);

/// `taps` are a burst's symbols as received at delays half a symbol apart. Whether the gain varies
/// at the strongest, or another holds an echo. `carrier` has the phase at each symbol.
bool shows_fading(const std::vector<const Sample*>& taps, Samples sent, const Samples& carrier);

} // namespace nlc::modem
