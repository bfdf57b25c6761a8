#pragma once

#include "node/text_link.h"

namespace nlc::node {

/// All that a node does with packets. <nlc/node.h> states each call's contract.
class Node::Impl {
public:
    Impl(Settings settings, std::function<RadioProfile()> radio);

    const LinkSettings& link_settings() const { return link_.settings(); }
    std::uint64_t send(std::string text, std::string_view to);
    std::uint64_t send_datagram(Bytes content);
    Cost estimate(std::string_view text, std::string_view to, const Stop& stop) const;
    std::vector<Event> events();
    void set_broadcast_speed(std::optional<Speed> speed);
    void sign_off() { link_.sign_off(); }
    void flush() { link_.flush(link_events_); }
    std::size_t pending() const;

    void hear(ByteView packet, Seconds now, std::optional<Signal> signal, const Stop& stop);
    void set_occupied(bool is_occupied, Seconds now)
    {
        link_.set_occupied(is_occupied && waits_for_others_, advance_to(now));
    }
    void set_busy(bool busy, Seconds now) { link_.set_busy(busy, advance_to(now)); }
    std::vector<Transmission> poll(Seconds now, const Stop& stop);
    Seconds next_due() const;
    void take_report(ByteView packet, const std::optional<std::string>& refusal, Seconds now);
    void abandon_reports(const std::string& cause, Seconds now);
    void confirm(std::uint64_t id, Seconds now);
    void refuse(std::uint64_t id, Seconds now);

private:
    /// A delivery whose messages are not all safe yet.
    struct Held {
        link::Delivery delivery;
        Seconds heard_at;
        std::uint32_t unreadable;
    };

    void accept(const Held& held);
    /// Asks the radio for its profile, and returns the link's time, which never goes back.
    Seconds advance_to(Seconds now);
    void sort_link_events();
    void forget(std::uint64_t id);
    void confirm_all();
    void write_memory() const;
    /// Reports a failure as an event.
    void try_to_store(const std::function<void()>& step);

    const std::function<RadioProfile()> radio_;
    const std::string memory_file_;
    const bool auto_confirm_, waits_for_others_;
    TextLink text_;
    link::Link& link_ = text_.link();

    /// A member, so that a `Stop` in mid-call loses none.
    link::LinkEvents link_events_;
    std::vector<Event> events_;
    std::vector<Transmission> transmissions_;
    /// By their `Received` id. Those of a batch share one.
    std::map<std::uint64_t, std::shared_ptr<const Held>> unconfirmed_;
    std::uint64_t last_sent_id_ = 0, last_received_id_ = 0;
    std::optional<Seconds> link_time_;
    /// The sum of the steps that the caller's clock has taken back.
    Seconds clock_offset_ = 0;
};

} // namespace nlc::node
