#include <nlc/error.h>
#include <nlc/node.h>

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
