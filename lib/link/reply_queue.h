#pragma once

#include "link/channel_access.h"
#include "link/events.h"

#include <deque>

namespace nlc::link {

/// The replies that wait for their time, and for the channel.
class ReplyQueue {
public:
    ReplyQueue(const LinkSettings& settings, ChannelAccess& channel)
        : settings_(settings), channel_(channel)
    {
    }

    /// The answers go back to back. They replace any that wait for the same message, and are due no
    /// later than those were.
    void add(const Data& asked, std::uint32_t receipt, const std::vector<Answer>& answers,
             Seconds due_at);
    void withdraw(const Data& asked);
    void poll(Seconds now, LinkEvents& events);

    Seconds next_due() const;
    std::size_t pending() const { return waiting_.size(); }

private:
    struct Waiting {
        std::string peer;
        std::uint32_t number;
        std::vector<Bytes> packets;
        Seconds due_at;
    };

    std::deque<Waiting>::iterator find(const Data& asked);
    Seconds sends_at(const Waiting& reply) const;

    const LinkSettings& settings_;
    ChannelAccess& channel_;
    std::deque<Waiting> waiting_;
};

} // namespace nlc::link
