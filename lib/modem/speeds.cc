// What link adaptation needs to know of the modes.
#include <nlc/modem.h>

#include "modem/modes.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace nlc::modem {
namespace {

// The figures are in dB of Es/N0. bench/link_speeds.py has the same formula, and fits it.
constexpr double unusable = std::numeric_limits<double>::infinity();

/// No burst does better than its header.
struct HeaderNeeds {
    double symbols, still_db, fading_db;
};

constexpr HeaderNeeds robust_header{512, -4.8, -6.5}, fast_header{192, -1, -1.5},
    brief_header{288, -4.3, -5};

struct ModeNeeds {
    std::string_view mode;
    double still_db;
    double fading_db; ///< what fading adds, however long the burst
    HeaderNeeds header;
    std::size_t least_bytes; ///< that a turbo-coded burst has room for; 0 in other modes
};

constexpr ModeNeeds mode_needs[] = {
    {"steady", -5.8, unusable, robust_header, 0}, {"robust", -5.8, 0.1, robust_header, 0},
    {"fast", -0.5, 0.2, fast_header, 0},          {"brief", -4.6, 0.5, brief_header, 0},
    {"qpsk-1/5", -3.8, 0.2, robust_header, 11},   {"qpsk-1/3", -1.1, -0.0, robust_header, 22},
    {"qpsk-1/2", 1.2, 0.3, robust_header, 35},    {"qpsk-3/4", 4.5, 1.1, robust_header, 55},
    {"8psk-2/3", 6.9, 0.4, fast_header, 23},      {"16apsk-3/4", 10.4, 0.6, fast_header, 37},
    {"32apsk-4/5", 14.0, 1.1, fast_header, 51},
};

// For each doubling of the payload. A convolutional code has more places to fail, and a turbo code
// has less of the shortest burst to spare.
constexpr double size_db = 0.52, padding_db = 2.5;
// A short burst can lie wholly in one fade.
constexpr double fade_db = 7, fade_seconds = 0.5;
// Under about this symbol rate, the poor path's two echoes fade as one, as a car's do. That
// costs the dense constellations most.
constexpr double flat_rate = 300, flat_db = 1.7, flat_db_per_db = 0.18;
// At these symbol rates it costs 1 dB that the pilots are few for each fade.
constexpr double slow_rate = 35, slow_turbo_rate = 53;
constexpr double least_fading_turbo_rate = 70;
// Faster bursts are taken to go to a car, whose path changes so many times as fast.
constexpr double most_hf_rate = 2400, mobile_pace = 20, mobile_db = -1.1;

const ModeNeeds& needs_of(std::string_view mode)
{
    checked_mode(mode);
    return *std::find_if(std::begin(mode_needs), std::end(mode_needs),
                         [mode](const ModeNeeds& needs) { return needs.mode == mode; });
}

double still_body_db(const ModeNeeds& needs, std::size_t payload_bytes)
{
    if (needs.least_bytes == 0)
        return needs.still_db + size_db * std::log2(1 + payload_bytes / 8.0);
    const double filled = (payload_bytes + 4.0) / (needs.least_bytes + 4);
    return needs.still_db + padding_db * std::log2(std::min(filled, 1.0));
}

} // namespace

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
    const ModeNeeds& needs = needs_of(mode);
    check_symbol_rate(symbol_rate);
    if (payload_bytes < 1 || payload_bytes > max_payload_bytes)
        return unusable;
    const double still = still_body_db(needs, payload_bytes);
    if (!is_fading)
        return std::max(still, needs.header.still_db);

    const bool is_turbo = needs.least_bytes > 0, is_mobile = symbol_rate > most_hf_rate;
    const double rate = is_mobile ? symbol_rate / mobile_pace : symbol_rate;
    if (is_turbo && rate < least_fading_turbo_rate)
        return unusable;
    const auto fade_in = [rate](double symbols) {
        return fade_db / std::sqrt(1 + symbols / rate / fade_seconds);
    };
    const double body = still + needs.fading_db + fade_in(symbol_count(payload_bytes, mode)) +
                        squared((is_turbo ? slow_turbo_rate : slow_rate) / rate);
    const double header = needs.header.fading_db + fade_in(needs.header.symbols);
    // Either can fail, so near a tie both count.
    const double both =
        std::max(body, header) + 2 * std::log1p(std::exp(-std::abs(body - header) / 2));
    const double flat = flat_db + flat_db_per_db * still;
    return both + (is_mobile ? flat + mobile_db : flat / (1 + squared(rate / flat_rate)));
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
