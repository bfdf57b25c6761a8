#include "link/sender.h"

#include <nlc/error.h>

#include <algorithm>

namespace nlc::link {
namespace {

constexpr std::size_t max_addressees = 1024;

} // namespace

Sender::Sender(const LinkSettings& settings, const Timing& timing, ChannelAccess& channel,
               DuplicateFilter& duplicates)
    : settings_(settings), timing_(timing), channel_(channel), duplicates_(duplicates)
{
}

void Sender::start(Seconds used_until)
{
    numbers_ = SequenceNumbers(used_until);
    if (const std::optional<std::uint32_t> last = duplicates_.last_sent())
        numbers_.jump_past(*last);
}

void Sender::add(Outgoing message)
{
    if (queues_.size() == max_addressees && queues_.count(message.to) == 0)
        throw InputError("messages are waiting for 1024 stations already");
    Queue& queue = queues_[message.to];
    if (queue.first)
        queue.rest.push_back(std::move(message));
    else
        queue.first = std::make_unique<Transfer>(settings_, timing_, channel_, std::move(message));
    ++pending_;
}

bool Sender::take(const Reply& reply, const std::optional<Signal>& signal, Seconds now,
                  LinkEvents& events)
{
    const auto queue = queues_.find(reply.from);
    if (queue == queues_.end() || !queue->second.first->is_answered_by(reply))
        return false;
    if (const auto* too_old = std::get_if<TooOld>(&reply.answer))
        numbers_.jump_past(too_old->latest);
    queue->second.first->take(reply, signal, now, events);
    drop_ended();
    return true;
}

void Sender::take_report(ByteView packet, const std::optional<std::string>& refusal,
                         LinkEvents& events)
{
    for (auto& [to, queue] : queues_)
        if (queue.first->take_report(packet, refusal, events))
            return drop_ended();
}

void Sender::poll(Seconds now, const Stop& stop, LinkEvents& events)
{
    polled_at_ = now;
    for (auto& [to, queue] : queues_)
        if (queue.first->times_out_at() <= now)
            queue.first->time_out(now, events);
    drop_ended();
    for (Transfer* next = nullptr; (next = next_in_line()) && sends_at(*next) <= now;
         drop_ended()) {
        if (next->needs_payload()) {
            next->make_payload(stop, events);
        } else if (next->needs_number()) {
            const std::uint32_t number = numbers_.take(now);
            duplicates_.note_sent(number);
            next->set_number(number, events);
        } else {
            next->send(now, events);
        }
    }
}

Seconds Sender::next_due() const
{
    const Transfer* const next = next_in_line();
    Seconds due = next ? sends_at(*next) : never;
    for (const auto& [to, queue] : queues_) {
        due = std::min(due, queue.first->times_out_at());
        if (queue.first->ready_at() > polled_at_)
            due = std::min(due, queue.first->ready_at());
    }
    return due;
}

Seconds Sender::sends_at(const Transfer& transfer) const
{
    // Its size is not known before its payload is.
    const std::size_t bytes = transfer.needs_payload() ? 1 : transfer.next_bytes();
    return std::max(channel_.message_at(bytes),
                    transfer.needs_number() ? numbers_.ready_at() : -never);
}

Transfer* Sender::next_in_line() const
{
    const auto rank = [](const Transfer& one) { return std::pair(!one.has_deadline(), one.id()); };
    Transfer* next = nullptr;
    for (const auto& [to, queue] : queues_)
        if (queue.first->ready_at() <= polled_at_ && (!next || rank(*queue.first) < rank(*next)))
            next = queue.first.get();
    return next;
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
            first =
                std::make_unique<Transfer>(settings_, timing_, channel_, std::move(rest.front()));
            rest.pop_front();
        }
        ++entry;
    }
}

} // namespace nlc::link
