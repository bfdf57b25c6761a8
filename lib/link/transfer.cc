#include "link/transfer.h"

#include "link/sequence_numbers.h"
#include <nlc/error.h>

#include <algorithm>
#include <bitset>
#include <numeric>
#include <utility>

namespace nlc::link {
namespace {

/// A receiver that forgets its fragments more often than this gets no further tries for it.
constexpr unsigned max_receiver_restarts = 8;

/// The two stations' clocks may run at rates this far apart, as a sound card's does, and each may
/// be read this late.
constexpr double clock_rate_tolerance = 1.02;
constexpr Seconds clock_reading_tolerance = 2;

} // namespace

Transfer::Transfer(const LinkSettings& settings, const Timing& timing, ChannelAccess& channel,
                   Outgoing message)
    : settings_(settings), timing_(timing), channel_(channel), message_(std::move(message))
{
}

void Transfer::make_payload(const Stop& stop, LinkEvents& events)
{
    try {
        payload_ = message_.make_payload(stop);
        cost_ = cost_of(settings_, timing_.radio(), *payload_, message_.to);
    } catch (const InputError& error) {
        fail(error.what(), events);
    }
}

void Transfer::set_number(std::uint32_t number, LinkEvents& events)
{
    try {
        // The radio's profile may have changed while the channel was busy.
        cost_ = cost_of(settings_, timing_.radio(), payload_.value(), message_.to);
        packets_ = packets_of(settings_, timing_.mtu(), payload_.value(), message_.to, number);
    } catch (const InputError& error) {
        return fail(error.what(), events);
    }
    receipts_.clear();
    for (Bytes& packet : packets_) {
        receipts_.push_back(receipt_of(packet));
        packet = wrapped(settings_, packet);
    }
    to_send_.resize(
        std::min(packets_.size(), message_.to.empty() ? max_fragments : window_fragments));
    std::iota(to_send_.begin(), to_send_.end(), 0);
    sent_.clear();
    fragments_held_ = 0;
}

Seconds Transfer::ready_at() const
{
    return in_radio_.empty() && (needs_number() || !to_send_.empty()) ? ready_at_ : never;
}

std::size_t Transfer::next_bytes() const
{
    if (!needs_number() && !to_send_.empty())
        return packets_[to_send_.front()].size();
    return cost_.packets == 1 ? cost_.bytes : timing_.mtu();
}

void Transfer::send(Seconds now, LinkEvents& events)
{
    if (!channel_.duty_cycle().has_room_for(next_bytes()))
        return fail("the duty cycle leaves no time for a packet at the radio's present speed",
                    events);
    const bool is_first = tries_ == 0;
    if (!std::exchange(is_in_try_, true)) {
        ++tries_;
        ++failures_;
        sent_.clear();
        refusal_.reset();
    }
    if (is_first)
        first_sent_at_ = now;
    last_sent_at_ = now;
    do {
        sent_.push_back(to_send_.front());
        to_send_.pop_front();
        Transmission transmission = channel_.send_message(packets_[sent_.back()], now);
        if (is_first && sent_.size() == 1)
            transmission.begins = id();
        if (timing_.radio().reports_sent)
            in_radio_.push_back(transmission.packet);
        events.emplace_back(std::move(transmission));
    } while (!to_send_.empty() && channel_.has_room_for_fragment(next_bytes(), now));

    is_in_try_ = !to_send_.empty();
    if (in_radio_.empty())
        note_turn_sent(events);
}

bool Transfer::take_report(ByteView packet, const std::optional<std::string>& refusal,
                           LinkEvents& events)
{
    const auto found = std::find(in_radio_.begin(), in_radio_.end(), packet);
    if (found == in_radio_.end())
        return false;
    in_radio_.erase(found);
    if (refusal)
        refusal_ = refusal;
    // An addressed packet is tried again, since a device may come back.
    if (refusal && message_.to.empty())
        fail(*refusal, events);
    else if (in_radio_.empty())
        note_turn_sent(events);
    return true;
}

void Transfer::note_turn_sent(LinkEvents& events)
{
    const bool is_try_over = to_send_.empty() && !needs_number();
    if (message_.to.empty()) {
        has_ended_ = is_try_over;
        if (has_ended_)
            report_sent(events);
        return;
    }
    if (!refusal_)
        report_sent(events);
    if (!is_try_over)
        return;
    channel_.await(message_.to);
    reply_due_at_ =
        channel_.sent_at() + timing_.ack_timeout(message_.to, payload_.value().processing);
    if (!has_deadline()) {
        stalled_at_ = channel_.sent_at();
        gives_up_at_ = stalled_at_ + longest_stall;
    }
}

void Transfer::report_sent(LinkEvents& events)
{
    if (!std::exchange(has_reported_sent_, true))
        events.emplace_back(status(Status::State::sent));
}

Seconds Transfer::times_out_at() const { return std::min(reply_due_at_, gives_up_at_); }

void Transfer::time_out(Seconds now, LinkEvents& events)
{
    if (now < gives_up_at_) {
        const Seconds exchange = timing_.exchange(packets_[sent_.back()].size(), message_.to);
        const Seconds wait = channel_.backoff(failures_, exchange, now);
        plan_try(asked_for_.value_or(Indices{sent_.back()}), now + wait, events);
    }
    if (has_ended_)
        return;
    allow_for_duty_cycle(now);
    if (now >= gives_up_at_)
        fail(refusal_.value_or("no acknowledgement came within an hour"), events);
}

/// Time that the duty cycle takes is no stall. But once the receiver may have the whole message,
/// a repeat must come before it forgets that.
void Transfer::allow_for_duty_cycle(Seconds now)
{
    const Seconds allowed_at =
        channel_.duty_cycle().allows_at(next_bytes(), DutyCycle::share_for_messages);
    if (to_send_.empty() || sent_.empty() || allowed_at <= now)
        return;
    const bool is_last_window =
        sent_.back() / window_fragments == (packets_.size() - 1) / window_fragments;
    const Seconds extended =
        is_last_window ? stalled_at_ + longest_stall_with_duty_cycle : allowed_at + longest_stall;
    if (allowed_at < extended)
        gives_up_at_ = std::max(gives_up_at_, extended);
}

void Transfer::plan_try(Indices fragments, Seconds at, LinkEvents& events)
{
    if (failures_ > settings_.arq.retries)
        return fail(refusal_.value_or("no acknowledgement came"), events);
    to_send_ = std::move(fragments);
    asked_for_.reset();
    is_in_try_ = false;
    ready_at_ = at;
    reply_due_at_ = never;
}

bool Transfer::is_answered_by(const Reply& reply) const
{
    return !needs_number() && !sent_.empty() &&
           std::find(receipts_.begin(), receipts_.end(), reply.receipt) != receipts_.end();
}

void Transfer::take(const Reply& reply, const std::optional<Signal>& signal, Seconds now,
                    LinkEvents& events)
{
    // A reply can overtake the radio's report.
    report_sent(events);
    if (reply.receipt == receipts_[sent_.back()])
        channel_.note_answered(now);

    if (const auto* selective = std::get_if<SelectiveAck>(&reply.answer)) {
        take_selective_ack(*selective, reply.receipt, now, events);
    } else if (const auto* ack = std::get_if<Ack>(&reply.answer)) {
        confirm(ack->signal, signal, now, events);
    } else if (const auto* notice = std::get_if<DuplicateNotice>(&reply.answer)) {
        // An `Ack` follows it, for senders of version 1.1.
        channel_.leave_room_for(message_.to, now);
        if (notice->age() > clock_rate_tolerance * (now - first_sent_at_) + clock_reading_tolerance)
            renumber(now, events);
        else
            confirm(std::nullopt, signal, now, events);
    } else if (std::holds_alternative<TooOld>(reply.answer)) {
        renumber(now, events);
    } else {
        fail("the other station cannot read it: it lacks the model, or has a lower max_text",
             events);
    }
}

void Transfer::renumber(Seconds now, LinkEvents& events)
{
    // The first costs no try, so that a clock which was set back loses no message.
    if (!std::exchange(was_renumbered_, true))
        note_progress();
    packets_.clear();
    plan_try({}, now, events);
}

void Transfer::note_progress()
{
    failures_ = 0;
    stalled_at_ = gives_up_at_ = never;
}

Transfer::Indices Transfer::missing_by(const SelectiveAck& ack) const
{
    Indices missing;
    for (std::size_t bit = 0; bit < window_fragments; ++bit) {
        const std::size_t index = ack.window * window_fragments + bit;
        if (index < packets_.size() && !(ack.held >> bit & 1))
            missing.push_back(index);
    }
    return missing;
}

void Transfer::take_selective_ack(const SelectiveAck& ack, std::uint32_t receipt, Seconds now,
                                  LinkEvents& events)
{
    Indices missing = missing_by(ack);
    const auto is_answered = [&](std::size_t index) { return receipts_[index] == receipt; };
    // A reply to an earlier try, or in the midst of this one, lacks fragments that are on their
    // way.
    if (missing.empty() || is_in_try_ || std::none_of(sent_.begin(), sent_.end(), is_answered))
        return;

    const std::size_t held =
        ack.window * window_fragments + std::bitset<window_fragments>(ack.held).count();
    // A receiver that holds fewer than it did has restarted, and progress counts anew from there.
    if (held > fragments_held_ ||
        (held < fragments_held_ && ++receiver_restarts_ <= max_receiver_restarts)) {
        fragments_held_ = held;
        note_progress();
    }
    if (is_answered(sent_.back()) || !to_send_.empty())
        plan_try(std::move(missing), now, events);
    else
        asked_for_ = std::move(missing);
}

MessageStatus Transfer::status(Status::State state) const
{
    MessageStatus status;
    status.id = id();
    status.state = state;
    status.tries = tries_;
    status.to = message_.to;
    status.cost = cost_;
    return status;
}

void Transfer::confirm(const std::optional<Signal>& remote, const std::optional<Signal>& local,
                       Seconds now, LinkEvents& events)
{
    MessageStatus confirmed = status(Status::State::delivered);
    confirmed.delay = now - first_sent_at_;
    confirmed.round_trip = now - last_sent_at_;
    confirmed.remote = remote;
    confirmed.signal = local;
    events.emplace_back(std::move(confirmed));
    has_ended_ = true;
}

void Transfer::fail(const std::string& cause, LinkEvents& events)
{
    MessageStatus failed = status(Status::State::failed);
    failed.cause = cause;
    events.emplace_back(std::move(failed));
    has_ended_ = true;
}

} // namespace nlc::link
