#include "link/reply_queue.h"

#include "link/fragments.h"
#include "link/rate_control.h"

#include <algorithm>

namespace nlc::link {
namespace {

/// Past this the oldest is dropped, and its sender asks again.
constexpr std::size_t max_replies = 256;

AdaptiveAnswer adaptive_form(const SelectiveAck&) { return HeldRuns{}; }
template <typename Verdict>
AdaptiveAnswer adaptive_form(const Verdict& verdict)
{
    return verdict;
}

} // namespace

bool ReplyQueue::is_to_be_answered(const Data& message) const
{
    return !link_.settings.listen && !message.to.empty();
}

void ReplyQueue::add(const Request& request, const std::vector<Answer>& answers, Seconds rest)
{
    const auto* receipt = std::get_if<std::uint32_t>(&request.terms);
    if (!receipt)
        return add_adaptive(request, std::visit([](const auto& one) { return adaptive_form(one); },
                                                answers.front()));
    if (!is_to_be_answered(request.message))
        return;
    Waiting reply{request.message.from,
                  request.message.number,
                  {},
                  request.heard_at + rest + link_.timing.turnaround()};
    if (const auto earlier = find(reply.peer, reply.number); earlier != waiting_.end())
        reply.due_at = std::min(reply.due_at, earlier->due_at);
    const bool follows_sender = link_.timing.adapts() && request.signal;
    for (const Answer& answer : answers)
        reply.packets.push_back(
            {wrapped(link_.settings, pack(Reply{link_.settings.callsign, *receipt, answer})),
             std::nullopt, link_.timing.speed_matching(request.signal),
             follows_sender ? request.signal->frequency_hz : std::nullopt});
    queue(std::move(reply));
}

void ReplyQueue::add(const Request& request, const HeldRuns& held) { add_adaptive(request, held); }

void ReplyQueue::add_adaptive(const Request& request, const AdaptiveAnswer& answer)
{
    if (!is_to_be_answered(request.message) || !link_.timing.adapts())
        return;
    const Data& message = request.message;
    const auto& terms = std::get<AdaptiveTerms>(request.terms);
    const Seconds now = request.heard_at;
    const PathEstimator& estimator = link_.peers[message.from].path;
    const RateControl control(link_.timing, estimator, now);
    const std::optional<Path> incoming = estimator.incoming(now);

    AdaptiveReply reply{answer, incoming, std::nullopt};
    if (terms.is_named || link_.identification.is_due(now + terms.rest_of_turn))
        reply.introduction = introduction_for(request, control.least_duration_code());
    const auto packed = [&] {
        return wrapped(link_.settings,
                       pack(reply, {message.from, message.to, message.number}, message.check));
    };
    // What is left out of a selective acknowledgement is only sent again.
    auto* const held = std::get_if<HeldRuns>(&reply.answer);
    while (held && held->runs.size() > 1 && packed().size() > link_.timing.adaptive_mtu())
        held->runs.resize(held->runs.size() - 2);

    Transmission transmission{packed(), std::nullopt};
    transmission.speed = control.reply_speed(terms.duration_code, transmission.packet.size());
    transmission.frequency_hz = request.signal ? request.signal->frequency_hz : std::nullopt;
    queue({message.from,
           message.number,
           {std::move(transmission)},
           now + terms.rest_of_turn + link_.timing.turnaround(),
           held != nullptr || terms.has_more || std::holds_alternative<TooOld>(answer),
           link_.timing.slot(request.signal ? request.signal->speed : std::nullopt)});
}

Introduction ReplyQueue::introduction_for(const Request& request, std::uint8_t least_duration_code)
{
    Peer& peer = link_.peers[request.message.from];
    if (!peer.has_fresh_number(request.heard_at)) {
        peer.last_number = link_.numbers.take(request.heard_at);
        peer.numbered_at = request.heard_at;
    }
    peer.knows_number = true;
    return {link_.settings.callsign, peer.last_number, least_duration_code,
            request.signal ? request.signal->freq_offset_hz : std::nullopt};
}

void ReplyQueue::queue(Waiting reply)
{
    if (const auto earlier = find(reply.peer, reply.number); earlier != waiting_.end())
        waiting_.erase(earlier);
    else if (waiting_.size() == max_replies)
        waiting_.pop_front();
    waiting_.push_back(std::move(reply));
}

void ReplyQueue::withdraw(const Data& asked)
{
    if (const auto reply = find(asked.from, asked.number); reply != waiting_.end())
        waiting_.erase(reply);
}

std::deque<ReplyQueue::Waiting>::iterator ReplyQueue::find(const std::string& peer,
                                                           std::uint32_t number)
{
    return std::find_if(waiting_.begin(), waiting_.end(), [&](const Waiting& reply) {
        return reply.peer == peer && reply.number == number;
    });
}

void ReplyQueue::poll(Seconds now, LinkEvents& events)
{
    ChannelAccess& channel = link_.channel;
    for (auto reply = waiting_.begin(); reply != waiting_.end();) {
        std::vector<Transmission>& packets = reply->packets;
        if (sends_at(*reply) <= now) {
            do {
                channel.note_reply_sent(packets.front(), now);
                events.emplace_back(std::move(packets.front()));
                packets.erase(packets.begin());
            } while (!packets.empty() && channel.duty_cycle().allows_at(
                                             link_.timing.airtime(packets.front()), 1) <= now);
            if (reply->peer_goes_on == true)
                channel.yield_turn(now, reply->peers_slot);
            else if (reply->peer_goes_on == false)
                channel.take_turn(now, reply->peers_slot);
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
    return std::max(reply.due_at,
                    link_.channel.reply_at(link_.timing.airtime(reply.packets.front())));
}

} // namespace nlc::link
