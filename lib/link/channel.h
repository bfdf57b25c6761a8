#pragma once

#include "link/duty_cycle.h"
#include "link/recent.h"

#include <random>

namespace nlc::link {

/// Decides when the station may transmit. Replies go as soon as the channel is clear; messages
/// leave a gap for those, and then wait a random time.
class Channel {
public:
    Channel(const Settings& settings, const Timing& timing);

    void take_turns() { takes_turns_ = true; }
    void set_busy(bool busy, Seconds now);

    /// Any packet of another station's was heard.
    void note_heard(const std::string& sender, Seconds now);
    /// It was a reply, to us or to another.
    void note_reply(const std::string& sender, Seconds now);
    /// A packet asked `peer` for a reply, which we might not hear.
    void leave_room_for(const std::string& peer, Seconds now);
    /// Our last packet was answered, so it has left the air.
    void note_answered(Seconds now);

    Seconds reply_at(std::size_t bytes) const;
    Seconds message_at(std::size_t bytes) const;
    /// Whether a further part may go in the turn that `now` began.
    bool has_room_for_part(std::size_t bytes, Seconds now) const;

    /// These return the event for the modem.
    Transmission send_reply(Bytes packet, Seconds now);
    Transmission send_message(Bytes packet, Seconds now);
    /// Sends no message until `peer` has had time to answer the last.
    void await(const std::string& peer);

    /// When all that it was given should have left the air.
    Seconds sent_at() const { return sent_at_; }
    /// A random time up to `longest`.
    Seconds random_wait(Seconds longest);

private:
    Transmission send(Bytes packet, Seconds now);
    void contend_from(Seconds clear_at);
    double slots_at(Seconds time) const;

    const Settings& settings_;
    const Timing& timing_;
    DutyCycle duty_cycle_;
    std::mt19937 random_;
    /// When each was last heard.
    Recent<std::string, Seconds> neighbours_;
    bool takes_turns_ = false;
    Seconds busy_until_ = -never;
    Seconds sent_at_ = -never;
    Seconds awaiting_until_ = -never;
    /// When others' packets and replies are over, and how much longer a message waits.
    Seconds clear_at_ = -never;
    Seconds random_wait_ = 0;
    Seconds reply_heard_at_ = -never;
    Seconds turn_began_ = -never;
};

} // namespace nlc::link
