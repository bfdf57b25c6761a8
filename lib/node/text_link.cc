#include "node/text_link.h"

#include "coding/seal.h"
#include "link/batch.h"
#include "node/old_chat.h"

#include <fmt/core.h>

namespace nlc::node {
namespace {

/// A predictive model on a slow computer.
constexpr Seconds decoding_time_per_byte = 0.5e-3;

Coding checked(Coding coding)
{
    if (coding.max_text == 0 || coding.max_text > max_message_bytes)
        throw InputError("max_text must be 1 to 65536 bytes");
    if (coding.models.empty())
        coding.models = {load_model("world")};
    return coding;
}

} // namespace

TextLink::TextLink(LinkSettings settings, Coding coding, RadioProfile radio, ByteView memory)
    : link_(std::move(settings), std::move(radio), memory), coding_(checked(std::move(coding))),
      frames_(coding_)
{
}

void TextLink::require_within_limit(std::string_view text) const
{
    if (text.size() > coding_.max_text)
        throw InputError(fmt::format(
            "the message is longer than max_text, {} bytes; split it, or raise that at both ends",
            coding_.max_text));
}

Bytes TextLink::frame_of(std::string_view text, const Stop& stop) const
{
    require_within_limit(text);
    const Model& model = *coding_.models.front();
    Bytes frame = encode(model, text, {}, stop);
    if (static_cast<std::uint8_t>(frame.front()) < first_user_tag)
        return frame;
    // Another model may have the same tag, and would read fluent, false text. A seal covers the
    // fingerprint. Where it eats the gain, the text goes as it is.
    frame = sealed(frame, model.fingerprint());
    return frame.size() <= text.size() ? frame : Bytes(1, '\0').append(text);
}

link::Payload TextLink::payload_of(Bytes frame, std::size_t text_bytes)
{
    return {std::move(frame), text_bytes > max_packet_text, decoding_time_per_byte * text_bytes};
}

std::optional<Arrival> TextLink::hear(ByteView bytes, const std::optional<Signal>& signal,
                                      Seconds now, const Stop& stop, link::LinkEvents& events)
{
    const std::optional<OldChatPacket> old =
        link_.settings().seal ? std::nullopt : as_old_chat_packet(bytes, coding_, frames_, stop);
    std::string from(old ? old->callsign : "");
    try {
        if (old || !link_.is_for_link(bytes)) {
            const ByteView frame = old ? old->frame : bytes;
            // The old chat had no fragments, and put any text that fitted in one packet.
            Decoded decoded = decode(frame, coding_.old_chat, now, stop);
            return Arrival{
                {{from, "", std::move(decoded.text), decoded.model, frame.size(), 1, bytes.size()}},
                signal,
                std::nullopt};
        }
        if (std::optional<link::Delivery> delivery = link_.hear(bytes, signal, now, events)) {
            from = delivery->message.from;
            return read(std::move(*delivery), now, stop, events);
        }
    } catch (const DecodeError& error) {
        events.emplace_back(Unreadable{from, error.what()});
    }
    return std::nullopt;
}

std::optional<Arrival> TextLink::read(link::Delivery delivery, Seconds now, const Stop& stop,
                                      link::LinkEvents& events)
{
    link::Data& data = delivery.message;
    const Bytes payload = std::exchange(data.content, {});
    Arrival arrival{{}, delivery.signal, delivery};
    link::LinkEvents refusals;
    std::vector<ByteView> frames{payload};
    try {
        if (delivery.is_batch)
            frames = link::payloads_of_batch(payload);
    } catch (const FormatError& error) {
        frames.clear();
        refusals.emplace_back(Unreadable{data.from, error.what()});
    }
    for (std::size_t index = 0; index < frames.size(); ++index) {
        const ByteView frame = frames[index];
        const auto share_of = [&](std::size_t whole) {
            return frames.size() == 1 ? whole : 1 + whole * frame.size() / payload.size();
        };
        try {
            Decoded decoded = decode(frame, delivery.is_fragmented, now, stop);
            arrival.messages.push_back({data.from, data.to, std::move(decoded.text), decoded.model,
                                        frame.size(), share_of(data.fragments),
                                        share_of(delivery.packet_bytes)});
        } catch (const FrameReader::NotNow&) {
            throw;
        } catch (const DecodeError& error) {
            arrival.unreadable |= 1u << index;
            refusals.emplace_back(Unreadable{data.from, error.what()});
        }
    }
    events.insert(events.end(), refusals.begin(), refusals.end());
    if (arrival.messages.empty()) {
        link_.reject(delivery, now);
        return std::nullopt;
    }
    link_.hold(delivery, now);
    return arrival;
}

Decoded TextLink::decode(ByteView frame, bool may_be_long, Seconds now, const Stop& stop)
{
    return frames_.read(frame, may_be_long,
                        link_.radio().is_replay ? std::nullopt : std::optional(now), stop);
}

} // namespace nlc::node
