// Morse code at 20 words a minute, for a station's identification.
#pragma once

#include <nlc/api.h>

#include <string_view>
#include <vector>

namespace nlc::modem {

/// `text` may have capitals, digits, '/', '-' and spaces. Both throw std::invalid_argument on
/// others.
NLC_API double morse_seconds(std::string_view text);
/// What to multiply a carrier by: from 0 to 1, with soft edges so that it makes no key clicks.
NLC_API std::vector<float> morse_envelope(std::string_view text, double samp_rate);

} // namespace nlc::modem
