#include "link/channel.h"

#include "link/packet.h"

#include <algorithm>

namespace nlc::link {
namespace {

/// A slot is the time in which two stations can both begin without noticing each other. The
/// random wait has more of them the more stations have been heard lately.
constexpr double least_slots = 2;
constexpr double slots_per_neighbour = 1.5;
constexpr std::size_t max_neighbours = 16;
constexpr Seconds neighbour_time = 120;

/// After this long on the air, a station lets others have a turn.
constexpr Seconds longest_turn = 10;

/// A `busy` that never ends, as when a receiver fails, must not silence the station for good.
constexpr Seconds least_busy_patience = 30;
constexpr std::size_t longest_foreign_packet = 4096;

} // namespace

Channel::Channel(const Settings& settings, const Timing& timing)
    : settings_(settings), timing_(timing), duty_cycle_(settings), random_(settings.seed),
      neighbours_(max_neighbours)
{
}

void Channel::set_busy(bool busy, Seconds now)
{
    take_turns();
    if (busy) {
        busy_until_ = now + least_busy_patience + settings_.airtime(longest_foreign_packet);
    } else if (busy_until_ > now) {
        busy_until_ = now;
        const bool may_be_answered = now - reply_heard_at_ > timing_.to_be_noticed();
        contend_from(now + timing_.turnaround() + (may_be_answered ? timing_.to_be_noticed() : 0));
    }
}

void Channel::note_heard(const std::string& sender, Seconds now)
{
    neighbours_.use(sender, now) = now;
    // Nothing else corrects our guess at the queue of a modem that we know nothing about.
    if (!takes_turns_)
        sent_at_ = std::min(sent_at_, now);
}

void Channel::note_reply(const std::string& sender, Seconds now)
{
    note_heard(sender, now);
    reply_heard_at_ = now;
    // Nobody answers a reply, but its sender needs time to listen again.
    clear_at_ = now + timing_.turnaround();
}

void Channel::leave_room_for(const std::string& peer, Seconds now)
{
    contend_from(now + timing_.to_be_answered(peer));
}

void Channel::note_answered(Seconds now)
{
    sent_at_ = std::min(sent_at_, now);
    awaiting_until_ = -never;
}

Seconds Channel::reply_at(std::size_t bytes) const
{
    const Seconds allowed_at = duty_cycle_.allows_at(bytes, 1);
    return takes_turns_ ? std::max({allowed_at, busy_until_, sent_at_}) : allowed_at;
}

Seconds Channel::message_at(std::size_t bytes) const
{
    const Seconds allowed_at = duty_cycle_.allows_at(bytes, DutyCycle::share_for_messages);
    if (!takes_turns_)
        return allowed_at;
    return std::max({allowed_at, busy_until_, sent_at_, awaiting_until_, clear_at_ + random_wait_});
}

bool Channel::has_room_for_part(std::size_t bytes, Seconds now) const
{
    const bool is_allowed = duty_cycle_.allows_at(bytes, DutyCycle::share_for_messages) <= now;
    return is_allowed && (!takes_turns_ || sent_at_ - now < longest_turn);
}

Transmission Channel::send_reply(Bytes packet, Seconds now)
{
    Transmission transmission = send(std::move(packet), now);
    contend_from(sent_at_);
    return transmission;
}

Transmission Channel::send_message(Bytes packet, Seconds now)
{
    if (now > sent_at_ + timing_.to_be_noticed())
        turn_began_ = now;
    Transmission transmission = send(std::move(packet), now);
    if (sent_at_ - turn_began_ > longest_turn)
        contend_from(sent_at_ + timing_.turnaround() + timing_.to_be_noticed());
    return transmission;
}

void Channel::await(const std::string& peer)
{
    awaiting_until_ = sent_at_ + timing_.to_be_answered(peer) + timing_.to_be_noticed();
}

Transmission Channel::send(Bytes packet, Seconds now)
{
    duty_cycle_.spend(packet.size(), now);
    sent_at_ = std::max(sent_at_, now) + timing_.to_send(packet.size());
    // A modem that took many packets at once may be far faster than we think.
    if (!takes_turns_)
        sent_at_ = std::min(sent_at_, now + group_parts * timing_.to_send(settings_.mtu));
    return {std::move(packet), std::nullopt};
}

Seconds Channel::random_wait(Seconds longest)
{
    // The standard distributions differ between libraries, and seeded tests must not.
    return longest * static_cast<double>(random_()) / std::mt19937::max();
}

void Channel::contend_from(Seconds clear_at)
{
    // The greater of several draws would crowd the last slots, so each replaces the one before.
    clear_at_ = std::max(clear_at_, clear_at);
    random_wait_ = random_wait(slots_at(clear_at) * timing_.to_be_noticed());
}

double Channel::slots_at(Seconds time) const
{
    const auto is_recent = [time](const auto& heard) {
        return time - heard.second < neighbour_time;
    };
    const auto& heard = neighbours_.entries();
    return std::max(least_slots,
                    slots_per_neighbour * std::count_if(heard.begin(), heard.end(), is_recent));
}

} // namespace nlc::link
