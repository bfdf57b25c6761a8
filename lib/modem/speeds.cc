// What link adaptation needs to know of the modes.
#include <nlc/modem.h>

#include "modem/modes.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace nlc::modem {

std::vector<std::string_view> mode_names()
{
    std::vector<std::string_view> names;
    for (const Waveform* waveform : all_modes())
        names.push_back(waveform->name());
    return names;
}

double required_snr_db(std::size_t payload_bytes, std::string_view mode, double symbol_rate,
                       bool is_fading)
{
    const double seconds = airtime(payload_bytes, mode, symbol_rate);
    const double white = (mode == "fast" ? 1 : -4.5) + 0.38 * std::log2(payload_bytes / 25.0);
    if (!is_fading)
        return white;
    if (mode == "steady")
        return std::numeric_limits<double>::infinity();
    // A short burst can lie wholly in one fade, and a slow one has too few pilots for each.
    return white + 2.5 + 4 / (1 + seconds / 1.2) + 40 / symbol_rate;
}

double crest_factor_db(std::string_view mode)
{
    checked_mode(mode);
    return 20 * std::log10(peak_to_rms);
}

std::vector<Speed> audio_speeds()
{
    constexpr int halvings = 6;
    std::vector<Speed> speeds;
    for (int doublings = 0; doublings <= halvings; ++doublings)
        for (const std::string_view mode : mode_names())
            speeds.push_back({mode, std::ldexp(Passband::min_symbol_rate, doublings)});
    return speeds;
}

} // namespace nlc::modem
