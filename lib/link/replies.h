#pragma once

#include "link/channel.h"
#include "link/packet.h"

#include <deque>

namespace nlc::link {

/// The replies that wait for their time, and for the channel.
class Replies {
public:
    Replies(const Settings& settings, Channel& channel) : settings_(settings), channel_(channel) {}

    /// It replaces one that waits for the same message, and is due no later than that was.
    void add(const Data& asked, std::uint32_t receipt, const Answer& answer, Seconds due_at);
    void withdraw(const Data& asked);
    void poll(Seconds now, Events& events);

    Seconds next_due() const;
    std::size_t pending() const { return waiting_.size(); }

private:
    struct Waiting {
        std::string peer;
        std::uint32_t number;
        Bytes packet;
        Seconds due_at;
    };

    std::deque<Waiting>::iterator find(const Data& asked);
    Seconds sends_at(const Waiting& reply) const;

    const Settings& settings_;
    Channel& channel_;
    std::deque<Waiting> waiting_;
};

} // namespace nlc::link
