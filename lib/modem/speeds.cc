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
    if (payload_bytes < 1 || payload_bytes > max_payload_bytes)
        return std::numeric_limits<double>::infinity();
    const double seconds = airtime(payload_bytes, mode, symbol_rate);
    // In the order of all_modes().
    constexpr std::array at_25_bytes = {-4.5, -4.5, 1.0, -3.5, -3.4, -0.9,
                                        1.3,  4.5,  7.1, 10.5, 14.2};
    const std::vector<std::string_view> names = mode_names();
    const std::size_t index = std::find(names.begin(), names.end(), mode) - names.begin();
    const bool is_turbo = index >= 4;
    const double white = at_25_bytes[index] + (is_turbo ? 4 / std::sqrt(payload_bytes)
                                                        : 0.38 * std::log2(payload_bytes / 25.0));
    if (!is_fading)
        return white;
    if (mode == "steady")
        return std::numeric_limits<double>::infinity();
    // A short burst can lie wholly in one fade, and a slow one has too few pilots for each.
    return white + 2.5 + 4 / (1 + seconds / 1.2) + 40 / symbol_rate;
}

double crest_factor_db(std::string_view mode)
{
    return 20 * std::log10(mode_named(mode).crest_factor());
}

std::vector<Speed> audio_speeds()
{
    std::vector<Speed> speeds;
    for (auto rate = audio_rates.rbegin(); rate != audio_rates.rend(); ++rate)
        for (const std::string_view mode : mode_names())
            speeds.push_back({mode, *rate});
    return speeds;
}

} // namespace nlc::modem
