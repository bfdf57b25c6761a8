#include "link/fragments.h"

#include "coding/packet_mark.h"
#include "coding/seal.h"
#include <nlc/error.h>

#include <fmt/core.h>

#include <algorithm>

namespace nlc::link {
namespace {

/// `room` is a packet's size inside its seal.
std::size_t count_fragments(std::size_t room, const Payload& payload, Data header)
{
    const auto room_for_content = [&] { return room - std::min(room, pack(header).size()); };
    const std::size_t size = payload.bytes.size();
    if (!payload.must_fragment && size <= room_for_content())
        return 1;
    // A fragment's header grows with their number.
    constexpr std::size_t most_with_short_header = 127;
    for (const std::size_t most : {most_with_short_header, max_fragments}) {
        header.fragments = most;
        header.index = most - 1;
        const std::size_t each = room_for_content();
        if (each > 0 && size <= most * each)
            return std::max<std::size_t>(2, (size + each - 1) / each);
    }
    throw InputError("the message does not fit in 4096 packets with these call signs; raise mtu");
}

} // namespace

std::vector<Bytes> packets_of(const LinkSettings& settings, std::size_t mtu, const Payload& payload,
                              const std::string& to, std::uint32_t number)
{
    if (payload.is_datagram)
        return {pack(Datagram{payload.bytes})};
    Data data;
    data.from = settings.callsign;
    data.to = to;
    data.number = number;
    data.fragments = count_fragments(mtu - std::min(mtu, seal_bytes(settings, mtu)), payload, data);
    data.check = check_of_payload(payload.bytes);

    const auto start_of = [&](std::size_t index) {
        return index * payload.bytes.size() / data.fragments;
    };
    std::vector<Bytes> packets;
    for (; data.index < data.fragments; ++data.index) {
        const std::size_t start = start_of(data.index);
        data.content = payload.bytes.substr(start, start_of(data.index + 1) - start);
        packets.push_back(pack(data));
    }
    return packets;
}

Bytes wrapped(const LinkSettings& settings, const Bytes& packet)
{
    return settings.seal ? sealed(packet, no_fingerprint) : packet;
}

ByteView unsealed(ByteView bytes)
{
    if (!is_sealed(bytes))
        return bytes;
    const SealedFrame frame(bytes);
    const bool is_sound =
        frame.state == SealedFrame::State::whole && frame.passes_check(no_fingerprint);
    return is_sound && is_packet(frame.inner) ? frame.inner : bytes;
}

std::size_t seal_bytes(const LinkSettings& settings, std::size_t packet_bytes)
{
    return settings.seal ? wrapped(settings, Bytes(packet_bytes, 0)).size() - packet_bytes : 0;
}

Cost cost_of(const LinkSettings& settings, const RadioProfile& radio, const Payload& payload,
             const std::string& to)
{
    Cost cost;
    const std::size_t mtu = std::min(settings.arq.mtu, radio.mtu);
    for (const Bytes& packet : packets_of(settings, mtu, payload, to, 0)) {
        const std::size_t bytes = wrapped(settings, packet).size();
        if (payload.is_datagram && bytes > std::min(radio.mtu, max_packet_bytes))
            throw InputError(
                fmt::format("it takes {} bytes, and the radio's packets have at most {}", bytes,
                            std::min(radio.mtu, max_packet_bytes)));
        ++cost.packets;
        cost.bytes += bytes;
        cost.airtime += radio.airtime(bytes);
    }
    return cost;
}

bool Reassembly::add(const Data& fragment, std::size_t packet_bytes)
{
    if (contents_.count(fragment.index) > 0)
        return false;
    if (payload_bytes_ + fragment.content.size() > 1 + max_message_bytes)
        throw DecodeError("a message's parts add up to more than any frame");
    contents_.emplace(fragment.index, fragment.content);
    payload_bytes_ += fragment.content.size();
    packet_bytes_ += packet_bytes;
    return true;
}

Bytes Reassembly::payload() const
{
    Bytes payload;
    for (const auto& [index, content] : contents_)
        payload += content;
    return payload;
}

SelectiveAck Reassembly::selective_ack() const
{
    std::size_t first_missing = 0;
    for (auto held = contents_.begin(); held != contents_.end() && held->first == first_missing;
         ++held)
        ++first_missing;
    SelectiveAck ack;
    ack.window = static_cast<std::uint8_t>(first_missing / window_fragments);
    for (std::size_t bit = 0; bit < window_fragments; ++bit)
        ack.held |= contents_.count(ack.window * window_fragments + bit) << bit;
    return ack;
}

std::vector<std::size_t> Reassembly::missing(std::size_t first, std::size_t end) const
{
    std::vector<std::size_t> indices;
    for (std::size_t index = first; index < std::min(end, fragments_); ++index)
        if (contents_.count(index) == 0)
            indices.push_back(index);
    return indices;
}

} // namespace nlc::link
