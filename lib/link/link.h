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
    const LinkSettings& settings() const { return state_.settings; }
    /// Throws InputError on a bad profile. One that no longer adapts fails what was adapting.
    void set_radio(RadioProfile radio, LinkEvents& events);
    const RadioProfile& radio() const { return state_.timing.radio(); }

    /// In capitals. Throws InputError if this station cannot send there. Any thread may call this.
    std::string checked_addressee(std::string_view to) const;
    void send(Outgoing message) { sender_.add(std::move(message)); }
    /// Nothing is the usual one. Throws InputError if the radio lacks it.
    void set_broadcast_speed(std::optional<Speed> speed);
    /// Sends the closing ID now, if one is owed.
    void sign_off() { state_.identification.sign_off(); }

    /// Whether the bytes are a packet, or lack a seal that they need. Others are not for `hear`.
    bool is_for_link(ByteView bytes) const;
    /// Returns the message that the packet completes. With `replies_only` it passes over all else,
    /// for when no message can be taken.
    std::optional<Delivery> hear(ByteView bytes, const std::optional<Signal>& signal, Seconds now,
                                 LinkEvents& events, bool replies_only = false);
    void set_occupied(bool is_occupied, Seconds now)
    {
        state_.channel.set_occupied(is_occupied, now);
    }
    void set_busy(bool busy, Seconds now) { state_.channel.set_busy(busy, now); }

    /// Copies of the message are now dropped, and not answered until it is accepted.
    void hold(const Delivery& delivery, Seconds now)
    {
        state_.duplicates.add(delivery.message, now);
    }
    /// Acknowledges a message that is held, unless `store` throws. That is called once `memory()`
    /// has the message, so that a crash cannot leave it acknowledged and forgotten. `unreadable`
    /// has a bit for each payload of a batch that cannot be read.
    void accept(const Delivery& delivery, Seconds heard_at, std::uint32_t unreadable = 0,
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
    Bytes memory() const { return state_.duplicates.memory(); }

private:
    bool is_own(const std::string& callsign) const;
    std::optional<Delivery> take(Data data, const Reception& reception, LinkEvents& events);
    std::optional<Delivery> take(AdaptiveData data, ByteView packet, Reception reception,
                                 LinkEvents& events);
    void take(const Reply& reply, const Reception& reception, LinkEvents& events);
    void take(const AdaptiveReply& reply, ByteView packet, const Reception& reception,
              LinkEvents& events);
    void take(const StationId& id, const Reception& reception);
    /// Measures the path from a station. Returns null if this one does not adapt.
    Peer* measure(const std::string& from, const Reception& reception);
    void note_fixed_format(Peer& peer, const Reception& reception);

    LinkState state_;
    const LinkSettings& settings_ = state_.settings;
    Timing& timing_ = state_.timing;
    ChannelAccess& channel_ = state_.channel;
    DuplicateFilter& duplicates_ = state_.duplicates;
    HeaderContexts contexts_{settings_.listen ? "" : settings_.callsign};
    ReplyQueue replies_{state_};
    Sender sender_{state_};
    Receiver receiver_{state_, replies_, contexts_};
};

} // namespace nlc::link
