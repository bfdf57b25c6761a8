#include "node/old_chat.h"

#include "link/callsign.h"

#include <algorithm>

namespace nlc::node {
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

bool is_known_tag(const Coding& coding, std::uint8_t tag)
{
    const auto has_tag = [tag](const ModelPtr& model) { return model->tag() == tag; };
    return tag <= last_tag_of_old_chat ||
           (tag >= first_user_tag &&
            std::any_of(coding.models.begin(), coding.models.end(), has_tag));
}

/// Chance seldom makes the very bytes that an encoder would write. An arithmetic coder is the
/// exception, so where both readings hold, the call sign decides.
bool is_likelier_than_a_frame(const OldChatPacket& packet, ByteView bytes,
                              const FrameReader& frames, const Stop& stop)
{
    if (!frames.is_canonical(packet.frame, stop))
        return false;
    // Without a call sign, the other reading is text that begins with a control character.
    if (packet.callsign.empty() || !frames.is_canonical(bytes, stop))
        return true;
    const auto is_letter = [](char character) {
        return ('A' <= character && character <= 'Z') || ('a' <= character && character <= 'z');
    };
    return packet.callsign.size() == 2 && is_letter(packet.callsign[0]) &&
           packet.frame.front() != 0;
}

} // namespace

std::optional<OldChatPacket> as_old_chat_packet(ByteView bytes, const Coding& coding,
                                                const FrameReader& frames, const Stop& stop)
{
    if (bytes.empty())
        return std::nullopt;
    const std::size_t length = static_cast<std::uint8_t>(bytes.front());
    if (1 + length >= bytes.size() || !link::is_callsign(bytes.substr(1, length)))
        return std::nullopt;
    const OldChatPacket packet{bytes.substr(1, length), bytes.substr(1 + length)};

    const auto tag = static_cast<std::uint8_t>(packet.frame.front());
    bool is_likely = false;
    if (is_known_tag(coding, tag))
        is_likely = is_telling(packet.callsign) ||
                    (coding.old_chat && is_likelier_than_a_frame(packet, bytes, frames, stop));
    else if (tag >= first_user_tag) // Better to ask for that model than to show false text.
        is_likely = length >= least_certain_length ||
                    (coding.old_chat && length >= least_telling_length &&
                     (is_telling(packet.callsign) || !frames.is_canonical(bytes, stop)));
    return is_likely ? std::optional(packet) : std::nullopt;
}

} // namespace nlc::node
