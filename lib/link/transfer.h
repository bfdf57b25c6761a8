#pragma once

#include "link/channel.h"
#include "link/packet.h"

#include <deque>

namespace nlc::link {

/// One message on its way, from its first packet until it ends.
///
/// It goes in tries. The first has one group of parts, or all of a broadcast's. A later one has
/// the parts that a reply asked for or, with no reply, only the last part sent, to ask for one.
class Transfer {
public:
    Transfer(const Settings& settings, const Timing& timing, Channel& channel, Prepared message,
             std::uint64_t id);

    /// It needs a number before it can send, and again if the receiver found that one too old.
    bool needs_number() const { return packets_.empty(); }
    void set_number(std::uint32_t number, Seconds now);

    /// From when it may send. Infinite while it waits for a reply.
    Seconds sends_at() const;
    /// Hands over as much of the try as one turn allows.
    void send(Seconds now, Events& events);

    Seconds times_out_at() const;
    void time_out(Seconds now, Events& events);

    bool is_answered_by(const Reply& reply) const;
    void take(const Reply& reply, Seconds now, Events& events);

    std::uint64_t id() const { return id_; }
    bool has_ended() const { return has_ended_; }

private:
    using Indices = std::deque<std::size_t>;

    Indices missing_by(const Progress& progress) const;
    void take_progress(const Progress& progress, std::uint32_t receipt, Seconds now,
                       Events& events);
    /// Fails the message if it has no try left.
    void plan_try(Indices parts, Seconds at, Events& events);
    void end_try(Events& events);
    Seconds backoff();

    Status status(Status::State state) const;
    void fail(const char* cause, Events& events);

    const Settings& settings_;
    const Timing& timing_;
    Channel& channel_;
    Prepared message_;
    std::uint64_t id_;

    std::vector<Bytes> packets_;
    std::vector<std::uint32_t> receipts_;
    /// What the planned try has yet to send, and what the last one to begin has sent.
    Indices to_send_, sent_;
    bool is_in_try_ = false;
    /// From a reply that came before the last part's.
    std::optional<Indices> asked_for_;

    unsigned tries_ = 0;
    unsigned tries_in_vain_ = 0;
    std::size_t most_parts_held_ = 0;
    Seconds ready_at_ = -never;
    Seconds reply_due_at_ = never;
    Seconds first_sent_at_ = 0, last_sent_at_ = 0;
    Seconds progress_at_ = never;
    bool was_too_old_ = false;
    bool has_ended_ = false;
};

} // namespace nlc::link
