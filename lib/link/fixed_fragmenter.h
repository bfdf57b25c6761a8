#pragma once

#include "link/fragmenter.h"
#include "link/fragments.h"

#include <deque>

namespace nlc::link {

/// Version 1's packets, whose size and speed stay as they begin.
///
/// The first try has one window of fragments, or all of a broadcast's. A later one has those that a
/// reply asked for or, with no reply, only the last one sent, to poll for one.
class FixedFragmenter final : public Fragmenter {
public:
    /// Several payloads are broadcasts that share a keying, and the last has `number`.
    /// Throws as `packets_of` does.
    FixedFragmenter(LinkState& link, std::string to, const std::vector<Payload>& payloads,
                    std::uint32_t number);

    /// Only asks whether the station reads version 1. If the message has fragments, it sends an
    /// empty one in their place, which any reply but a selective one answers for the message too.
    void make_probe(const Payload& payload, std::uint32_t number);
    bool is_empty_probe() const { return is_empty_probe_; }

    bool has_packets() const override { return !to_send_.empty(); }
    bool is_in_try() const override { return is_in_try_; }
    Seconds next_airtime() const override;
    std::vector<Transmission> send_turn(bool has_more, Seconds now) override;
    Seconds time_to_reply() const override;
    Seconds ack_timeout() const override;
    Seconds plan_repeat(unsigned failures, Seconds now) override;
    bool has_sent_content() const override { return !is_empty_probe_; }
    bool may_have_arrived() const override;

    bool has_sent(std::uint32_t receipt) const;
    bool was_last(std::uint32_t receipt) const { return receipt == receipts_[sent_.back()]; }
    /// Returns how many fragments are held, unless the reply is out of date. It plans the next try
    /// if the reply ends this one.
    std::optional<std::size_t> take(const SelectiveAck& ack, std::uint32_t receipt);

    std::size_t fragments() const { return packets_.size(); }
    /// One copy of each payload.
    const std::vector<Cost>& costs() const { return costs_; }

private:
    using Indices = std::deque<std::size_t>;

    void add_packet(const Bytes& packet);
    void plan_try(Indices fragments);

    LinkState& link_;
    const std::string to_;
    std::optional<Speed> speed_;
    std::optional<double> frequency_hz_;
    Seconds processing_;
    std::vector<Cost> costs_;
    bool is_empty_probe_ = false;

    std::vector<Bytes> packets_;
    std::vector<std::uint32_t> receipts_;
    /// What the planned try has yet to send, and what the last one to begin has sent.
    Indices to_send_, sent_;
    bool is_in_try_ = false;
    /// From a reply that came before the last fragment's.
    std::optional<Indices> asked_for_;
};

} // namespace nlc::link
