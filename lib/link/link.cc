#include "link/link.h"

#include "coding/bytes.h"
#include "coding/packet_mark.h"
#include "coding/seal.h"

#include <fmt/core.h>

#include <algorithm>

namespace nlc::link {
namespace {

constexpr std::size_t least_mtu = 16;
/// Room for a named header with the longest call signs, a seal, and some content.
constexpr std::size_t least_adaptive_mtu = 64;

/// A named reply takes about so many times as long as a short one.
constexpr double named_reply_stretch = 2;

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
    settings.arq.adaptive_mtu = std::clamp(arq.adaptive_mtu, least_adaptive_mtu, max_packet_bytes);
    return settings;
}

RadioProfile checked(RadioProfile radio)
{
    require_setting(radio.airtime != nullptr, "a station needs its modem's airtime");
    require_setting(is_duration(radio.turnaround), "turnaround must be 0 to 3600 seconds");
    require_setting(is_duration(radio.sense_time), "sense_time must be 0 to 3600 seconds");
    require_setting(radio.mtu >= least_mtu, "a radio's mtu must be at least 16 bytes");
    const SpeedSet* const speeds = radio.speeds.get();
    require_setting(!speeds || (speeds->airtime && speeds->required_snr_db &&
                                speeds->crest_factor_db && speeds->longest_transmission > 0),
                    "a radio's speeds need their airtime, required SNR and crest factor");
    return radio;
}

} // namespace

Link::Link(LinkSettings settings, RadioProfile radio, ByteView memory)
    : state_(checked(std::move(settings)), checked(std::move(radio)), memory)
{
    require_setting(channel_.duty_cycle().has_room_for(timing_.airtime(timing_.mtu())),
                    "duty_cycle leaves no time for a packet of mtu bytes in duty_window; "
                    "raise one of them, or lower mtu");
}

void Link::start(Seconds now)
{
    duplicates_.start(now);
    sender_.start(now);
}

void Link::set_radio(RadioProfile radio, LinkEvents& events)
{
    const bool adapted = timing_.adapts();
    timing_.set_radio(checked(std::move(radio)));
    if (adapted && !timing_.adapts())
        sender_.abandon_adaptive(events);
}

void Link::set_broadcast_speed(std::optional<Speed> speed)
{
    if (speed) {
        require_setting(timing_.adapts(), "this radio's speed is set at the radio");
        const std::vector<Speed>& choices = timing_.radio().speeds->choices;
        require_setting(std::count(choices.begin(), choices.end(), *speed) > 0 &&
                            std::isfinite(timing_.radio().speeds->required_snr_db(timing_.mtu(),
                                                                                  *speed, false)),
                        "the radio cannot broadcast in that mode at that symbol rate");
    }
    state_.broadcast_speed = std::move(speed);
}

std::string Link::checked_addressee(std::string_view to) const
{
    if (settings_.listen)
        throw InputError(settings_.callsign.empty() ? "a station needs a call sign to transmit"
                                                    : "a listening station does not transmit");
    std::string addressee = checked_callsign(to);
    if (is_own(addressee))
        throw InputError("the message is addressed to this station itself");
    return addressee;
}

bool Link::is_for_link(ByteView bytes) const
{
    return (settings_.seal && !is_sealed(bytes)) || is_packet(unsealed(bytes));
}

std::optional<Delivery> Link::hear(ByteView bytes, const std::optional<Signal>& signal, Seconds now,
                                   LinkEvents& events, bool replies_only)
{
    const auto refuse = [&](std::string cause) {
        if (!replies_only)
            events.emplace_back(Unreadable{"", std::move(cause)});
        return std::nullopt;
    };
    if (settings_.seal && !is_sealed(bytes))
        return refuse("packet is not sealed, and this station takes no other");
    try {
        const ByteView inner = unsealed(bytes);
        const Reception reception{receipt_of(inner), bytes.size(), signal, now,
                                  names_its_sender(inner)};
        if (!inner.empty() && inner.front() == adaptive_packet_mark) {
            AdaptivePacket packet = unpack_adaptive(inner);
            if (const auto* reply = std::get_if<AdaptiveReply>(&packet))
                take(*reply, inner, reception, events);
            else if (const auto* id = std::get_if<StationId>(&packet))
                take(*id, reception);
            else if (!replies_only)
                return take(std::get<AdaptiveData>(std::move(packet)), inner, reception, events);
        } else if (Packet packet = unpack(inner); std::holds_alternative<Reply>(packet)) {
            take(std::get<Reply>(packet), reception, events);
        } else if (!replies_only && std::holds_alternative<Datagram>(packet)) {
            events.emplace_back(std::get<Datagram>(std::move(packet)));
        } else if (!replies_only) {
            return take(std::get<Data>(std::move(packet)), reception, events);
        }
    } catch (const FormatError& error) {
        return refuse(fmt::format("packet is damaged: {}", error.what()));
    }
    return std::nullopt;
}

bool Link::is_own(const std::string& callsign) const
{
    return !settings_.listen && station_of(callsign) == station_of(settings_.callsign);
}

Peer* Link::measure(const std::string& from, const Reception& reception)
{
    if (!timing_.adapts() || settings_.listen)
        return nullptr;
    Peer& peer = state_.peers[from];
    if (reception.names_its_sender)
        peer.identified_at = reception.now;
    if (const auto& signal = reception.signal;
        signal && signal->speed && std::isfinite(signal->snr_db)) {
        peer.path.note_heard(path_shown_by(*signal, *timing_.radio().speeds),
                             timing_.airtime(reception.packet_bytes, signal->speed), reception.now);
    }
    return &peer;
}

/// The sender is an older station, or one that adapts and does not know that we do. An ID tells it.
void Link::note_fixed_format(Peer& peer, const Reception& reception)
{
    const bool seemed_to_adapt = peer.kind == Peer::Kind::adaptive;
    if (seemed_to_adapt || reception.now - peer.told_at > id_interval) {
        state_.identification.make_due();
        peer.told_at = reception.now;
    }
    if (seemed_to_adapt)
        peer.kind = Peer::Kind::unknown;
    else
        peer.note_fixed(reception.now);
}

std::optional<Delivery> Link::take(Data data, const Reception& reception, LinkEvents& events)
{
    if (is_own(data.from))
        return std::nullopt;
    channel_.note_heard(station_of(data.from), reception.now);
    Peer* const peer = measure(data.from, reception);
    if (peer && (is_own(data.to) || peer->kind != Peer::Kind::adaptive) && reception.signal) {
        peer->fixed_speed = timing_.speed_matching(reception.signal);
        peer->fixed_frequency_hz = reception.signal->frequency_hz;
    }
    if (is_own(data.to)) {
        data.to = settings_.callsign;
        if (peer)
            note_fixed_format(*peer, reception);
    } else if (!data.to.empty() && !settings_.listen) {
        channel_.note_overheard(data, reception.now);
        return std::nullopt;
    }
    return receiver_.take(data, reception, events);
}

std::optional<Delivery> Link::take(AdaptiveData data, ByteView packet, Reception reception,
                                   LinkEvents& events)
{
    const Seconds now = reception.now;
    const Seconds rest_of_turn = data.segment ? data.segment->rest_of_turn : 0;
    if (!data.is_named)
        data.name = contexts_.name_of(packet).value_or(MessageName());
    MessageName& name = data.name;
    const bool is_known = !name.from.empty();
    if (is_known && is_own(name.from))
        return std::nullopt;
    channel_.note_heard(station_of(name.from), now);
    if (Peer* const peer = is_known ? measure(name.from, reception) : nullptr) {
        peer->kind = Peer::Kind::adaptive;
        if (data.is_named)
            peer->least_duration_code = data.least_duration_code;
    }

    // A station that does not adapt stays silent, and so is sent version 1's packets.
    const bool is_for_us = is_known && is_own(name.to);
    if (is_for_us && !timing_.adapts())
        return std::nullopt;
    if (is_for_us) {
        name.to = settings_.callsign;
    } else if (!is_known || !settings_.listen) {
        if (is_known)
            contexts_.set(name);
        const Seconds reply =
            duration_of(data.duration_code) * (data.is_named ? named_reply_stretch : 1);
        channel_.note_overheard(now + rest_of_turn + 2 * timing_.turnaround() + reply, now);
        return std::nullopt;
    }
    reception.terms = AdaptiveTerms{data.duration_code, data.is_named,
                                    data.segment && data.segment->has_more, rest_of_turn};
    return receiver_.take(data, reception, events);
}

void Link::take(const Reply& reply, const Reception& reception, LinkEvents& events)
{
    if (is_own(reply.from))
        return;
    channel_.note_reply(station_of(reply.from), reception.now);
    measure(reply.from, reception);
    if (!sender_.take(reply, reception.signal, reception.now, events))
        channel_.note_overheard(reply, reception.now);
}

void Link::take(const AdaptiveReply& reply, ByteView packet, const Reception& reception,
                LinkEvents& events)
{
    const Seconds now = reception.now;
    const std::optional<Introduction>& introduction = reply.introduction;
    Transfer* const transfer = sender_.answered_by(TagCheck(packet));
    if (!transfer && !introduction)
        return channel_.note_unnamed_reply(now);
    const std::string from = introduction ? introduction->from : transfer->to();
    if (is_own(from))
        return;
    channel_.note_reply(station_of(from), now);
    if (Peer* const peer = measure(from, reception)) {
        peer->kind = Peer::Kind::adaptive;
        if (transfer && reply.path)
            peer->path.note_report(*reply.path, now);
        if (introduction)
            peer->least_duration_code = introduction->least_duration_code;
    }
    const std::optional<std::string> to =
        transfer ? settings_.callsign : contexts_.last_to_write_to(from);
    if (introduction && to)
        contexts_.set({from, *to, introduction->last_number});
    if (transfer)
        sender_.take(*transfer, reply, reception.signal, now, events);
}

void Link::take(const StationId& id, const Reception& reception)
{
    if (is_own(id.from))
        return;
    channel_.note_heard(station_of(id.from), reception.now);
    if (Peer* const peer = measure(id.from, reception))
        peer->kind = Peer::Kind::adaptive;
}

void Link::accept(const Delivery& delivery, Seconds heard_at, std::uint32_t unreadable,
                  const std::function<void()>& store)
{
    const Answer ack = unreadable ? Answer(Nak{unreadable}) : Ack{delivery.signal};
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
    std::size_t first = events.size();
    replies_.poll(now, events);
    state_.identification.accompany(events, first, now);
    state_.identification.poll(now, events);
    first = events.size();
    sender_.poll(now, stop, events);
    state_.identification.accompany(events, first, now);
}

Seconds Link::next_due() const
{
    return std::min({channel_.report_due_at(), receiver_.next_due(), replies_.next_due(),
                     sender_.next_due(), state_.identification.next_due()});
}

std::size_t Link::pending() const
{
    return sender_.pending() + replies_.pending() + channel_.unreported_replies() +
           state_.identification.pending();
}

} // namespace nlc::link
