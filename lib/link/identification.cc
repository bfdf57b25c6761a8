#include "link/identification.h"

#include "link/adaptive_packet.h"
#include "link/fragments.h"

namespace nlc::link {
namespace {

/// Short of ten minutes by the wait for a channel.
constexpr Seconds lone_id_interval = 540;
/// After so long a silence, a conversation is taken to be over.
constexpr Seconds closing_silence = 120;

} // namespace

bool Identification::is_due(Seconds now) const
{
    return timing_.adapts() && now - identified_at_ > id_interval;
}

Transmission Identification::ascii_id() const
{
    Transmission id = last_;
    id.packet = wrapped(settings_, pack(StationId{settings_.callsign}));
    // It is for everybody, so it goes no faster than a call.
    const SpeedSet& speeds = *timing_.radio().speeds;
    id.speed = Speed{speeds.usual.mode, std::min(speeds.usual.symbol_rate,
                                                 last_.speed.value_or(speeds.usual).symbol_rate)};
    if (!can_send(id))
        id.speed = speeds.usual;
    return id;
}

Transmission Identification::morse_id() const
{
    Transmission id = last_;
    id.packet = "DE " + settings_.callsign;
    id.speed = Speed{std::string(morse_mode)};
    return id;
}

bool Identification::can_send(const Transmission& id) const
{
    return timing_.airtime(id) <= timing_.longest_transmission();
}

void Identification::accompany(LinkEvents& events, std::size_t first, Seconds now)
{
    for (std::size_t next = first; next < events.size() && timing_.adapts(); ++next) {
        const auto* transmission = std::get_if<Transmission>(&events[next]);
        if (!transmission)
            continue;
        last_ = {{}, {}, transmission->speed, transmission->frequency_hz, transmission->may_move};
        owes_ascii_ = !names_its_sender(unsealed(transmission->packet));
        owes_morse_ = settings_.morse_id && timing_.radio().speeds->morse_airtime;
        if (!owes_ascii_) {
            identified_at_ = now;
        } else if (is_due(now)) {
            if (Transmission id = ascii_id();
                channel_.duty_cycle().allows_at(timing_.airtime(id), 1) <= now) {
                channel_.note_id_sent(id, now);
                events.emplace(events.begin() + static_cast<std::ptrdiff_t>(next++), std::move(id));
                identified_at_ = now;
            }
        }
        sent_at_ = channel_.sent_at();
    }
}

Seconds Identification::due_at(const Transmission& id, Seconds last_time) const
{
    const Seconds wanted_at =
        is_signing_off_ ? -never
                        : std::min(sent_at_ + closing_silence, last_time + lone_id_interval);
    return std::max(wanted_at, channel_.message_at(timing_.airtime(id)));
}

void Identification::poll(Seconds now, LinkEvents& events)
{
    const auto send_if_due = [&](bool& is_owed, Seconds& last_time, Transmission id) {
        if (!can_send(id)) {
            is_owed = false;
        } else if (due_at(id, last_time) <= now) {
            channel_.note_id_sent(id, now);
            events.emplace_back(std::move(id));
            is_owed = false;
            last_time = now;
        }
    };
    if (!timing_.adapts())
        owes_ascii_ = owes_morse_ = false;
    if (owes_ascii_)
        send_if_due(owes_ascii_, identified_at_, ascii_id());
    if (owes_morse_)
        send_if_due(owes_morse_, morse_at_, morse_id());
    is_signing_off_ = is_signing_off_ && (owes_ascii_ || owes_morse_);
}

Seconds Identification::next_due() const
{
    if (!timing_.adapts())
        return never;
    return std::min(owes_ascii_ ? due_at(ascii_id(), identified_at_) : never,
                    owes_morse_ ? due_at(morse_id(), morse_at_) : never);
}

} // namespace nlc::link
