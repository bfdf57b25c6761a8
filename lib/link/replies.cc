#include "link/replies.h"

#include "link/parts.h"

#include <algorithm>

namespace nlc::link {
namespace {

/// Past this the oldest is dropped, and its sender asks again.
constexpr std::size_t max_replies = 256;

} // namespace

void Replies::add(const Data& asked, std::uint32_t receipt, const Answer& answer, Seconds due_at)
{
    if (const auto earlier = find(asked); earlier != waiting_.end()) {
        due_at = std::min(due_at, earlier->due_at);
        waiting_.erase(earlier);
    } else if (waiting_.size() == max_replies) {
        waiting_.pop_front();
    }
    const Bytes packet = wrapped(settings_, pack(Reply{settings_.callsign, receipt, answer}));
    waiting_.push_back({asked.from, asked.number, packet, due_at});
}

void Replies::withdraw(const Data& asked)
{
    if (const auto reply = find(asked); reply != waiting_.end())
        waiting_.erase(reply);
}

std::deque<Replies::Waiting>::iterator Replies::find(const Data& asked)
{
    return std::find_if(waiting_.begin(), waiting_.end(), [&](const Waiting& reply) {
        return reply.peer == asked.from && reply.number == asked.number;
    });
}

void Replies::poll(Seconds now, Events& events)
{
    for (auto reply = waiting_.begin(); reply != waiting_.end();) {
        if (sends_at(*reply) > now) {
            ++reply;
            continue;
        }
        events.emplace_back(channel_.send_reply(std::move(reply->packet), now));
        reply = waiting_.erase(reply);
    }
}

Seconds Replies::next_due() const
{
    Seconds due = never;
    for (const Waiting& reply : waiting_)
        due = std::min(due, sends_at(reply));
    return due;
}

Seconds Replies::sends_at(const Waiting& reply) const
{
    return std::max(reply.due_at, channel_.reply_at(reply.packet.size()));
}

} // namespace nlc::link
