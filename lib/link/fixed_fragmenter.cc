#include "link/fixed_fragmenter.h"

#include <nlc/error.h>

#include <algorithm>
#include <bitset>
#include <numeric>
#include <utility>

namespace nlc::link {

FixedFragmenter::FixedFragmenter(LinkState& link, std::string to,
                                 const std::vector<Payload>& payloads, std::uint32_t number)
    : link_(link), to_(std::move(to)), speed_(link.timing.usual_speed()),
      processing_(payloads.back().processing)
{
    if (speed_ && to_.empty()) {
        speed_ = link.broadcast_speed.value_or(*speed_);
    } else if (speed_) {
        const Peer& peer = link.peers[to_];
        speed_ = peer.fixed_speed.value_or(*speed_);
        frequency_hz_ = peer.fixed_frequency_hz;
    }
    number -= payloads.size();
    for (const Payload& payload : payloads) {
        Cost& cost = costs_.emplace_back();
        for (const Bytes& packet : packets_of(link.settings, link.timing.mtu(speed_), payload, to_,
                                              ++number & number_mask)) {
            add_packet(packet);
            ++cost.packets;
            cost.bytes += packets_.back().size();
            cost.airtime += link.timing.airtime(packets_.back().size(), speed_);
        }
        if (payload.is_datagram && speed_ && cost.airtime > link.timing.longest_transmission())
            throw InputError("it would take longer than the radio or the duty cycle allows");
    }
    to_send_.resize(to_.empty() ? packets_.size() : std::min(packets_.size(), window_fragments));
    std::iota(to_send_.begin(), to_send_.end(), 0);
}

void FixedFragmenter::add_packet(const Bytes& packet)
{
    receipts_.push_back(receipt_of(packet));
    packets_.push_back(wrapped(link_.settings, packet));
}

void FixedFragmenter::make_probe(const Payload& payload, std::uint32_t number)
{
    if (packets_.size() == 1)
        return;
    // With another count than the true one, it is no part of the message that follows.
    const std::size_t count = packets_.size() == 2 ? 3 : 2;
    packets_.clear();
    receipts_.clear();
    add_packet(pack(Data{link_.settings.callsign,
                         to_,
                         number,
                         count - 1,
                         count,
                         check_of_payload(payload.bytes),
                         {}}));
    to_send_ = {0};
    processing_ = 0;
    is_empty_probe_ = true;
}

Seconds FixedFragmenter::next_airtime() const
{
    return link_.timing.airtime(packets_[has_packets() ? to_send_.front() : 0].size(), speed_);
}

std::vector<Transmission> FixedFragmenter::send_turn(bool, Seconds now)
{
    if (!is_in_try_)
        sent_.clear();
    std::vector<Transmission> turn;
    do {
        sent_.push_back(to_send_.front());
        to_send_.pop_front();
        turn.push_back({packets_[sent_.back()], std::nullopt, speed_, frequency_hz_});
        link_.channel.note_message_sent(turn.back(), now);
    } while (has_packets() && link_.channel.has_room_for_fragment(next_airtime(), now));
    is_in_try_ = has_packets();
    return turn;
}

Seconds FixedFragmenter::time_to_reply() const { return link_.timing.to_be_answered(to_, speed_); }

Seconds FixedFragmenter::ack_timeout() const
{
    return link_.timing.ack_timeout(to_, processing_, speed_);
}

Seconds FixedFragmenter::plan_repeat(unsigned failures, Seconds now)
{
    const Seconds exchange = link_.timing.exchange(packets_[sent_.back()].size(), to_, speed_);
    plan_try(asked_for_.value_or(Indices{sent_.back()}));
    return link_.channel.backoff(failures, exchange, now);
}

void FixedFragmenter::plan_try(Indices fragments)
{
    to_send_ = std::move(fragments);
    asked_for_.reset();
    is_in_try_ = false;
}

bool FixedFragmenter::may_have_arrived() const
{
    return sent_.empty() ||
           sent_.back() / window_fragments == (packets_.size() - 1) / window_fragments;
}

bool FixedFragmenter::has_sent(std::uint32_t receipt) const
{
    return !sent_.empty() && std::count(receipts_.begin(), receipts_.end(), receipt) > 0;
}

std::optional<std::size_t> FixedFragmenter::take(const SelectiveAck& ack, std::uint32_t receipt)
{
    Indices missing;
    for (std::size_t bit = 0; bit < window_fragments; ++bit) {
        const std::size_t index = ack.window * window_fragments + bit;
        if (index < packets_.size() && !(ack.held >> bit & 1))
            missing.push_back(index);
    }
    const auto is_answered = [&](std::size_t index) { return receipts_[index] == receipt; };
    // A reply to an earlier try, or in the midst of this one, lacks fragments that are on their
    // way.
    if (missing.empty() || is_in_try_ || std::none_of(sent_.begin(), sent_.end(), is_answered))
        return std::nullopt;
    if (was_last(receipt) || has_packets())
        plan_try(std::move(missing));
    else
        asked_for_ = std::move(missing);
    return ack.window * window_fragments + std::bitset<window_fragments>(ack.held).count();
}

} // namespace nlc::link
