#include "node/text_link.h"

#include "coding/bytes.h"
#include "link/batch.h"
#include "node/old_chat.h"

namespace nlc::node {
namespace {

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
            Decoded decoded = decode(frame, delivery.is_fragmented, now, stop,
                                     needs_context(frame) ? received_.contexts(data.from, data.to)
                                                          : std::vector<Context>());
            if (!data.to.empty())
                received_.add(data.from, data.to, decoded.text);
            arrival.messages.push_back({data.from, data.to, std::move(decoded.text), decoded.model,
                                        frame.size(), share_of(data.fragments),
                                        share_of(delivery.packet_bytes)});
        } catch (const FrameReader::NotNow&) {
            throw;
        } catch (const ContextError& error) {
            // Its sender will code it anew, and those after it must not overtake it.
            arrival.unreadable |= ~0u << index;
            if (link_.settings().listen)
                refusals.emplace_back(Unreadable{data.from, error.what()});
            break;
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

Decoded TextLink::decode(ByteView frame, bool may_be_long, Seconds now, const Stop& stop,
                         const std::vector<Context>& contexts)
{
    return frames_.read(frame, contexts, may_be_long,
                        link_.radio().is_replay ? std::nullopt : std::optional(now), stop);
}

} // namespace nlc::node
