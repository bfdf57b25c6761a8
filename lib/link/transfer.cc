#include "link/transfer.h"

#include "link/batch.h"
#include <nlc/error.h>

#include <algorithm>
#include <utility>

namespace nlc::link {
namespace {

/// A receiver that forgets its fragments more often than this gets no further tries for it.
constexpr unsigned max_receiver_restarts = 8;

/// The two stations' clocks may run at rates this far apart, as a sound card's does, and each may
/// be read this late.
constexpr double clock_rate_tolerance = 1.02;
constexpr Seconds clock_reading_tolerance = 2;

/// Broadcasts that share a keying take no longer than this together.
constexpr Seconds longest_shared_broadcast = 10;
/// For a payload's length in a batch, or a broadcast's own header and burst.
constexpr std::size_t batch_overhead_bytes = 3, broadcast_overhead_bytes = 20;

} // namespace

Transfer::Transfer(LinkState& link, Outgoing message)
    : link_(link), first_(std::move(message)), messages_{{first_.id, {}, first_.was_sent}}
{
}

std::size_t Transfer::room_in_batch(Seconds now) const
{
    const Timing& timing = link_.timing;
    if (!timing.adapts())
        return 0;
    if (to().empty()) {
        const Seconds airtime = timing.airtime(timing.mtu(), link_.broadcast_speed);
        const Seconds longest = std::min(longest_shared_broadcast, timing.longest_transmission());
        return static_cast<std::size_t>(longest / airtime * timing.mtu());
    }
    if (link_.peers[to()].kind != Peer::Kind::adaptive)
        return 0;
    return std::min(AdaptiveFragmenter::bytes_in_a_turn(link_, to(), now), max_payload_bytes);
}

void Transfer::make_payloads(std::deque<Outgoing>& queued, Seconds now, const Stop& stop,
                             LinkEvents& events)
{
    // Nothing changes until all are made, since a stop may come at any of them.
    std::vector<Payload> payloads;
    std::vector<Message> messages;
    const auto add = [&](Outgoing& message) {
        Payload payload = message.make_payload(stop);
        message.make_payload = [payload](const Stop&) { return payload; };
        messages.push_back({message.id,
                            cost_of(link_.settings, link_.timing.radio(), payload, to()),
                            message.was_sent});
        payloads.push_back(std::move(payload));
    };
    try {
        add(first_);
    } catch (const InputError& error) {
        return fail(error.what(), events);
    }

    // Each broadcast has a number of its own, and those never run ahead of the clock.
    const auto most = static_cast<std::size_t>(std::min<std::int64_t>(
        max_batch_payloads, to().empty() ? link_.numbers.unused_at(now) : max_batch_payloads));
    const std::size_t overhead = to().empty() ? broadcast_overhead_bytes : batch_overhead_bytes;
    const std::size_t room = queued.empty() ? 0 : room_in_batch(now);
    std::size_t used = payloads.back().bytes.size() + overhead, taken = 0;
    try {
        for (; used < room && taken < queued.size() && taken + 1 < most; ++taken) {
            add(queued[taken]);
            used += payloads.back().bytes.size() + overhead;
            if (used > room)
                break;
        }
    } catch (const InputError&) {
        // It fails when its own turn comes.
    }
    payloads.resize(1 + taken);
    messages.resize(1 + taken);
    payloads_ = std::move(payloads);
    messages_ = std::move(messages);
    queued.erase(queued.begin(), queued.begin() + static_cast<std::ptrdiff_t>(taken));
}

void Transfer::take_number(Seconds now, LinkEvents& events)
{
    // A tick is spent even where it is not used, so that counted numbers never pass the clock.
    number_ = link_.numbers.take(now);
    link_.duplicates.note_sent(number_);
    held_ = 0;
    fixed_.reset();
    adaptive_.reset();
    try {
        if (to().empty() || !link_.timing.adapts())
            return begin_fixed();
        Peer& peer = link_.peers[to()];
        const bool is_fixed = peer.kind_at(now) == Peer::Kind::fixed && payloads_.size() == 1;
        const bool is_number_known = !is_fixed && peer.expects_next_number(now);
        if (is_number_known)
            number_ = (peer.last_number + 1) & number_mask;
        else
            peer.numbered_at = now;
        peer.last_number = number_;
        peer.knows_number = false;
        is_fixed ? begin_fixed() : begin_adaptive(is_number_known, now);
    } catch (const InputError& error) {
        // The radio's profile may have changed while the channel was busy.
        fail(error.what(), events);
    }
}

void Transfer::begin_fixed()
{
    current_ = &fixed_.emplace(link_, to(), payloads_, number_);
    for (std::size_t index = 0; index < messages_.size(); ++index)
        messages_[index].cost = fixed_->costs()[index];
}

void Transfer::begin_adaptive(bool is_number_known, Seconds now)
{
    Payload whole = payloads_.size() == 1 ? payloads_.front() : Payload();
    if (payloads_.size() > 1)
        for (const Payload& payload : payloads_) {
            add_to_batch(whole.bytes, payload.bytes);
            whole.processing += payload.processing;
        }
    current_ = &adaptive_.emplace(link_, MessageName{link_.settings.callsign, to(), number_},
                                  std::move(whole), payloads_.size() > 1, is_number_known, now);
}

Seconds Transfer::ready_at() const
{
    return in_radio_.empty() && (needs_number() || current_->has_packets()) ? ready_at_ : never;
}

Seconds Transfer::next_airtime() const
{
    if (current_)
        return current_->next_airtime();
    if (needs_payload() || link_.timing.adapts())
        return 0;
    const Cost& cost = messages_.front().cost;
    return link_.timing.airtime(cost.packets == 1 ? cost.bytes : link_.timing.mtu());
}

void Transfer::send(bool has_more, Seconds now, LinkEvents& events)
{
    if (!link_.channel.duty_cycle().has_room_for(next_airtime()))
        return fail("the duty cycle leaves no time for a packet at the radio's present speed",
                    events);
    const bool was_in_try = current_->is_in_try();
    std::vector<Transmission> turn = current_->send_turn(has_more, now);
    if (turn.empty())
        return;
    if (tries_ == 0) {
        first_sent_at_ = now;
        turn.front().begins = id();
    }
    last_sent_at_ = now;
    if (!was_in_try)
        begin_try(turn.front().speed, events);
    for (Transmission& transmission : turn) {
        if (link_.timing.radio().reports_sent)
            in_radio_.push_back(transmission.packet);
        events.emplace_back(std::move(transmission));
    }
    if (in_radio_.empty())
        note_turn_sent(events);
}

void Transfer::begin_try(const std::optional<Speed>& speed, LinkEvents& events)
{
    const bool is_repeat = failures_ > 0;
    ++tries_;
    // Asking in both formats is one try, or few retries would never reach an older station.
    failures_ += !adaptive_ || current_ == &*adaptive_;
    refusal_.reset();
    speed_ = speed;
    if (is_repeat || speed)
        for (const Message& message : messages_)
            events.emplace_back(Attempt{message.id, to(), tries_, is_repeat, speed, done_});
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
    if (refusal && to().empty())
        fail(*refusal, events);
    else if (in_radio_.empty() && current_)
        note_turn_sent(events);
    return true;
}

void Transfer::note_turn_sent(LinkEvents& events)
{
    const bool is_try_over = !current_->has_packets();
    if (to().empty()) {
        has_ended_ = is_try_over;
        if (has_ended_)
            report_sent(events);
        return;
    }
    if (!refusal_ && current_->has_sent_content())
        report_sent(events);
    if (!is_try_over)
        return;
    link_.channel.await(current_->time_to_reply());
    reply_due_at_ = link_.channel.sent_at() + current_->ack_timeout();
    if (!has_deadline()) {
        stalled_at_ = link_.channel.sent_at();
        gives_up_at_ = stalled_at_ + longest_stall;
    }
}

void Transfer::report_sent(LinkEvents& events)
{
    if (!std::exchange(has_reported_sent_, true))
        for (std::size_t index = 0; index < messages_.size(); ++index)
            if (!messages_[index].was_sent)
                events.emplace_back(status(index, Status::State::sent));
}

void Transfer::abandon_if_adaptive(LinkEvents& events)
{
    if (adaptive_ || (payloads_.size() > 1 && !to().empty()))
        fail("the radio can no longer choose its speed", events);
}

Seconds Transfer::times_out_at() const { return std::min(reply_due_at_, gives_up_at_); }

void Transfer::time_out(Seconds now, LinkEvents& events)
{
    if (now < gives_up_at_) {
        const bool may_be_older = adaptive_ && current_ == &*adaptive_ && payloads_.size() == 1 &&
                                  link_.peers[to()].kind != Peer::Kind::adaptive;
        if (may_be_older) {
            current_ = &fixed_.emplace(link_, to(), payloads_, number_);
            fixed_->make_probe(payloads_.front(), number_);
            const unsigned exponent = link_.channel.is_contended(now) ? failures_ : 1;
            ready_at_ = now + link_.channel.backoff(exponent, fixed_->time_to_reply(), now);
            reply_due_at_ = never;
        } else {
            if (adaptive_)
                current_ = &*adaptive_;
            schedule_try(now + current_->plan_repeat(failures_, now), events);
        }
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
        link_.channel.duty_cycle().allows_at(next_airtime(), DutyCycle::share_for_messages);
    if (!current_ || !current_->has_packets() || allowed_at <= now)
        return;
    const Seconds extended = current_->may_have_arrived()
                                 ? stalled_at_ + longest_stall_with_duty_cycle
                                 : allowed_at + longest_stall;
    if (allowed_at < extended)
        gives_up_at_ = std::max(gives_up_at_, extended);
}

void Transfer::schedule_try(Seconds at, LinkEvents& events)
{
    if (failures_ > link_.settings.arq.retries)
        return fail(refusal_.value_or("no acknowledgement came"), events);
    ready_at_ = at;
    reply_due_at_ = never;
}

bool Transfer::is_answered_by(const Reply& reply) const
{
    return current_ && fixed_ && fixed_->has_sent(reply.receipt);
}

bool Transfer::is_answered_by(const TagCheck& tag) const
{
    return current_ && adaptive_ && adaptive_->is_answered_by(tag);
}

void Transfer::take(const Reply& reply, const std::optional<Signal>& signal, Seconds now,
                    LinkEvents& events)
{
    FixedFragmenter& fixed = fixed_.value();
    // A reply can overtake the radio's report.
    if (fixed.has_sent_content())
        report_sent(events);
    if (fixed.was_last(reply.receipt))
        link_.channel.note_answered(now);
    if (link_.timing.adapts() && link_.peers[to()].kind != Peer::Kind::adaptive)
        link_.peers[to()].note_fixed(now);

    if (const auto* selective = std::get_if<SelectiveAck>(&reply.answer))
        return take_selective_ack(*selective, reply.receipt, now, events);
    // An `Ack` follows a notice, for senders of version 1.1.
    if (std::holds_alternative<DuplicateNotice>(reply.answer))
        link_.channel.leave_room_for(to(), now);
    const auto* ack = std::get_if<Ack>(&reply.answer);
    take_verdict(reply.answer, ack ? ack->signal : std::nullopt, signal, now, events);
}

void Transfer::take_selective_ack(const SelectiveAck& ack, std::uint32_t receipt, Seconds now,
                                  LinkEvents& events)
{
    FixedFragmenter& fixed = fixed_.value();
    if (fixed.is_empty_probe()) {
        // A station that adapts has said so ahead of this reply.
        const bool adapts = link_.peers[to()].kind == Peer::Kind::adaptive;
        fixed_.reset();
        adaptive_.reset();
        adapts ? begin_adaptive(false, now) : begin_fixed();
        if (!adapts)
            note_progress();
        return schedule_try(now, events);
    }
    if (const std::optional<std::size_t> held = fixed.take(ack, receipt)) {
        note_held(*held, fixed.fragments());
        if (fixed.has_packets())
            schedule_try(now, events);
    }
}

void Transfer::take(const AdaptiveReply& reply, const std::optional<Signal>& signal, Seconds now,
                    LinkEvents& events)
{
    AdaptiveFragmenter& adaptive = adaptive_.value();
    current_ = &adaptive;
    if (adaptive.has_sent_content())
        report_sent(events);
    link_.channel.note_answered(now);
    Peer& peer = link_.peers[to()];
    peer.knows_number = peer.last_number == number_;

    const bool is_first_reply = !std::exchange(was_answered_, true);
    adaptive.take(reply, now);
    if (adaptive.has_packets() || adaptive.has_told_of_more())
        link_.channel.take_turn(now, link_.timing.slot(speed_));
    else
        link_.channel.yield_turn(now, link_.timing.slot());
    if (!adaptive.has_packets())
        return take_verdict(reply.answer, adaptive.remote_signal(reply), signal, now, events);
    // A reply to a poll tells the way to try next, so the poll is not counted as a failure.
    if (is_first_reply)
        note_progress();
    else if (adaptive.has_polled() && failures_ > 0)
        --failures_;
    note_held(adaptive.bytes_held(), adaptive.bytes());
    schedule_try(now, events);
}

template <typename AnyAnswer>
void Transfer::take_verdict(const AnyAnswer& answer, const std::optional<Signal>& remote,
                            const std::optional<Signal>& local, Seconds now, LinkEvents& events)
{
    const auto* notice = std::get_if<DuplicateNotice>(&answer);
    if (const auto* too_old = std::get_if<TooOld>(&answer)) {
        link_.numbers.jump_past(too_old->latest);
        renumber(now, events);
    } else if (notice && notice->age() > clock_rate_tolerance * (now - first_sent_at_) +
                                             clock_reading_tolerance) {
        renumber(now, events);
    } else {
        const auto* nak = std::get_if<Nak>(&answer);
        confirm(nak ? nak->messages : 0, remote, local, now, events);
    }
}

void Transfer::renumber(Seconds now, LinkEvents& events)
{
    // The first costs no try, so that a clock which was set back loses no message.
    if (!std::exchange(was_renumbered_, true))
        note_progress();
    if (link_.timing.adapts())
        link_.peers[to()].knows_number = false;
    current_ = nullptr;
    schedule_try(now, events);
}

void Transfer::note_held(std::size_t held, std::size_t total)
{
    // A receiver that holds less than it did has restarted, and progress counts anew from there.
    if (held > held_ || (held < held_ && ++receiver_restarts_ <= max_receiver_restarts)) {
        held_ = held;
        note_progress();
    }
    done_ = static_cast<double>(held) / total;
}

void Transfer::note_progress()
{
    failures_ = 0;
    stalled_at_ = gives_up_at_ = never;
}

MessageStatus Transfer::status(std::size_t index, Status::State state) const
{
    MessageStatus status;
    status.id = messages_[index].id;
    status.state = state;
    status.tries = tries_;
    status.to = to();
    status.cost = messages_[index].cost;
    status.speed = speed_;
    if (adaptive_ && current_ == &*adaptive_ && adaptive_->cost()) {
        const Cost& whole = *adaptive_->cost();
        const double share =
            static_cast<double>(payloads_[index].bytes.size()) / adaptive_->bytes();
        status.cost = {static_cast<std::size_t>(std::ceil(share * whole.packets)),
                       static_cast<std::size_t>(std::ceil(share * whole.bytes)),
                       share * whole.airtime};
    }
    return status;
}

void Transfer::confirm(std::uint32_t unreadable, const std::optional<Signal>& remote,
                       const std::optional<Signal>& local, Seconds now, LinkEvents& events)
{
    report_sent(events);
    for (std::size_t index = 0; index < messages_.size(); ++index) {
        if (unreadable >> index & 1) {
            if (const Payload& payload = payloads_[index];
                payload.fallback && (payload.is_conditional || !fallbacks_.empty())) {
                fallbacks_.push_back({messages_[index].id, to(), payload.fallback, true});
                continue;
            }
            MessageStatus failed = status(index, Status::State::failed);
            failed.cause = "the other station cannot read it, or cannot keep it: it lacks the "
                           "model, has a lower max_text, or a full disk";
            events.emplace_back(std::move(failed));
            continue;
        }
        MessageStatus confirmed = status(index, Status::State::delivered);
        confirmed.delay = now - first_sent_at_;
        confirmed.round_trip = now - last_sent_at_;
        confirmed.remote = remote;
        confirmed.signal = local;
        events.emplace_back(std::move(confirmed));
    }
    has_ended_ = true;
}

void Transfer::fail(const std::string& cause, LinkEvents& events)
{
    for (std::size_t index = 0; index < messages_.size(); ++index) {
        MessageStatus failed = status(index, Status::State::failed);
        failed.cause = cause;
        events.emplace_back(std::move(failed));
    }
    has_ended_ = true;
    // Another station, or another version, may be there by the next message.
    if (tries_ > 0 && !to().empty() && link_.timing.adapts())
        link_.peers[to()] = {};
}

} // namespace nlc::link
