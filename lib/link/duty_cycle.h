#pragma once

#include "link/timing.h"

#include <deque>

namespace nlc::link {

/// Keeps the time on the air, in every window of the settings' length, within their share.
class DutyCycle {
public:
    /// Messages leave the rest for replies.
    static constexpr double share_for_messages = 0.9;

    /// Throws InputError if the limit leaves no room for a packet of `mtu` bytes.
    explicit DutyCycle(const Settings& settings);

    /// From when a packet of this size keeps within `share` of the limit.
    Seconds allows_at(std::size_t bytes, double share) const;
    void spend(std::size_t bytes, Seconds now);

private:
    struct Spent {
        Seconds first_end, last_end;
        Seconds amount;
    };

    bool has_limit() const { return settings_.duty_cycle < 1; }
    Seconds limit() const { return settings_.duty_cycle * settings_.duty_window; }
    /// The transmitter may be on for all of the turnaround.
    Seconds cost_of(std::size_t bytes) const;

    const Settings& settings_;
    /// The oldest first.
    std::deque<Spent> spent_;
};

} // namespace nlc::link
