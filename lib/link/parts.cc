#include "link/parts.h"

#include "model/seal.h"
#include <nlc/error.h>

#include <algorithm>

namespace nlc::link {
namespace {

/// How many bytes of a frame fit in a packet with this header.
std::size_t room_beside(const Settings& settings, const Data& header)
{
    const std::size_t header_bytes = pack(header).size();
    const std::size_t seal_bytes = wrapped(settings, Bytes(settings.mtu, 0)).size() - settings.mtu;
    return settings.mtu - std::min(settings.mtu, header_bytes + seal_bytes);
}

std::size_t count_parts(const Settings& settings, const Prepared& message, Data header)
{
    const std::size_t size = message.frame.size();
    if (message.text_bytes <= max_packet_text && size <= room_beside(settings, header))
        return 1;
    // A part's header grows with their number.
    constexpr std::size_t most_with_short_header = 127;
    for (const std::size_t most : {most_with_short_header, max_parts}) {
        header.parts = most;
        header.index = most - 1;
        const std::size_t room = room_beside(settings, header);
        if (size <= most * room)
            return std::max<std::size_t>(2, (size + room - 1) / room);
    }
    throw InputError("the message does not fit in 4096 packets with these call signs; raise mtu");
}

} // namespace

std::vector<Bytes> packets_of(const Settings& settings, const Prepared& message,
                              std::uint32_t number)
{
    Data data;
    data.from = settings.callsign;
    data.to = message.to;
    data.number = number;
    data.parts = count_parts(settings, message, data);
    data.check = check_of_frame(message.frame);

    const auto start_of = [&](std::size_t part) {
        return part * message.frame.size() / data.parts;
    };
    std::vector<Bytes> packets;
    for (; data.index < data.parts; ++data.index) {
        const std::size_t start = start_of(data.index);
        data.content = message.frame.substr(start, start_of(data.index + 1) - start);
        packets.push_back(pack(data));
    }
    return packets;
}

Bytes wrapped(const Settings& settings, const Bytes& packet)
{
    return settings.seal ? sealed(packet, no_fingerprint) : packet;
}

bool Assembly::add(const Data& part, std::size_t packet_bytes)
{
    if (contents_.count(part.index) > 0)
        return false;
    if (frame_bytes_ + part.content.size() > 1 + max_message_bytes)
        throw DecodeError("a message's parts add up to more than any frame");
    contents_.emplace(part.index, part.content);
    frame_bytes_ += part.content.size();
    packet_bytes_ += packet_bytes;
    return true;
}

Bytes Assembly::frame() const
{
    Bytes frame;
    for (const auto& [index, content] : contents_)
        frame += content;
    return frame;
}

Progress Assembly::progress() const
{
    std::size_t first_missing = 0;
    for (auto held = contents_.begin(); held != contents_.end() && held->first == first_missing;
         ++held)
        ++first_missing;
    Progress progress;
    progress.group = static_cast<std::uint8_t>(first_missing / group_parts);
    for (std::size_t bit = 0; bit < group_parts; ++bit)
        progress.held |= contents_.count(progress.group * group_parts + bit) << bit;
    return progress;
}

std::size_t Assembly::missing_after(std::size_t index) const
{
    const std::size_t group_end = std::min(parts_, (index / group_parts + 1) * group_parts);
    std::size_t missing = 0;
    for (std::size_t later = index + 1; later < group_end; ++later)
        missing += contents_.count(later) == 0;
    return missing;
}

} // namespace nlc::link
