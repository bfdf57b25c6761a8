#include "link/sender.h"

#include <nlc/error.h>

#include <algorithm>

namespace nlc::link {
namespace {

constexpr std::size_t max_addressees = 1024;

} // namespace

void Sender::start(Seconds used_until)
{
    link_.numbers = SequenceNumbers(used_until);
    if (const std::optional<std::uint32_t> last = link_.duplicates.last_sent())
        link_.numbers.jump_past(*last);
}

void Sender::add(Outgoing message)
{
    const std::string station = station_of(message.to);
    if (queues_.size() == max_addressees && queues_.count(station) == 0)
        throw InputError("messages are waiting for 1024 stations already");
    Queue& queue = queues_[station];
    if (queue.first)
        queue.rest.push_back(std::move(message));
    else
        queue.first = std::make_unique<Transfer>(link_, std::move(message));
    ++pending_;
}

bool Sender::take(const Reply& reply, const std::optional<Signal>& signal, Seconds now,
                  LinkEvents& events)
{
    const auto queue = queues_.find(station_of(reply.from));
    if (queue == queues_.end() || !queue->second.first->is_answered_by(reply))
        return false;
    queue->second.first->take(reply, signal, now, events);
    drop_ended();
    return true;
}

Transfer* Sender::answered_by(const TagCheck& tag) const
{
    std::vector<Transfer*> latest;
    latest.reserve(queues_.size());
    for (const auto& [to, queue] : queues_)
        latest.push_back(queue.first.get());
    const auto end =
        latest.begin() + static_cast<std::ptrdiff_t>(std::min(latest.size(), max_reply_candidates));
    std::partial_sort(latest.begin(), end, latest.end(), [](Transfer* one, Transfer* other) {
        return one->last_sent_at() > other->last_sent_at();
    });
    const auto found =
        std::find_if(latest.begin(), end, [&](Transfer* one) { return one->is_answered_by(tag); });
    return found == end ? nullptr : *found;
}

void Sender::take(Transfer& transfer, const AdaptiveReply& reply,
                  const std::optional<Signal>& signal, Seconds now, LinkEvents& events)
{
    transfer.take(reply, signal, now, events);
    drop_ended();
}

void Sender::take_report(ByteView packet, const std::optional<std::string>& refusal,
                         LinkEvents& events)
{
    for (auto& [to, queue] : queues_)
        if (queue.first->take_report(packet, refusal, events))
            return drop_ended();
}

void Sender::abandon_adaptive(LinkEvents& events)
{
    for (auto& [to, queue] : queues_)
        queue.first->abandon_if_adaptive(events);
    drop_ended();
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
        std::deque<Outgoing>& rest = queues_.at(station_of(next->to())).rest;
        if (next->needs_payload())
            next->make_payloads(rest, now, stop, events);
        else if (next->needs_number())
            next->take_number(now, events);
        else
            next->send(!rest.empty(), now, events);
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
    return std::max(link_.channel.message_at(transfer.next_airtime()),
                    transfer.needs_number() ? link_.numbers.ready_at() : -never);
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
            const std::vector<Outgoing> fallbacks = first->take_fallbacks();
            rest.insert(rest.begin(), fallbacks.begin(), fallbacks.end());
            pending_ -= first->messages() - fallbacks.size();
            if (rest.empty()) {
                entry = queues_.erase(entry);
                continue;
            }
            first = std::make_unique<Transfer>(link_, std::move(rest.front()));
            rest.pop_front();
        }
        ++entry;
    }
}

} // namespace nlc::link
