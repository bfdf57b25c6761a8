#pragma once

#include "link/receiver.h"
#include "link/sender.h"

namespace nlc::link {

/// The link layer: carries opaque payloads between call signs, once and in order. It has no thread
/// and no clock. What happens is added to the caller's `events`.
class Link {
public:
    /// `memory` is what `memory()` gave before a restart. Throws InputError on a bad argument.
    Link(LinkSettings settings, RadioProfile radio, ByteView memory);
    Link(const Link&) = delete;
    Link& operator=(const Link&) = delete;

    /// Before any call that takes the time. Sequence numbers begin with the tick after `now`.
    void start(Seconds now);

    /// With the call sign in capitals, and `listen` true if there is none.
    const LinkSettings& settings() const { return settings_; }
    /// Throws InputError on a bad profile.
    void set_radio(RadioProfile radio);
    const RadioProfile& radio() const { return timing_.radio(); }

    /// In capitals. Throws InputError if this station cannot send there. Any thread may call this.
    std::string checked_addressee(std::string_view to) const;
    void send(Outgoing message) { sender_.add(std::move(message)); }

    /// Whether the bytes are a packet, or lack a seal that they need. Others are not for `hear`.
    bool is_for_link(ByteView bytes) const;
    /// Returns the message that the packet completes.
    std::optional<Delivery> hear(ByteView bytes, const std::optional<Signal>& signal, Seconds now,
                                 LinkEvents& events);
    /// Passes over all but a reply, for when no message can be taken.
    void hear_reply(ByteView bytes, const std::optional<Signal>& signal, Seconds now,
                    LinkEvents& events);
    void set_busy(bool busy, Seconds now) { channel_.set_busy(busy, now); }

    /// Copies of the message are now dropped, and not answered until it is accepted.
    void hold(const Delivery& delivery, Seconds now) { duplicates_.add(delivery.message, now); }
    /// Acknowledges a message that is held, unless `store` throws. That is called once `memory()`
    /// has the message, so that a crash cannot leave it acknowledged and forgotten.
    void accept(const Delivery& delivery, Seconds heard_at,
                const std::function<void()>& store = {});
    /// Tells the sender that it cannot be read.
    void reject(const Delivery& delivery, Seconds now);

    /// The packet has left the air or, with a `refusal`, will not.
    void take_report(ByteView packet, const std::optional<std::string>& refusal, Seconds now,
                     LinkEvents& events);
    /// Takes all that the radio has yet to report on for refused.
    void abandon_reports(const std::string& cause, Seconds now, LinkEvents& events);

    void poll(Seconds now, const Stop& stop, LinkEvents& events);
    /// Reports every broadcast that lacks fragments.
    void flush(LinkEvents& events) { receiver_.poll(never, events); }

    Seconds next_due() const;
    /// Messages that have not ended, and replies that have not left the radio.
    std::size_t pending() const;
    Bytes memory() const { return duplicates_.memory(); }

private:
    std::optional<Delivery> take(const Data& data, const Reception& reception, LinkEvents& events);
    void take(const Reply& reply, const std::optional<Signal>& signal, Seconds now,
              LinkEvents& events);

    const LinkSettings settings_;
    Timing timing_;
    DuplicateFilter duplicates_;
    ChannelAccess channel_{settings_, timing_};
    ReplyQueue replies_{settings_, channel_};
    Sender sender_{settings_, timing_, channel_, duplicates_};
    Receiver receiver_{settings_, timing_, duplicates_, replies_};
};

} // namespace nlc::link
