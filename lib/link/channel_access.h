#pragma once

#include "link/duty_cycle.h"
#include "link/lru_map.h"
#include "link/packet.h"

#include <random>

namespace nlc::link {

/// CSMA/CA, within the duty cycle. Replies go as soon as the channel is clear; messages leave a gap
/// for those, and then wait a random number of slots.
class ChannelAccess {
public:
    ChannelAccess(const LinkSettings& settings, const Timing& timing);

    /// This turns carrier sense on, whatever the radio's profile says.
    void set_busy(bool busy, Seconds now);

    /// Whether a signal that may not be ours is in the way. Messages wait a while for it to end.
    void set_occupied(bool is_occupied, Seconds now);

    /// Any packet of another station's was heard.
    void note_heard(const std::string& sender, Seconds now);
    /// It was a reply, to us or to another.
    void note_reply(const std::string& sender, Seconds now);
    /// It was a short reply to somebody else.
    void note_unnamed_reply(Seconds now);
    /// It was for another station.
    void note_overheard(const Data& data, Seconds now);
    /// Virtual carrier sense: its exchange, which we might not hear, is over at `until`.
    void note_overheard(Seconds until, Seconds now);
    void note_overheard(const Reply& reply, Seconds now);
    /// Virtual carrier sense: `peer` is about to reply, which we might not hear.
    void leave_room_for(const std::string& peer, Seconds now);
    /// Our last packet was answered, so it has left the air.
    void note_answered(Seconds now);

    /// Two stations that are alone need not contend: after a reply, both know who goes next.
    void take_turn(Seconds now, Seconds peers_slot);
    void yield_turn(Seconds now, Seconds peers_slot);
    /// Whether a third station has been heard lately, or a burst that could not be read, so that a
    /// loss may be a collision.
    bool is_contended(Seconds now) const;
    /// A burst that others are slow to notice is as good as ALOHA. A random wait in proportion to
    /// it and to the stations around keeps such bursts from filling the channel.
    Seconds aloha_backoff(Seconds airtime, Seconds now);

    Seconds reply_at(Seconds airtime) const;
    Seconds message_at(Seconds airtime) const;
    /// Whether a further fragment may go in the turn that `now` began.
    bool has_room_for_fragment(Seconds airtime, Seconds now) const;
    const DutyCycle& duty_cycle() const { return duty_cycle_; }

    /// One of these goes with each packet that is handed to the modem.
    void note_reply_sent(const Transmission& reply, Seconds now);
    void note_message_sent(const Transmission& message, Seconds now);
    void note_id_sent(const Transmission& id, Seconds now) { note_sent(id, true, now); }
    /// Sends no message until a reply to the last has had so long to come.
    void await(Seconds time_to_reply);

    /// The radio is done with the packet. False if it is none that awaits a report.
    bool note_report(ByteView packet, Seconds now);
    /// The oldest packet that awaits one, or null.
    const Bytes* first_unreported() const;
    std::size_t unreported_replies() const;
    /// When to give up on the oldest report.
    Seconds report_due_at() const;

    /// When all that it was given should have left the air.
    Seconds sent_at() const { return sent_at_; }
    /// Binary exponential backoff after so many `failures`, with a ceiling that grows with the
    /// load.
    Seconds backoff(unsigned failures, Seconds exchange, Seconds now);

private:
    struct Unreported {
        Bytes packet;
        Seconds since, duration;
        bool is_reply;
    };

    bool senses_carrier() const
    {
        return has_busy_signal_ || timing_.radio().carrier_sense || timing_.adapts();
    }
    /// When the channel and our own radio are free.
    Seconds idle_at() const;
    void note_sent(const Transmission& transmission, bool is_reply, Seconds now);
    void note_traffic(Seconds now);
    void contend_from(Seconds clear_at);
    std::ptrdiff_t neighbours_at(Seconds time, Seconds within) const;
    Seconds random_up_to(Seconds longest);

    const Timing& timing_;
    DutyCycle duty_cycle_;
    std::mt19937 random_;
    /// When each was last heard.
    LruMap<std::string, Seconds> neighbours_;
    /// When others' latest transmissions were noticed, the oldest first.
    std::deque<Seconds> traffic_;
    std::deque<Unreported> unreported_;
    Seconds last_report_at_ = -never;
    bool has_busy_signal_ = false;
    Seconds busy_until_ = -never;
    Seconds handed_over_at_ = -never, sent_at_ = -never;
    Seconds awaiting_until_ = -never;
    /// When others' packets and replies are over, and how much longer a message waits.
    Seconds clear_at_ = -never;
    Seconds contention_wait_ = 0;
    /// In place of that, while it is agreed who goes next.
    std::optional<Seconds> agreed_wait_;
    /// Since when we have gone on without contending.
    Seconds run_began_ = never;
    std::optional<Seconds> occupied_since_;
    Seconds reply_heard_at_ = -never;
    /// When the last two bursts that gave no packet ended, and the last that did.
    Seconds garbled_at_[2] = {-never, -never}, heard_at_ = -never;
    Seconds data_overheard_at_ = -never;
    Seconds turn_began_ = -never;
};

} // namespace nlc::link
