#pragma once

#include "link/timing.h"

#include <deque>

namespace nlc::link {

/// Keeps the time on the air within the limit's share of a sliding window.
class DutyCycle {
public:
    /// Messages leave the rest for replies.
    static constexpr double share_for_messages = 0.9;

    DutyCycle(DutyLimit limit, const Timing& timing) : limit_(limit), timing_(timing) {}

    /// Whether a message's packet of this size can ever be sent.
    bool has_room_for(std::size_t bytes) const;
    /// From when a packet of this size keeps within `share` of the limit.
    Seconds allows_at(std::size_t bytes, double share) const;
    void spend(std::size_t bytes, Seconds now);
    /// A packet that was handed over at `since` has left only `now`, and so counts for longer.
    void note_sent(Seconds since, Seconds now);

private:
    struct Spent {
        Seconds first_end, last_end;
        Seconds amount;
    };

    bool has_limit() const { return limit_.share < 1; }
    Seconds budget() const { return limit_.share * limit_.window; }
    /// The transmitter may be on for all of the turnaround.
    Seconds cost_of(std::size_t bytes) const;

    DutyLimit limit_;
    const Timing& timing_;
    /// The oldest first.
    std::deque<Spent> spent_;
};

} // namespace nlc::link
