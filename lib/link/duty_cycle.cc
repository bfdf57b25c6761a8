#include "link/duty_cycle.h"

#include <algorithm>

namespace nlc::link {
namespace {

/// Packets that are close together share an entry, which expires with the last of them.
constexpr double entries_per_window = 256;

} // namespace

Seconds DutyCycle::cost_of(Seconds airtime) const { return airtime + timing_.radio().turnaround; }

bool DutyCycle::has_room_for(Seconds airtime) const
{
    return !has_limit() || cost_of(airtime) <= share_for_messages * budget();
}

Seconds DutyCycle::allows_at(Seconds airtime, double share) const
{
    if (spent_.empty())
        return -never;
    Seconds room = share * budget() - cost_of(airtime);
    for (auto entry = spent_.rbegin(); entry != spent_.rend(); ++entry) {
        room -= entry->amount;
        if (room < 0)
            return entry->last_end + limit_.window;
    }
    return -never;
}

void DutyCycle::spend(Seconds airtime, bool continues, Seconds now)
{
    if (!has_limit())
        return;
    const Seconds amount = continues ? airtime : cost_of(airtime);
    // The modem may still be sending earlier packets.
    const Seconds end = amount + (spent_.empty() ? now : std::max(now, spent_.back().last_end));
    if (spent_.empty() || end - spent_.back().first_end > limit_.window / entries_per_window)
        spent_.push_back({end, end, 0});
    spent_.back().last_end = end;
    spent_.back().amount += amount;
    while (spent_.front().last_end + limit_.window < now)
        spent_.pop_front();
}

void DutyCycle::note_sent(Seconds since, Seconds now)
{
    for (auto entry = spent_.rbegin(); entry != spent_.rend() && entry->last_end >= since; ++entry)
        entry->last_end = std::max(entry->last_end, now);
}

} // namespace nlc::link
