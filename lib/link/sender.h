#pragma once

#include "link/transfer.h"

#include <map>
#include <memory>

namespace nlc::link {

/// ARQ's sending side, with a queue for each addressee. Only the first of each is on its way
/// (stop-and-wait), which keeps them in order, and a station that does not answer holds up no
/// other.
class Sender {
public:
    explicit Sender(LinkState& link) : link_(link) {}

    /// Before the first `poll`. No number is taken from the tick of `used_until`, or an earlier
    /// one.
    void start(Seconds used_until);

    /// Throws InputError if messages wait for too many stations.
    void add(Outgoing message);
    /// False if it answers none of our packets.
    bool take(const Reply& reply, const std::optional<Signal>& signal, Seconds now,
              LinkEvents& events);
    /// The transfer that an adaptive reply answers, or null. Pass both to `take`.
    Transfer* answered_by(const TagCheck& tag) const;
    void take(Transfer& transfer, const AdaptiveReply& reply, const std::optional<Signal>& signal,
              Seconds now, LinkEvents& events);
    void take_report(ByteView packet, const std::optional<std::string>& refusal,
                     LinkEvents& events);
    void abandon_adaptive(LinkEvents& events);
    void poll(Seconds now, const Stop& stop, LinkEvents& events);

    Seconds next_due() const;
    std::size_t pending() const { return pending_; }

private:
    struct Queue {
        std::unique_ptr<Transfer> first;
        std::deque<Outgoing> rest;
    };

    Seconds sends_at(const Transfer& transfer) const;
    /// Of those that are ready, the one whose turn it is, or null. No other may overtake it, or
    /// short messages would use up a duty cycle for ever.
    Transfer* next_in_line() const;
    void drop_ended();

    LinkState& link_;
    std::map<std::string, Queue> queues_;
    std::size_t pending_ = 0;
    Seconds polled_at_ = -never;
};

} // namespace nlc::link
