#include "link/reply_queue.h"

#include "link/fragments.h"

#include <algorithm>

namespace nlc::link {
namespace {

/// Past this the oldest is dropped, and its sender asks again.
constexpr std::size_t max_replies = 256;

} // namespace

void ReplyQueue::add(const Data& asked, std::uint32_t receipt, const std::vector<Answer>& answers,
                     Seconds due_at)
{
    if (const auto earlier = find(asked); earlier != waiting_.end()) {
        due_at = std::min(due_at, earlier->due_at);
        waiting_.erase(earlier);
    } else if (waiting_.size() == max_replies) {
        waiting_.pop_front();
    }
    waiting_.push_back({asked.from, asked.number, {}, due_at});
    for (const Answer& answer : answers)
        waiting_.back().packets.push_back(
            wrapped(settings_, pack(Reply{settings_.callsign, receipt, answer})));
}

void ReplyQueue::withdraw(const Data& asked)
{
    if (const auto reply = find(asked); reply != waiting_.end())
        waiting_.erase(reply);
}

std::deque<ReplyQueue::Waiting>::iterator ReplyQueue::find(const Data& asked)
{
    return std::find_if(waiting_.begin(), waiting_.end(), [&](const Waiting& reply) {
        return reply.peer == asked.from && reply.number == asked.number;
    });
}

void ReplyQueue::poll(Seconds now, LinkEvents& events)
{
    for (auto reply = waiting_.begin(); reply != waiting_.end();) {
        std::vector<Bytes>& packets = reply->packets;
        if (sends_at(*reply) <= now) {
            do {
                events.emplace_back(channel_.send_reply(std::move(packets.front()), now));
                packets.erase(packets.begin());
            } while (!packets.empty() &&
                     channel_.duty_cycle().allows_at(packets.front().size(), 1) <= now);
        }
        reply = packets.empty() ? waiting_.erase(reply) : std::next(reply);
    }
}

Seconds ReplyQueue::next_due() const
{
    Seconds due = never;
    for (const Waiting& reply : waiting_)
        due = std::min(due, sends_at(reply));
    return due;
}

Seconds ReplyQueue::sends_at(const Waiting& reply) const
{
    return std::max(reply.due_at, channel_.reply_at(reply.packets.front().size()));
}

} // namespace nlc::link
