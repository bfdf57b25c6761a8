#include "link/duty_cycle.h"

#include <nlc/error.h>

#include <algorithm>

namespace nlc::link {
namespace {

/// Packets that are close together share an entry, which expires with the last of them.
constexpr double entries_per_window = 256;

} // namespace

DutyCycle::DutyCycle(const Settings& settings) : settings_(settings)
{
    if (has_limit() && cost_of(settings.mtu) > share_for_messages * limit())
        throw InputError("duty_cycle leaves no time for a packet of mtu bytes in duty_window; "
                         "raise one of them, or lower mtu");
}

Seconds DutyCycle::cost_of(std::size_t bytes) const
{
    return settings_.airtime(bytes) + settings_.turnaround;
}

Seconds DutyCycle::allows_at(std::size_t bytes, double share) const
{
    Seconds room = share * limit() - cost_of(bytes);
    for (auto entry = spent_.rbegin(); entry != spent_.rend(); ++entry) {
        room -= entry->amount;
        if (room < 0)
            return entry->last_end + settings_.duty_window;
    }
    return -never;
}

void DutyCycle::spend(std::size_t bytes, Seconds now)
{
    if (!has_limit())
        return;
    const Seconds amount = cost_of(bytes);
    // The modem may still be sending earlier packets.
    const Seconds end = amount + (spent_.empty() ? now : std::max(now, spent_.back().last_end));
    if (spent_.empty() ||
        end - spent_.back().first_end > settings_.duty_window / entries_per_window)
        spent_.push_back({end, end, 0});
    spent_.back().last_end = end;
    spent_.back().amount += amount;
    while (spent_.front().last_end + settings_.duty_window < now)
        spent_.pop_front();
}

} // namespace nlc::link
