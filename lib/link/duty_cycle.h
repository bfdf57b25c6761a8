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

    /// Whether a message's packet that takes so long can ever be sent.
    bool has_room_for(Seconds airtime) const;
    /// From when such a packet keeps within `share` of the limit.
    Seconds allows_at(Seconds airtime, double share) const;
    /// A packet that `continues` a transmission costs no turnaround.
    void spend(Seconds airtime, bool continues, Seconds now);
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
    Seconds cost_of(Seconds airtime) const;

    DutyLimit limit_;
    const Timing& timing_;
    /// The oldest first.
    std::deque<Spent> spent_;
};

} // namespace nlc::link
