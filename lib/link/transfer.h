#pragma once

#include "link/channel_access.h"
#include "link/events.h"
#include "link/fragments.h"

#include <deque>

namespace nlc::link {

/// A message that waits to be sent.
struct Outgoing {
    std::uint64_t id = 0;
    /// Empty for a broadcast.
    std::string to;
    /// Called once the message is next to go. If it throws InputError, the message fails.
    std::function<Payload(const Stop&)> make_payload;
};

/// Selective-repeat ARQ for one message, from its first packet until it ends.
///
/// It goes in tries. The first has one window of fragments, or all of a broadcast's. A later one
/// has those that a reply asked for or, with no reply, only the last one sent, to poll for one.
class Transfer {
public:
    Transfer(const LinkSettings& settings, const Timing& timing, ChannelAccess& channel,
             Outgoing message);

    bool needs_payload() const { return !payload_; }
    void make_payload(const Stop& stop, LinkEvents& events);

    /// It needs a number before it can send, and again if the receiver cannot take that one.
    bool needs_number() const { return packets_.empty(); }
    void set_number(std::uint32_t number, LinkEvents& events);

    /// From when it wants to send. Infinite while it waits for the radio or for a reply.
    Seconds ready_at() const;
    /// The size of the packet that it would send.
    std::size_t next_bytes() const;
    /// Hands over as much of the try as one turn allows.
    void send(Seconds now, LinkEvents& events);

    /// What the radio tells of a packet: with a `refusal`, it was not sent. False if it is none of
    /// this message's.
    bool take_report(ByteView packet, const std::optional<std::string>& refusal,
                     LinkEvents& events);

    Seconds times_out_at() const;
    void time_out(Seconds now, LinkEvents& events);

    bool is_answered_by(const Reply& reply) const;
    void take(const Reply& reply, const std::optional<Signal>& signal, Seconds now,
              LinkEvents& events);

    std::uint64_t id() const { return message_.id; }
    /// Whether it must be answered by a certain time.
    bool has_deadline() const { return gives_up_at_ < never; }
    bool has_ended() const { return has_ended_; }

private:
    using Indices = std::deque<std::size_t>;

    void note_turn_sent(LinkEvents& events);
    void report_sent(LinkEvents& events);
    Indices missing_by(const SelectiveAck& ack) const;
    void take_selective_ack(const SelectiveAck& ack, std::uint32_t receipt, Seconds now,
                            LinkEvents& events);
    void note_progress();
    void renumber(Seconds now, LinkEvents& events);
    /// Fails the message if it has no try left.
    void plan_try(Indices fragments, Seconds at, LinkEvents& events);
    void allow_for_duty_cycle(Seconds now);

    MessageStatus status(Status::State state) const;
    void confirm(const std::optional<Signal>& remote, const std::optional<Signal>& local,
                 Seconds now, LinkEvents& events);
    void fail(const std::string& cause, LinkEvents& events);

    const LinkSettings& settings_;
    const Timing& timing_;
    ChannelAccess& channel_;
    Outgoing message_;
    std::optional<Payload> payload_;
    Cost cost_;

    std::vector<Bytes> packets_;
    std::vector<std::uint32_t> receipts_;
    /// What the planned try has yet to send, and what the last one to begin has sent.
    Indices to_send_, sent_;
    bool is_in_try_ = false;
    /// From a reply that came before the last fragment's.
    std::optional<Indices> asked_for_;
    /// The packets that the radio has yet to report on.
    std::deque<Bytes> in_radio_;
    /// Why the radio refused a packet of the last try.
    std::optional<std::string> refusal_;

    unsigned tries_ = 0;
    /// Since the last progress.
    unsigned failures_ = 0;
    std::size_t fragments_held_ = 0;
    unsigned receiver_restarts_ = 0;
    Seconds ready_at_ = -never;
    Seconds reply_due_at_ = never;
    Seconds first_sent_at_ = 0, last_sent_at_ = 0;
    /// From the end of the first try that brought no progress.
    Seconds stalled_at_ = never, gives_up_at_ = never;
    bool was_renumbered_ = false;
    bool has_reported_sent_ = false;
    bool has_ended_ = false;
};

} // namespace nlc::link
