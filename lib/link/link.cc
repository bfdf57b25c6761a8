#include "link/link.h"

#include "coding/bytes.h"
#include "coding/packet_mark.h"
#include "coding/seal.h"

#include <fmt/core.h>

namespace nlc::link {
namespace {

constexpr std::size_t least_mtu = 16;

void require_setting(bool holds, const char* otherwise)
{
    if (!holds)
        throw InputError(otherwise);
}

bool is_duration(Seconds time) { return time >= 0 && time <= longest_stall; }

LinkSettings checked(LinkSettings settings)
{
    settings.callsign = checked_callsign(settings.callsign);
    settings.listen = settings.listen || settings.callsign.empty();
    const ArqPolicy& arq = settings.arq;
    require_setting(least_mtu <= arq.mtu && arq.mtu <= max_packet_bytes,
                    "mtu must be 16 to 4096 bytes");
    require_setting(settings.listen ||
                        wrapped(settings, Bytes(reply_bytes(settings.callsign), 0)).size() <=
                            arq.mtu,
                    "mtu is too small for an acknowledgement with this call sign");
    require_setting(is_duration(arq.ack_timeout), "ack_timeout must be 0 to 3600 seconds");
    require_setting(settings.duty.share > 0 && settings.duty.share <= 1,
                    "duty_cycle must be above 0 and at most 1, such as 0.1 for 10%");
    require_setting(settings.duty.window > 0 && std::isfinite(settings.duty.window),
                    "duty_window must be a positive number of seconds");
    return settings;
}

RadioProfile checked(RadioProfile radio)
{
    require_setting(radio.airtime != nullptr, "a station needs its modem's airtime");
    require_setting(is_duration(radio.turnaround), "turnaround must be 0 to 3600 seconds");
    require_setting(is_duration(radio.sense_time), "sense_time must be 0 to 3600 seconds");
    require_setting(radio.mtu >= least_mtu, "a radio's mtu must be at least 16 bytes");
    return radio;
}

/// The packet in a sound seal. Anything else is left as it is, for the layer above to judge.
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

Link::Link(LinkSettings settings, RadioProfile radio, ByteView memory)
    : settings_(checked(std::move(settings))), timing_(settings_, checked(std::move(radio))),
      duplicates_(settings_.listen ? "" : settings_.callsign, memory)
{
    require_setting(channel_.duty_cycle().has_room_for(timing_.mtu()),
                    "duty_cycle leaves no time for a packet of mtu bytes in duty_window; "
                    "raise one of them, or lower mtu");
}

void Link::start(Seconds now)
{
    duplicates_.start(now);
    sender_.start(now);
}

void Link::set_radio(RadioProfile radio) { timing_.set_radio(checked(std::move(radio))); }

std::string Link::checked_addressee(std::string_view to) const
{
    if (settings_.listen)
        throw InputError(settings_.callsign.empty() ? "a station needs a call sign to transmit"
                                                    : "a listening station does not transmit");
    std::string addressee = checked_callsign(to);
    if (addressee == settings_.callsign)
        throw InputError("the message is addressed to this station itself");
    return addressee;
}

bool Link::is_for_link(ByteView bytes) const
{
    return (settings_.seal && !is_sealed(bytes)) || is_packet(unsealed(bytes));
}

std::optional<Delivery> Link::hear(ByteView bytes, const std::optional<Signal>& signal, Seconds now,
                                   LinkEvents& events)
{
    if (settings_.seal && !is_sealed(bytes)) {
        events.emplace_back(
            Unreadable{"", "packet is not sealed, and this station takes no other"});
        return std::nullopt;
    }
    try {
        const ByteView inner = unsealed(bytes);
        const Packet packet = unpack(inner);
        if (const auto* data = std::get_if<Data>(&packet))
            return take(*data, {receipt_of(inner), bytes.size(), signal, now}, events);
        take(std::get<Reply>(packet), signal, now, events);
    } catch (const FormatError& error) {
        events.emplace_back(Unreadable{"", fmt::format("packet is damaged: {}", error.what())});
    }
    return std::nullopt;
}

void Link::hear_reply(ByteView bytes, const std::optional<Signal>& signal, Seconds now,
                      LinkEvents& events)
{
    if (settings_.seal && !is_sealed(bytes))
        return;
    try {
        if (const Packet packet = unpack(unsealed(bytes)); std::holds_alternative<Reply>(packet))
            take(std::get<Reply>(packet), signal, now, events);
    } catch (const FormatError&) {
        return;
    }
}

std::optional<Delivery> Link::take(const Data& data, const Reception& reception, LinkEvents& events)
{
    if (!settings_.listen && data.from == settings_.callsign)
        return std::nullopt;
    channel_.note_heard(data.from, reception.now);
    if (data.to.empty() || data.to == settings_.callsign || settings_.listen)
        return receiver_.take(data, reception, events);
    channel_.note_overheard(data, reception.now);
    return std::nullopt;
}

void Link::take(const Reply& reply, const std::optional<Signal>& signal, Seconds now,
                LinkEvents& events)
{
    if (reply.from == settings_.callsign)
        return;
    channel_.note_reply(reply.from, now);
    if (!sender_.take(reply, signal, now, events))
        channel_.note_overheard(reply, now);
}

void Link::accept(const Delivery& delivery, Seconds heard_at, const std::function<void()>& store)
{
    const Answer ack = Ack{delivery.signal};
    duplicates_.set_answer(delivery.message, ack);
    try {
        if (store)
            store();
    } catch (...) {
        duplicates_.set_answer(delivery.message, std::nullopt);
        throw;
    }
    receiver_.answer(delivery, ack, heard_at);
}

void Link::reject(const Delivery& delivery, Seconds now)
{
    hold(delivery, now);
    duplicates_.set_answer(delivery.message, Nak{});
    receiver_.answer(delivery, Nak{}, now);
}

void Link::take_report(ByteView packet, const std::optional<std::string>& refusal, Seconds now,
                       LinkEvents& events)
{
    if (channel_.note_report(packet, now))
        sender_.take_report(packet, refusal, events);
}

void Link::abandon_reports(const std::string& cause, Seconds now, LinkEvents& events)
{
    while (const Bytes* const packet = channel_.first_unreported())
        take_report(Bytes(*packet), cause, now, events);
}

void Link::poll(Seconds now, const Stop& stop, LinkEvents& events)
{
    if (channel_.report_due_at() <= now)
        abandon_reports("the radio has held the packet for an hour", now, events);
    receiver_.poll(now, events);
    replies_.poll(now, events);
    sender_.poll(now, stop, events);
}

Seconds Link::next_due() const
{
    return std::min(
        {channel_.report_due_at(), receiver_.next_due(), replies_.next_due(), sender_.next_due()});
}

std::size_t Link::pending() const
{
    return sender_.pending() + replies_.pending() + channel_.unreported_replies();
}

} // namespace nlc::link
