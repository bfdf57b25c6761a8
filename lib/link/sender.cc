#include "link/sender.h"

#include <nlc/error.h>

#include <algorithm>

namespace nlc::link {
namespace {

constexpr std::size_t max_addressees = 1024;

} // namespace

void Sender::add(Prepared message, std::uint64_t id)
{
    if (queues_.size() == max_addressees && queues_.count(message.to) == 0)
        throw InputError("messages are waiting for 1024 stations already");
    Queue& queue = queues_[message.to];
    if (queue.first)
        queue.rest.emplace_back(std::move(message), id);
    else
        queue.first.emplace(settings_, timing_, channel_, std::move(message), id);
    ++pending_;
}

void Sender::take(const Reply& reply, Seconds now, Events& events)
{
    const auto queue = queues_.find(reply.from);
    if (queue == queues_.end() || !queue->second.first->is_answered_by(reply))
        return;
    if (const auto* too_old = std::get_if<TooOld>(&reply.answer))
        numbering_.jump_past(too_old->latest);
    queue->second.first->take(reply, now, events);
    drop_ended();
}

void Sender::poll(Seconds now, Events& events)
{
    for (auto& [to, queue] : queues_)
        if (queue.first->times_out_at() <= now)
            queue.first->time_out(now, events);
    drop_ended();
    while (Transfer* transfer = next_to_send(now)) {
        if (transfer->needs_number())
            transfer->set_number(numbering_.take(now), now);
        transfer->send(now, events);
        drop_ended();
    }
}

Seconds Sender::next_due() const
{
    Seconds due = never;
    for (const auto& [to, queue] : queues_)
        due = std::min({due, queue.first->times_out_at(), sends_at(*queue.first)});
    return due;
}

Seconds Sender::sends_at(const Transfer& transfer) const
{
    return std::max(transfer.sends_at(), transfer.needs_number() ? numbering_.ready_at() : -never);
}

Transfer* Sender::next_to_send(Seconds now)
{
    Transfer* oldest = nullptr;
    for (auto& [to, queue] : queues_)
        if ((!oldest || queue.first->id() < oldest->id()) && sends_at(*queue.first) <= now)
            oldest = &*queue.first;
    return oldest;
}

void Sender::drop_ended()
{
    for (auto entry = queues_.begin(); entry != queues_.end();) {
        auto& [first, rest] = entry->second;
        if (first->has_ended()) {
            --pending_;
            if (rest.empty()) {
                entry = queues_.erase(entry);
                continue;
            }
            auto& [message, id] = rest.front();
            first.emplace(settings_, timing_, channel_, std::move(message), id);
            rest.pop_front();
        }
        ++entry;
    }
}

} // namespace nlc::link
