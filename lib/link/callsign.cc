#include "link/callsign.h"

#include <nlc/link.h>

#include <algorithm>

namespace nlc::link {
namespace {

/// Three characters go in 16 bits, as digits of base 40. The space pads, and digit 39 is unused.
constexpr std::string_view callsign_digits = " ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-";
constexpr unsigned callsign_base = 40;
constexpr std::size_t triple_length = 3;
constexpr std::size_t usual_triples = 2;
/// No triple begins with this byte or a higher one, so they announce three triples or more.
constexpr std::uint8_t long_callsign_mark = 0xFA;

char capital(char letter) { return 'a' <= letter && letter <= 'z' ? letter - 'a' + 'A' : letter; }

} // namespace

bool is_callsign(std::string_view text)
{
    const auto is_allowed = [](char character) {
        return character != ' ' && callsign_digits.find(capital(character)) != ByteView::npos;
    };
    return text.size() <= max_callsign_length && std::all_of(text.begin(), text.end(), is_allowed);
}

std::string checked_callsign(std::string_view callsign)
{
    if (!is_callsign(callsign))
        throw InputError("a call sign is up to 16 letters, digits, '/' and '-'");
    std::string capitals(callsign);
    std::transform(capitals.begin(), capitals.end(), capitals.begin(), capital);
    return capitals;
}

std::string station_of(std::string_view callsign)
{
    constexpr std::string_view ssid_0 = "-0";
    if (callsign.size() > ssid_0.size() &&
        callsign.substr(callsign.size() - ssid_0.size()) == ssid_0)
        callsign.remove_suffix(ssid_0.size());
    return std::string(callsign);
}

Bytes packed_callsign(std::string_view callsign)
{
    const std::size_t triples =
        std::max(usual_triples, (callsign.size() + triple_length - 1) / triple_length);
    std::string padded(callsign);
    padded.resize(triples * triple_length, ' ');

    Bytes packed;
    if (triples > usual_triples)
        packed.push_back(static_cast<char>(long_callsign_mark + triples - usual_triples - 1));
    for (std::size_t first = 0; first < padded.size(); first += triple_length) {
        std::size_t value = 0;
        for (const char character : padded.substr(first, triple_length))
            value = value * callsign_base + callsign_digits.find(character);
        packed.push_back(static_cast<char>(value >> 8));
        packed.push_back(static_cast<char>(value));
    }
    return packed;
}

std::string read_callsign(ByteReader& reader)
{
    constexpr const char* invalid = "a call sign is not valid";
    const ByteView start = reader.rest();
    std::size_t triples = usual_triples;
    if (!start.empty() && static_cast<std::uint8_t>(start.front()) >= long_callsign_mark)
        triples += 1 + reader.fixed<std::uint8_t>() - long_callsign_mark;

    std::string callsign;
    for (; triples > 0; --triples) {
        const unsigned value = __builtin_bswap16(reader.fixed<std::uint16_t>());
        for (const unsigned digit :
             {value / (callsign_base * callsign_base), value / callsign_base % callsign_base,
              value % callsign_base}) {
            require_format(digit < callsign_digits.size(), invalid);
            callsign.push_back(callsign_digits[digit]);
        }
    }
    callsign.erase(callsign.find_last_not_of(' ') + 1);
    const ByteView read = start.substr(0, start.size() - reader.rest().size());
    require_format(!callsign.empty() && is_callsign(callsign) && packed_callsign(callsign) == read,
                   invalid);
    return callsign;
}

} // namespace nlc::link
