#include "link/receiver.h"

namespace nlc::link {
namespace {

constexpr std::size_t max_assemblies = 64;

} // namespace

Receiver::Receiver(const Settings& settings, const Timing& timing, Replies& replies,
                   ByteView memory)
    : settings_(settings), timing_(timing), replies_(replies),
      history_(settings.listen ? "" : settings.callsign, memory), frames_(settings),
      assemblies_(max_assemblies)
{
}

void Receiver::take(const Data& data, const Heard& heard, Events& events)
{
    if (const std::optional<Answer> answer = history_.answer_if_old(data, heard.now))
        reply(data, heard, *answer);
    else if (data.parts == 1)
        show(data, data.content, heard.bytes_on_air, heard, events);
    else
        take_part(data, heard, events);
}

void Receiver::take_part(const Data& part, const Heard& heard, Events& events)
{
    const MessageKey key(part.from, part.to, part.number, part.check, part.parts);
    Assembly& assembly = assemblies_.use(key, Assembly(part.parts));
    try {
        // A new part tells anew when the sender will pause. A copy must not put the reply off.
        if (assembly.add(part, heard.bytes_on_air))
            replies_.withdraw(part);
    } catch (const DecodeError& error) {
        assemblies_.erase(key);
        events.emplace_back(Unreadable{part.from, error.what()});
        return;
    }
    if (!assembly.is_whole()) {
        // The sender cannot hear a reply until it has sent the rest of the group.
        const Seconds rest =
            assembly.missing_after(part.index) * timing_.to_send(heard.bytes_on_air);
        return reply(part, heard, assembly.progress(), rest);
    }

    const Bytes frame = assembly.frame();
    const std::size_t packet_bytes = assembly.packet_bytes();
    assemblies_.erase(key);
    if (check_of_frame(frame) == part.check)
        show(part, frame, packet_bytes, heard, events);
    else
        events.emplace_back(Unreadable{part.from, "a message's parts fail their check"});
}

void Receiver::show(const Data& data, ByteView frame, std::size_t packet_bytes, const Heard& heard,
                    Events& events)
{
    Answer answer = Delivered{heard.signal};
    try {
        Decoded decoded = frames_.read(frame, data.parts > 1, heard.now, heard.stop);
        events.emplace_back(Received{data.from, data.to, std::move(decoded.text), decoded.model,
                                     frame.size(), data.parts, packet_bytes});
    } catch (const FrameReader::NotNow& error) {
        events.emplace_back(Unreadable{data.from, error.what()});
        return;
    } catch (const DecodeError& error) {
        events.emplace_back(Unreadable{data.from, error.what()});
        answer = Refused{};
    }
    history_.add(data, answer, heard.now);
    reply(data, heard, answer);
}

void Receiver::take_frame(ByteView frame, std::string_view from, const Heard& heard, Events& events)
{
    try {
        // The old chat had no parts, and put any text that fitted in one packet.
        Decoded decoded = frames_.read(frame, settings_.old_chat, heard.now, heard.stop);
        events.emplace_back(Received{std::string(from), "", std::move(decoded.text), decoded.model,
                                     frame.size(), 1, heard.bytes_on_air});
    } catch (const DecodeError& error) {
        events.emplace_back(Unreadable{std::string(from), error.what()});
    }
}

void Receiver::reply(const Data& data, const Heard& heard, const Answer& answer, Seconds hold)
{
    if (!settings_.listen && !data.to.empty())
        replies_.add(data, receipt_of(heard.bytes), answer,
                     heard.now + timing_.turnaround() + hold);
}

} // namespace nlc::link
