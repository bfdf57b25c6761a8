#pragma once

#include "link/link_state.h"

namespace nlc::link {

/// Turns a numbered payload into the packets of each try. A new one has the first try planned.
class Fragmenter {
public:
    virtual ~Fragmenter() = default;

    /// Whether the planned try has packets left, and whether some of it has gone.
    virtual bool has_packets() const = 0;
    virtual bool is_in_try() const = 0;
    /// Of the packet that would go next.
    virtual Seconds next_airtime() const = 0;
    /// As much of the try as one turn allows, noted at the channel. `has_more` says that other
    /// messages wait behind it. Nothing, if it has made a new plan that must wait.
    virtual std::vector<Transmission> send_turn(bool has_more, Seconds now) = 0;

    /// From the end of the try: until a prompt reply is over, and until it is taken for lost.
    virtual Seconds time_to_reply() const = 0;
    virtual Seconds ack_timeout() const = 0;
    /// No reply came, so many times in a row. Plans the next try, and returns the backoff.
    virtual Seconds plan_repeat(unsigned failures, Seconds now) = 0;

    /// Whether more than a poll has gone, and whether the receiver may have it all.
    virtual bool has_sent_content() const = 0;
    virtual bool may_have_arrived() const = 0;
};

} // namespace nlc::link
