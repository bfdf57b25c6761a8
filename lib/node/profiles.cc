#include <nlc/error.h>
#include <nlc/morse.h>
#include <nlc/node.h>

#include <algorithm>
#include <cmath>

namespace nlc::node {
namespace {

/// A receiver reads the header of a `robust` burst, the slowest to show, after so many symbols.
constexpr double symbols_until_busy = 540;

/// As for AX.25: its addresses, flags and CRC, and the bits that it stuffs in.
constexpr double foreign_header_bytes = 20;
constexpr double foreign_bits_per_byte = 8.3;

} // namespace

RadioProfile burst_profile(std::string_view mode, double symbol_rate)
{
    RadioProfile profile;
    profile.airtime = [name = modem::checked_mode(mode), symbol_rate](std::size_t bytes) {
        return modem::airtime(std::max<std::size_t>(bytes, 1), name, symbol_rate);
    };
    profile.airtime(1); // It throws on a bad rate.
    profile.sense_time = symbols_until_busy / symbol_rate;
    return profile;
}

RadioProfile adaptive_profile(const Speed& usual, std::vector<Speed> choices,
                              Seconds longest_transmission, bool sends_morse)
{
    for (const Speed& speed : choices)
        modem::airtime(1, speed.mode, speed.symbol_rate); // It throws on a bad one.
    if (std::count(choices.begin(), choices.end(), usual) == 0)
        choices.push_back(usual);
    link::SpeedSet speeds{std::move(choices), usual, longest_transmission};
    speeds.airtime = [](std::size_t bytes, const Speed& speed) {
        return modem::airtime(std::max<std::size_t>(bytes, 1), speed.mode, speed.symbol_rate);
    };
    speeds.required_snr_db = [](std::size_t bytes, const Speed& speed, bool is_fading) {
        return modem::required_snr_db(bytes, speed.mode, speed.symbol_rate, is_fading);
    };
    speeds.crest_factor_db = [](const Speed& speed) { return modem::crest_factor_db(speed.mode); };
    if (sends_morse)
        speeds.morse_airtime = modem::morse_seconds;
    RadioProfile profile = burst_profile(usual.mode, usual.symbol_rate);
    profile.speeds = std::make_shared<const link::SpeedSet>(std::move(speeds));
    return profile;
}

RadioProfile packet_profile(double bit_rate)
{
    if (!(bit_rate > 0 && std::isfinite(bit_rate)))
        throw InputError("bit_rate must be a positive number");
    RadioProfile profile;
    profile.airtime = [bit_rate](std::size_t bytes) {
        return (bytes + foreign_header_bytes) * foreign_bits_per_byte / bit_rate;
    };
    profile.carrier_sense = true;
    return profile;
}

} // namespace nlc::node
