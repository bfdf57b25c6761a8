#pragma once

#include "link/link_state.h"

#include <deque>

namespace nlc::link {

/// A packet that is to be answered.
struct Request {
    /// Of its message; the content does not count.
    const Data& message;
    const ReplyTerms& terms;
    const std::optional<Signal>& signal;
    Seconds heard_at;
};

/// Writes replies, and holds them until their time has come and the channel is clear.
class ReplyQueue {
public:
    explicit ReplyQueue(LinkState& link) : link_(link) {}

    /// A reply replaces any that waits for the same message. It is due one turnaround after the
    /// sender's turn, which for version 1 takes `rest` more. There the answers go back to back, and
    /// no later than the reply that they replace.
    void add(const Request& request, const std::vector<Answer>& answers, Seconds rest = 0);
    void add(const Request& request, const HeldRuns& held);
    void withdraw(const Data& asked);
    void poll(Seconds now, LinkEvents& events);

    Seconds next_due() const;
    std::size_t pending() const { return waiting_.size(); }

private:
    struct Waiting {
        std::string peer;
        std::uint32_t number;
        std::vector<Transmission> packets;
        Seconds due_at;
        /// After an adaptive reply: whether the peer goes on, and how long it takes to notice that.
        std::optional<bool> peer_goes_on = std::nullopt;
        Seconds peers_slot = 0;
    };

    bool is_to_be_answered(const Data& message) const;
    void add_adaptive(const Request& request, const AdaptiveAnswer& answer);
    Introduction introduction_for(const Request& request, std::uint8_t least_duration_code);
    void queue(Waiting reply);
    std::deque<Waiting>::iterator find(const std::string& peer, std::uint32_t number);
    Seconds sends_at(const Waiting& reply) const;

    LinkState& link_;
    std::deque<Waiting> waiting_;
};

} // namespace nlc::link
