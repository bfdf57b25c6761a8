#pragma once

#include "link/adaptive_fragmenter.h"
#include "link/fixed_fragmenter.h"

#include <deque>

namespace nlc::link {

/// A message that waits to be sent.
struct Outgoing {
    std::uint64_t id = 0;
    /// Empty for a broadcast.
    std::string to;
    /// Called once the message is next to go. If it throws InputError, the message fails.
    std::function<Payload(const Stop&)> make_payload;
    /// This is its fallback, and it has been reported as sent.
    bool was_sent = false;
};

/// ARQ for one message, or a batch of them, from its first packet until it ends: the tries, the
/// timers and the statuses. A fragmenter makes the packets. While it is not known whether the other
/// station adapts, one of each kind takes turns.
class Transfer {
public:
    Transfer(LinkState& link, Outgoing message);

    bool needs_payload() const { return payloads_.empty(); }
    /// Also takes from `queued` the messages that can share its keying.
    void make_payloads(std::deque<Outgoing>& queued, Seconds now, const Stop& stop,
                       LinkEvents& events);

    /// It needs a number before it can send, and again if the receiver cannot take that one.
    bool needs_number() const { return current_ == nullptr; }
    void take_number(Seconds now, LinkEvents& events);

    /// From when it wants to send. Infinite while it waits for the radio or for a reply.
    Seconds ready_at() const;
    /// Of the packet that it would send, as far as that is known.
    Seconds next_airtime() const;
    /// Hands over as much of the try as one turn allows. `has_more` says that others wait behind
    /// it.
    void send(bool has_more, Seconds now, LinkEvents& events);

    /// What the radio tells of a packet: with a `refusal`, it was not sent. False if it is none of
    /// this message's.
    bool take_report(ByteView packet, const std::optional<std::string>& refusal,
                     LinkEvents& events);

    /// For when the radio has lost its choice of speeds.
    void abandon_if_adaptive(LinkEvents& events);

    Seconds times_out_at() const;
    void time_out(Seconds now, LinkEvents& events);

    bool is_answered_by(const Reply& reply) const;
    bool is_answered_by(const TagCheck& tag) const;
    void take(const Reply& reply, const std::optional<Signal>& signal, Seconds now,
              LinkEvents& events);
    void take(const AdaptiveReply& reply, const std::optional<Signal>& signal, Seconds now,
              LinkEvents& events);

    const std::string& to() const { return first_.to; }
    std::uint64_t id() const { return first_.id; }
    std::size_t messages() const { return messages_.size(); }
    Seconds last_sent_at() const { return last_sent_at_; }
    /// Whether it must be answered by a certain time.
    bool has_deadline() const { return gives_up_at_ < never; }
    /// Once it has ended: the messages that are to go again, ahead of all others.
    std::vector<Outgoing> take_fallbacks() { return std::move(fallbacks_); }
    bool has_ended() const { return has_ended_; }

private:
    struct Message {
        std::uint64_t id;
        Cost cost;
        bool was_sent;
    };

    std::size_t room_in_batch(Seconds now) const;
    void begin_fixed();
    void begin_adaptive(bool is_number_known, Seconds now);
    void begin_try(const std::optional<Speed>& speed, LinkEvents& events);
    void note_turn_sent(LinkEvents& events);
    void report_sent(LinkEvents& events);
    void take_selective_ack(const SelectiveAck& ack, std::uint32_t receipt, Seconds now,
                            LinkEvents& events);
    /// Of a reply that ends the transfer, or asks for a new number.
    template <typename AnyAnswer>
    void take_verdict(const AnyAnswer& answer, const std::optional<Signal>& remote,
                      const std::optional<Signal>& local, Seconds now, LinkEvents& events);
    void note_held(std::size_t held, std::size_t total);
    void note_progress();
    void renumber(Seconds now, LinkEvents& events);
    /// Fails the message if it has no try left.
    void schedule_try(Seconds at, LinkEvents& events);
    void allow_for_duty_cycle(Seconds now);

    MessageStatus status(std::size_t index, Status::State state) const;
    /// `unreadable` has a bit for each message that fails.
    void confirm(std::uint32_t unreadable, const std::optional<Signal>& remote,
                 const std::optional<Signal>& local, Seconds now, LinkEvents& events);
    void fail(const std::string& cause, LinkEvents& events);

    LinkState& link_;
    Outgoing first_;
    std::vector<Message> messages_;
    std::vector<Payload> payloads_;
    std::vector<Outgoing> fallbacks_;

    std::uint32_t number_ = 0;
    std::optional<FixedFragmenter> fixed_;
    std::optional<AdaptiveFragmenter> adaptive_;
    Fragmenter* current_ = nullptr;
    std::optional<Speed> speed_;
    /// The packets that the radio has yet to report on.
    std::deque<Bytes> in_radio_;
    /// Why the radio refused a packet of the last try.
    std::optional<std::string> refusal_;

    unsigned tries_ = 0;
    /// Since the last progress.
    unsigned failures_ = 0;
    /// In the fragmenter's unit.
    std::size_t held_ = 0;
    double done_ = 0;
    unsigned receiver_restarts_ = 0;
    Seconds ready_at_ = -never;
    Seconds reply_due_at_ = never;
    Seconds first_sent_at_ = 0, last_sent_at_ = -never;
    /// From the end of the first try that brought no progress.
    Seconds stalled_at_ = never, gives_up_at_ = never;
    bool was_answered_ = false, was_renumbered_ = false;
    bool has_reported_sent_ = false;
    bool has_ended_ = false;
};

} // namespace nlc::link
