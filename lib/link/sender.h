#pragma once

#include "link/numbering.h"
#include "link/transfer.h"

#include <map>

namespace nlc::link {

/// The messages that wait, in a queue for each addressee. Only the first of each is on its way,
/// which keeps them in order, and a station that does not answer holds up no other.
class Sender {
public:
    Sender(const Settings& settings, const Timing& timing, Channel& channel, Seconds now)
        : settings_(settings), timing_(timing), channel_(channel), numbering_(now)
    {
    }

    void add(Prepared message, std::uint64_t id);
    void take(const Reply& reply, Seconds now, Events& events);
    void poll(Seconds now, Events& events);

    Seconds next_due() const;
    std::size_t pending() const { return pending_; }

private:
    struct Queue {
        std::optional<Transfer> first;
        std::deque<std::pair<Prepared, std::uint64_t>> rest;
    };

    Seconds sends_at(const Transfer& transfer) const;
    /// The oldest that may send, or null.
    Transfer* next_to_send(Seconds now);
    void drop_ended();

    const Settings& settings_;
    const Timing& timing_;
    Channel& channel_;
    Numbering numbering_;
    std::map<std::string, Queue> queues_;
    std::size_t pending_ = 0;
};

} // namespace nlc::link
