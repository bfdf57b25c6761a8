#include <nlc/station.h>

#include "coding/bytes.h"
#include "link/old_chat.h"
#include "link/receiver.h"
#include "link/sender.h"
#include "model/framing.h"
#include "model/seal.h"

#include <fmt/core.h>

namespace nlc::link {
namespace {

constexpr std::size_t least_mtu = 16;
constexpr std::size_t greatest_mtu = 4096;

void require_setting(bool holds, const char* otherwise)
{
    if (!holds)
        throw InputError(otherwise);
}

bool is_duration(Seconds time) { return time >= 0 && time <= longest_stall; }

Settings checked(Settings settings)
{
    settings.callsign = checked_callsign(settings.callsign);
    settings.listen = settings.listen || settings.callsign.empty();
    require_setting(!settings.models.empty(), "a station needs a model");
    require_setting(settings.airtime != nullptr, "a station needs its modem's airtime");
    require_setting(least_mtu <= settings.mtu && settings.mtu <= greatest_mtu,
                    "mtu must be 16 to 4096 bytes");
    require_setting(settings.listen ||
                        wrapped(settings, Bytes(reply_bytes(settings.callsign), 0)).size() <=
                            settings.mtu,
                    "mtu is too small for an acknowledgement with this call sign");
    require_setting(is_duration(settings.ack_timeout), "ack_timeout must be 0 to 3600 seconds");
    require_setting(is_duration(settings.turnaround), "turnaround must be 0 to 3600 seconds");
    require_setting(is_duration(settings.sense_time), "sense_time must be 0 to 3600 seconds");
    require_setting(settings.duty_cycle > 0 && settings.duty_cycle <= 1,
                    "duty_cycle must be above 0 and at most 1, such as 0.1 for 10%");
    require_setting(settings.duty_window > 0 && std::isfinite(settings.duty_window),
                    "duty_window must be a positive number of seconds");
    require_setting(settings.max_text > 0 && settings.max_text <= max_message_bytes,
                    "max_text must be 1 to 65536 bytes");
    return settings;
}

/// The packet in a sound seal. Anything else is left as it is, for a decoder to judge.
ByteView unsealed(ByteView bytes)
{
    if (!is_sealed(bytes))
        return bytes;
    const SealedFrame frame(bytes);
    const bool is_sound =
        frame.state == SealedFrame::State::whole && frame.passes_check(no_fingerprint);
    return is_sound && is_packet(frame.inner) ? frame.inner : bytes;
}

} // namespace

struct Station::Parts {
    Parts(Settings given, Seconds now, ByteView memory)
        : settings(checked(std::move(given))), sender(settings, timing, channel, now),
          receiver(settings, timing, replies, memory)
    {
    }

    void take(const Data& data, const Heard& heard, Events& events)
    {
        const bool is_for_us = data.to.empty() || data.to == settings.callsign;
        if (!settings.listen && data.from == settings.callsign)
            return;
        channel.note_heard(data.from, heard.now);
        if (is_for_us || settings.listen)
            receiver.take(data, heard, events);
        else
            channel.leave_room_for(data.to, heard.now);
    }

    void take(const Reply& reply, const Heard& heard, Events& events)
    {
        if (reply.from == settings.callsign)
            return;
        channel.note_reply(reply.from, heard.now);
        sender.take(reply, heard.now, events);
    }

    void take_packet(const Heard& heard, Events& events)
    {
        try {
            std::visit([&](const auto& packet) { take(packet, heard, events); },
                       unpack(heard.bytes));
        } catch (const FormatError& error) {
            events.emplace_back(Unreadable{"", fmt::format("packet is damaged: {}", error.what())});
        }
    }

    const Settings settings;
    const Timing timing{settings};
    Channel channel{settings, timing};
    Replies replies{settings, channel};
    Sender sender;
    Receiver receiver;
};

Station::Station(Settings settings, Seconds now, ByteView memory)
    : parts_(std::make_unique<Parts>(std::move(settings), now, memory))
{
}

Station::~Station() = default;

const Settings& Station::settings() const { return parts_->settings; }

Prepared Station::prepare(std::string_view text, std::string_view to, const Stop& stop) const
{
    const Settings& settings = parts_->settings;
    if (settings.listen)
        throw InputError(settings.callsign.empty() ? "a station needs a call sign to transmit"
                                                   : "a listening station does not transmit");
    Prepared message;
    message.to = checked_callsign(to);
    if (message.to == settings.callsign)
        throw InputError("the message is addressed to this station itself");
    if (text.size() > settings.max_text)
        throw InputError(fmt::format(
            "the message is longer than max_text, {} bytes; split it, or raise that at both ends",
            settings.max_text));
    message.frame = encode(*settings.models.front(), text, {}, stop);
    message.text_bytes = text.size();
    for (const Bytes& packet : packets_of(settings, message, 0)) {
        const std::size_t bytes = wrapped(settings, packet).size();
        ++message.cost.packets;
        message.cost.bytes += bytes;
        message.cost.airtime += settings.airtime(bytes);
    }
    return message;
}

void Station::send(Prepared message, std::uint64_t id)
{
    if (parts_->settings.listen)
        throw InputError("a listening station does not transmit");
    parts_->sender.add(std::move(message), id);
}

Events Station::hear(ByteView packet, std::optional<Signal> signal, Seconds now, const Stop& stop)
{
    const Heard heard{unsealed(packet), packet.size(), signal, now, stop};
    Events events;
    if (parts_->settings.seal && !is_sealed(packet))
        events.emplace_back(
            Unreadable{"", "packet is not sealed, and this station takes no other"});
    else if (const auto old = as_old_chat_packet(parts_->settings, packet))
        parts_->receiver.take_frame(old->frame, old->callsign, heard, events);
    else if (is_packet(heard.bytes))
        parts_->take_packet(heard, events);
    else
        parts_->receiver.take_frame(packet, "", heard, events);
    return events;
}

void Station::take_turns() { parts_->channel.take_turns(); }

void Station::set_busy(bool busy, Seconds now) { parts_->channel.set_busy(busy, now); }

Events Station::poll(Seconds now)
{
    Events events;
    parts_->replies.poll(now, events);
    parts_->sender.poll(now, events);
    return events;
}

Seconds Station::next_due() const
{
    return std::min(parts_->replies.next_due(), parts_->sender.next_due());
}

std::size_t Station::pending() const
{
    return parts_->sender.pending() + parts_->replies.pending();
}

Bytes Station::memory() const { return parts_->receiver.memory(); }

} // namespace nlc::link
