#include "link/old_chat.h"

#include "link/callsign.h"

#include <algorithm>

namespace nlc::link {
namespace {

constexpr std::uint8_t last_tag_of_old_chat = 6;
/// One frame of `web15` in 200 looks like a packet with a shorter one.
constexpr std::size_t least_telling_length = 3;
/// No frame has a tag from here to 13, and so few of `world`'s pass for a call sign.
constexpr std::size_t least_certain_length = 7;

/// Whether chance is unlikely to have made it.
bool is_telling(std::string_view callsign)
{
    const auto has_from = [callsign](char first, char last) {
        return std::any_of(callsign.begin(), callsign.end(),
                           [=](char character) { return first <= character && character <= last; });
    };
    if (callsign.size() < least_telling_length)
        return false;
    const bool is_in_one_case = !has_from('a', 'z') || !has_from('A', 'Z');
    const bool begins_well = callsign.front() != '-' && callsign.front() != '/';
    return callsign.size() >= least_certain_length || (is_in_one_case && begins_well);
}

bool is_known_tag(const Settings& settings, std::uint8_t tag)
{
    const auto has_tag = [tag](const ModelPtr& model) { return model->tag() == tag; };
    return tag <= last_tag_of_old_chat ||
           (tag >= first_user_tag &&
            std::any_of(settings.models.begin(), settings.models.end(), has_tag));
}

} // namespace

std::optional<OldChatPacket> as_old_chat_packet(const Settings& settings, ByteView bytes)
{
    if (bytes.empty())
        return std::nullopt;
    const std::size_t length = static_cast<std::uint8_t>(bytes.front());
    if (1 + length >= bytes.size() || !is_callsign(bytes.substr(1, length)))
        return std::nullopt;
    const OldChatPacket packet{bytes.substr(1, length), bytes.substr(1 + length)};

    const auto tag = static_cast<std::uint8_t>(packet.frame.front());
    bool is_likely = false;
    if (is_known_tag(settings, tag))
        is_likely = settings.old_chat || is_telling(packet.callsign);
    else if (tag >= first_user_tag) // Better to ask for that model than to show false text.
        is_likely = length >= (settings.old_chat ? least_telling_length : least_certain_length);
    return is_likely ? std::optional(packet) : std::nullopt;
}

} // namespace nlc::link
