#include "link/channel_access.h"

#include "link/sequence_numbers.h"

#include <algorithm>
#include <bitset>
#include <utility>

namespace nlc::link {
namespace {

/// The contention window has more slots the more stations have been heard lately.
constexpr double least_slots = 2;
constexpr double slots_per_neighbour = 1.5;
constexpr std::size_t max_neighbours = 16;
constexpr Seconds neighbour_time = 120;

/// A station that was heard so long ago may still want the channel.
constexpr Seconds net_time = 1800;
constexpr double least_aloha_stations = 4, airtimes_per_aloha_station = 2;
constexpr Seconds longest_aloha_backoff = 600;

/// In exchanges. On a quiet channel a loss is a fade, and a long backoff would only delay. Each
/// transmission of another's within `load_span` raises the ceiling.
constexpr double quiet_backoff_ceiling = 8;
constexpr double ceiling_per_transmission = 8;
constexpr double load_span = 128;
constexpr std::size_t max_counted_transmissions = 32;

/// After this long on the air, a station lets others have a turn.
constexpr Seconds longest_turn = 10;

/// However many turns follow each other without contention, others get a chance after this long.
constexpr Seconds longest_run = 45;

/// On a crowded band a gap may never come.
constexpr Seconds occupied_patience = 10;

/// A `busy` that never ends, as when a receiver fails, must not silence the station for good.
constexpr Seconds least_busy_patience = 30;

} // namespace

ChannelAccess::ChannelAccess(const LinkSettings& settings, const Timing& timing)
    : timing_(timing), duty_cycle_(settings.duty, timing),
      random_(settings.seed ? *settings.seed : std::random_device()()), neighbours_(max_neighbours)
{
}

void ChannelAccess::set_busy(bool busy, Seconds now)
{
    has_busy_signal_ = true;
    if (busy) {
        agreed_wait_.reset();
        // The reply to our own packet is no sign of contention.
        if (busy_until_ <= now && now > awaiting_until_ + timing_.slot())
            note_traffic(now);
        busy_until_ = now + least_busy_patience + timing_.radio().airtime(max_packet_bytes);
    } else if (busy_until_ > now) {
        busy_until_ = now;
        if (now - heard_at_ > timing_.slot())
            garbled_at_[0] = std::exchange(garbled_at_[1], now);
        const bool may_be_answered = now - reply_heard_at_ > timing_.slot();
        contend_from(now + timing_.turnaround() + (may_be_answered ? timing_.slot() : 0));
    }
}

void ChannelAccess::set_occupied(bool is_occupied, Seconds now)
{
    if (is_occupied == occupied_since_.has_value())
        return;
    occupied_since_ = is_occupied ? std::optional(now) : std::nullopt;
    if (is_occupied)
        agreed_wait_.reset();
    else if (!agreed_wait_)
        contend_from(now);
}

void ChannelAccess::note_heard(const std::string& sender, Seconds now)
{
    neighbours_.use(sender, now) = now;
    heard_at_ = now;
    // The packet may come just after the end of `busy`.
    if (now - garbled_at_[1] < timing_.slot())
        garbled_at_[1] = std::exchange(garbled_at_[0], -never);
    // Nothing else corrects our guess at the queue of a modem that we know nothing about.
    if (!senses_carrier())
        sent_at_ = std::min(sent_at_, now);
}

void ChannelAccess::note_reply(const std::string& sender, Seconds now)
{
    note_heard(sender, now);
    reply_heard_at_ = now;
    // Nobody answers a reply, but its sender needs time to listen again.
    clear_at_ = now + timing_.turnaround();
}

void ChannelAccess::note_unnamed_reply(Seconds now)
{
    // It may be the echo of our own, or a late copy.
    if (now > sent_at_ + longest_turn)
        note_heard("", now);
    reply_heard_at_ = now;
    clear_at_ = now + timing_.turnaround();
}

void ChannelAccess::note_overheard(const Data& data, Seconds now)
{
    note_overheard(now + timing_.to_be_answered(data.to), now);
}

void ChannelAccess::note_overheard(Seconds until, Seconds now)
{
    data_overheard_at_ = now;
    if (!has_busy_signal_)
        note_traffic(now);
    agreed_wait_.reset();
    contend_from(until);
}

void ChannelAccess::note_overheard(const Reply& reply, Seconds now)
{
    if (now - data_overheard_at_ < longest_turn + timing_.to_be_answered(reply.from))
        return;
    // It answers a hidden node, whose packets we cannot sense, so the reply stands for them too.
    note_traffic(now);
    // Like a CTS, a request for fragments reserves the channel for them.
    if (const auto* ack = std::get_if<SelectiveAck>(&reply.answer)) {
        const std::size_t asked_for =
            window_fragments - std::bitset<window_fragments>(ack->held).count();
        leave_room_for(reply.from, now + asked_for * timing_.to_send(timing_.mtu()));
    }
}

void ChannelAccess::leave_room_for(const std::string& peer, Seconds now)
{
    contend_from(now + timing_.to_be_answered(peer));
}

void ChannelAccess::note_answered(Seconds now)
{
    sent_at_ = std::min(sent_at_, now);
    awaiting_until_ = -never;
}

void ChannelAccess::take_turn(Seconds now, Seconds peers_slot)
{
    if (neighbours_at(now, neighbour_time) > 1)
        return;
    // Long enough to notice a peer that has waited as `yield_turn` says.
    agreed_wait_ = now - run_began_ > longest_run ? 2 * peers_slot + timing_.slot() : 0;
}

void ChannelAccess::yield_turn(Seconds now, Seconds peers_slot)
{
    run_began_ = never;
    if (neighbours_at(now, neighbour_time) <= 1)
        agreed_wait_ = peers_slot + random_up_to(timing_.slot());
}

bool ChannelAccess::is_contended(Seconds now) const
{
    return neighbours_at(now, net_time) > 1 || now - garbled_at_[0] < neighbour_time;
}

Seconds ChannelAccess::aloha_backoff(Seconds airtime, Seconds now)
{
    const double stations = std::max<double>(neighbours_at(now, net_time), least_aloha_stations);
    const double spread = is_contended(now) ? airtimes_per_aloha_station * stations : 1;
    return random_up_to(std::min(spread * airtime, longest_aloha_backoff));
}

Seconds ChannelAccess::idle_at() const
{
    return unreported_.empty() ? std::max(busy_until_, sent_at_) : never;
}

Seconds ChannelAccess::reply_at(Seconds airtime) const
{
    const Seconds allowed_at = duty_cycle_.allows_at(airtime, 1);
    return senses_carrier() ? std::max(allowed_at, idle_at()) : allowed_at;
}

Seconds ChannelAccess::message_at(Seconds airtime) const
{
    const Seconds allowed_at = duty_cycle_.allows_at(airtime, DutyCycle::share_for_messages);
    if (!senses_carrier())
        return allowed_at;
    // With an agreed wait, what still seems to be there is the peer's last packet.
    const Seconds unoccupied_at =
        occupied_since_ && !agreed_wait_ ? *occupied_since_ + occupied_patience : -never;
    return std::max({allowed_at, idle_at(), awaiting_until_, unoccupied_at,
                     clear_at_ + agreed_wait_.value_or(contention_wait_)});
}

bool ChannelAccess::has_room_for_fragment(Seconds airtime, Seconds now) const
{
    const bool is_allowed = duty_cycle_.allows_at(airtime, DutyCycle::share_for_messages) <= now;
    return is_allowed && (!senses_carrier() || sent_at_ - now < longest_turn);
}

void ChannelAccess::note_reply_sent(const Transmission& reply, Seconds now)
{
    note_sent(reply, true, now);
    agreed_wait_.reset();
    run_began_ = never;
    contend_from(sent_at_);
}

void ChannelAccess::note_message_sent(const Transmission& message, Seconds now)
{
    if (now > sent_at_ + timing_.slot())
        turn_began_ = now;
    if (now >= sent_at_ && agreed_wait_ != 0)
        run_began_ = now;
    run_began_ = std::min(run_began_, now);
    agreed_wait_.reset();
    note_sent(message, false, now);
    if (sent_at_ - turn_began_ > longest_turn)
        contend_from(sent_at_ + timing_.turnaround() + timing_.slot());
}

void ChannelAccess::await(Seconds time_to_reply)
{
    awaiting_until_ = sent_at_ + time_to_reply + timing_.slot();
}

void ChannelAccess::note_sent(const Transmission& transmission, bool is_reply, Seconds now)
{
    // A radio that adapts sends what it is given at one time in one keying.
    const bool continues = timing_.adapts() && now == std::exchange(handed_over_at_, now);
    duty_cycle_.spend(timing_.airtime(transmission), continues, now);
    const Seconds duration = timing_.to_send(transmission) - (continues ? timing_.turnaround() : 0);
    sent_at_ = std::max(sent_at_, now) + duration;
    // A modem that took many packets at once may be far faster than we think.
    if (!senses_carrier())
        sent_at_ = std::min(sent_at_, now + window_fragments * timing_.to_send(timing_.mtu()));
    if (timing_.radio().reports_sent)
        unreported_.push_back({transmission.packet, now, duration, is_reply});
}

bool ChannelAccess::note_report(ByteView packet, Seconds now)
{
    const auto found = std::find_if(unreported_.begin(), unreported_.end(),
                                    [&](const Unreported& one) { return one.packet == packet; });
    if (found == unreported_.end())
        return false;
    duty_cycle_.note_sent(found->since, now);
    unreported_.erase(found);
    last_report_at_ = now;
    // An earlier report proves nothing: a KISS modem or a stream's buffer may still hold the
    // packet.
    if (now > sent_at_) {
        if (clear_at_ >= sent_at_)
            clear_at_ += now - sent_at_;
        sent_at_ = now;
    }
    return true;
}

const Bytes* ChannelAccess::first_unreported() const
{
    return unreported_.empty() ? nullptr : &unreported_.front().packet;
}

std::size_t ChannelAccess::unreported_replies() const
{
    return std::count_if(unreported_.begin(), unreported_.end(),
                         [](const Unreported& one) { return one.is_reply; });
}

Seconds ChannelAccess::report_due_at() const
{
    if (unreported_.empty())
        return never;
    // Long, since a packet with a `tx_time` waits in the radio.
    const Unreported& first = unreported_.front();
    return std::max(first.since, last_report_at_) + first.duration + longest_stall;
}

Seconds ChannelAccess::backoff(unsigned failures, Seconds exchange, Seconds now)
{
    const auto load = traffic_.end() - std::lower_bound(traffic_.begin(), traffic_.end(),
                                                        now - load_span * exchange);
    const double ceiling = quiet_backoff_ceiling + ceiling_per_transmission * load;
    return random_up_to(exchange * std::min(std::exp2(failures), ceiling));
}

void ChannelAccess::note_traffic(Seconds now)
{
    if (traffic_.size() == max_counted_transmissions)
        traffic_.pop_front();
    traffic_.push_back(now);
}

void ChannelAccess::contend_from(Seconds clear_at)
{
    // The greater of several draws would crowd the last slots, so each replaces the one before.
    clear_at_ = std::max(clear_at_, clear_at);
    contention_wait_ = random_up_to(
        std::max(least_slots, slots_per_neighbour * neighbours_at(clear_at, neighbour_time)) *
        timing_.slot());
}

std::ptrdiff_t ChannelAccess::neighbours_at(Seconds time, Seconds within) const
{
    const auto is_recent = [=](const auto& heard) { return time - heard.second < within; };
    const auto& heard = neighbours_.entries();
    return std::count_if(heard.begin(), heard.end(), is_recent);
}

Seconds ChannelAccess::random_up_to(Seconds longest)
{
    // The standard distributions differ between libraries, and seeded tests must not.
    return longest * static_cast<double>(random_()) / std::mt19937::max();
}

} // namespace nlc::link
