#pragma once

#include "link/fragmenter.h"
#include "link/fragments.h"
#include "link/held_bytes.h"
#include "link/rate_control.h"

namespace nlc::link {

/// Link adaptation. Each try is one turn: segments of what the receiver lacks, back to back, at the
/// speed and size that suit the path now. With no reply it polls for one, ever more slowly.
class AdaptiveFragmenter final : public Fragmenter {
public:
    /// Without `is_number_known`, the receiver needs a named packet before any short one.
    AdaptiveFragmenter(LinkState& link, MessageName name, Payload payload, bool is_batch,
                       bool is_number_known, Seconds now);

    /// How many bytes one turn to this station would carry, or 0 if the path is not known.
    static std::size_t bytes_in_a_turn(LinkState& link, const std::string& to, Seconds now);

    bool has_packets() const override { return planned_.has_value(); }
    bool is_in_try() const override { return false; }
    Seconds next_airtime() const override { return planned_ ? planned_->first_airtime : 0; }
    std::vector<Transmission> send_turn(bool has_more, Seconds now) override;
    Seconds time_to_reply() const override;
    Seconds ack_timeout() const override;
    Seconds plan_repeat(unsigned failures, Seconds now) override;
    bool has_sent_content() const override { return cost_.has_value(); }
    bool may_have_arrived() const override { return may_have_arrived_; }

    bool is_answered_by(const TagCheck& tag) const { return sent_ && tag.passes(name_, check_); }
    /// Learns from any reply. If that asks for more, it plans the next try.
    void take(const AdaptiveReply& reply, Seconds now);

    std::size_t bytes_held() const { return held_.count(); }
    std::size_t bytes() const { return held_.total(); }
    /// One copy, as the last turn with content would have sent it.
    const std::optional<Cost>& cost() const { return cost_; }
    /// How the other station heard the last turn, as far as its reply tells.
    std::optional<Signal> remote_signal(const AdaptiveReply& reply) const;
    bool has_polled() const { return sent_ && sent_->is_poll(); }
    /// Whether the last turn said that further messages wait.
    bool has_told_of_more() const { return has_more_; }

private:
    struct Turn {
        Speed speed;
        /// One empty range is a poll.
        std::vector<HeldBytes::Range> ranges;
        std::size_t segment_bytes = 0;
        bool is_named = false;
        std::uint8_t duration_code = 0;
        Seconds first_airtime = 0, airtime = 0;
        /// Of the shortest reply, and of the longest that is waited for.
        Seconds reply_airtime = 0, longest_reply_airtime = 0;
        /// Until the shortest has been heard.
        Seconds short_reply_time = 0;
        /// What it was planned by.
        std::optional<Path> path;

        bool is_poll() const { return ranges.front().size == 0; }
    };

    Turn plan(Seconds now);
    void plan_reply(Turn& turn, const RateControl& control, const Peer& peer, Seconds now) const;
    void plan_poll(Turn& turn, const RateControl& control, const RateControl::Load& load) const;
    void plan_segments(Turn& turn, const RateControl::Choice& choice, Seconds longest) const;
    /// `path` as it is taken to be after the tries that brought no reply.
    std::optional<Path> lowered(std::optional<Path> path) const;

    bool is_whole(HeldBytes::Range range) const;
    std::size_t header_bytes(bool is_named, bool is_whole) const;
    std::size_t packet_bytes(const Turn& turn, std::size_t index) const;
    Bytes packet(const Turn& turn, std::size_t index, Seconds rest_of_turn,
                 std::uint8_t least_duration_code) const;
    void note_content_sent(const Turn& turn);
    void learn_from(const Turn& turn, const HeldBytes& held, Seconds now);

    LinkState& link_;
    const MessageName name_;
    const Payload payload_;
    const std::uint16_t check_;
    const bool is_batch_;
    HeldBytes held_;
    bool needs_name_, has_more_ = false, may_have_arrived_ = false;
    /// How far down `ladder` the tries without a reply have led.
    double rung_ = 0;

    std::optional<Turn> planned_, sent_;
    /// The first turn with content since the last reply.
    std::optional<Turn> unanswered_;
    Seconds unanswered_until_ = 0;
    bool was_sent_again_ = false;
    std::optional<Cost> cost_;
};

} // namespace nlc::link
