#include "link/transfer.h"

#include "link/numbering.h"
#include "link/parts.h"

#include <algorithm>
#include <bitset>
#include <numeric>
#include <utility>

namespace nlc::link {
namespace {

/// The random wait before a repeat is up to two exchanges long, then four, and then eight.
constexpr unsigned most_backoff_doublings = 3;

} // namespace

Transfer::Transfer(const Settings& settings, const Timing& timing, Channel& channel,
                   Prepared message, std::uint64_t id)
    : settings_(settings), timing_(timing), channel_(channel), message_(std::move(message)), id_(id)
{
}

void Transfer::set_number(std::uint32_t number, Seconds now)
{
    packets_ = packets_of(settings_, message_, number);
    receipts_.clear();
    for (Bytes& packet : packets_) {
        receipts_.push_back(receipt_of(packet));
        packet = wrapped(settings_, packet);
    }
    to_send_.resize(message_.to.empty() ? packets_.size() : std::min(packets_.size(), group_parts));
    std::iota(to_send_.begin(), to_send_.end(), 0);
    most_parts_held_ = 0;
    progress_at_ = now;
}

Seconds Transfer::sends_at() const
{
    if (to_send_.empty() && !needs_number())
        return never;
    // Parts differ in size by a byte or so, and none is larger than the mtu.
    const std::size_t bytes = message_.cost.packets == 1 ? message_.cost.bytes : settings_.mtu;
    return std::max(ready_at_, channel_.message_at(bytes));
}

void Transfer::send(Seconds now, Events& events)
{
    const bool is_first = tries_ == 0;
    if (!std::exchange(is_in_try_, true)) {
        ++tries_;
        ++tries_in_vain_;
        sent_.clear();
    }
    if (is_first)
        first_sent_at_ = now;
    last_sent_at_ = now;
    do {
        sent_.push_back(to_send_.front());
        to_send_.pop_front();
        Transmission transmission = channel_.send_message(packets_[sent_.back()], now);
        if (is_first && sent_.size() == 1)
            transmission.begins = id_;
        events.emplace_back(std::move(transmission));
    } while (!to_send_.empty() && channel_.has_room_for_part(packets_[to_send_[0]].size(), now));

    if (is_first && !message_.to.empty())
        events.emplace_back(status(Status::State::sent));
    if (to_send_.empty())
        end_try(events);
}

void Transfer::end_try(Events& events)
{
    is_in_try_ = false;
    if (message_.to.empty()) {
        events.emplace_back(status(Status::State::sent));
        has_ended_ = true;
        return;
    }
    channel_.await(message_.to);
    reply_due_at_ = channel_.sent_at() + timing_.ack_timeout(message_.to, message_.text_bytes);
}

Seconds Transfer::times_out_at() const
{
    // A broadcast is never repeated, so no receiver can forget it too soon.
    return message_.to.empty() ? never : std::min(reply_due_at_, progress_at_ + longest_stall);
}

void Transfer::time_out(Seconds now, Events& events)
{
    if (now >= progress_at_ + longest_stall)
        return fail("no acknowledgement came within an hour", events);
    plan_try(asked_for_.value_or(Indices{sent_.back()}), now + backoff(), events);
}

Seconds Transfer::backoff()
{
    const Seconds exchange =
        timing_.to_send(packets_[sent_.back()].size()) + timing_.to_be_answered(message_.to);
    const unsigned doublings = std::min(tries_in_vain_, most_backoff_doublings);
    return channel_.random_wait(exchange * (1u << doublings));
}

void Transfer::plan_try(Indices parts, Seconds at, Events& events)
{
    if (tries_in_vain_ > settings_.retries)
        return fail("no acknowledgement came", events);
    to_send_ = std::move(parts);
    asked_for_.reset();
    is_in_try_ = false;
    ready_at_ = at;
    reply_due_at_ = never;
}

bool Transfer::is_answered_by(const Reply& reply) const
{
    return !needs_number() &&
           std::find(receipts_.begin(), receipts_.end(), reply.receipt) != receipts_.end();
}

void Transfer::take(const Reply& reply, Seconds now, Events& events)
{
    if (reply.receipt == receipts_[sent_.back()])
        channel_.note_answered(now);
    if (const auto* progress = std::get_if<Progress>(&reply.answer)) {
        take_progress(*progress, reply.receipt, now, events);
    } else if (const auto* delivered = std::get_if<Delivered>(&reply.answer)) {
        Status confirmed = status(Status::State::delivered);
        confirmed.delay = now - first_sent_at_;
        confirmed.round_trip = now - last_sent_at_;
        confirmed.remote = delivered->signal;
        events.emplace_back(std::move(confirmed));
        has_ended_ = true;
    } else if (std::holds_alternative<TooOld>(reply.answer)) {
        // The first costs no try, so that a clock which was set back loses no message.
        if (!std::exchange(was_too_old_, true))
            tries_in_vain_ = 0;
        packets_.clear();
        plan_try({}, now, events);
    } else {
        fail("the other station cannot read it: it lacks the model, or has a lower max_text",
             events);
    }
}

Transfer::Indices Transfer::missing_by(const Progress& progress) const
{
    Indices missing;
    for (std::size_t bit = 0; bit < group_parts; ++bit) {
        const std::size_t index = progress.group * group_parts + bit;
        if (index < packets_.size() && !(progress.held >> bit & 1))
            missing.push_back(index);
    }
    return missing;
}

void Transfer::take_progress(const Progress& progress, std::uint32_t receipt, Seconds now,
                             Events& events)
{
    Indices missing = missing_by(progress);
    const auto is_answered = [&](std::size_t index) { return receipts_[index] == receipt; };
    // A reply to an earlier try, or in the midst of this one, lacks parts that are on their way.
    if (missing.empty() || is_in_try_ || std::none_of(sent_.begin(), sent_.end(), is_answered))
        return;

    const std::size_t held =
        progress.group * group_parts + std::bitset<group_parts>(progress.held).count();
    if (held > most_parts_held_) {
        most_parts_held_ = held;
        tries_in_vain_ = 0;
        progress_at_ = now;
    }
    if (is_answered(sent_.back()) || !to_send_.empty())
        plan_try(std::move(missing), now, events);
    else
        asked_for_ = std::move(missing);
}

Status Transfer::status(Status::State state) const
{
    Status status;
    status.id = id_;
    status.state = state;
    status.tries = tries_;
    return status;
}

void Transfer::fail(const char* cause, Events& events)
{
    Status failed = status(Status::State::failed);
    failed.cause = cause;
    events.emplace_back(std::move(failed));
    has_ended_ = true;
}

} // namespace nlc::link
