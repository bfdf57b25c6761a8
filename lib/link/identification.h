#pragma once

#include "link/channel_access.h"
#include "link/events.h"

namespace nlc::link {

/// Short of ten minutes by the longest turn.
inline constexpr Seconds id_interval = 450;

/// Station identification, for a station that adapts: its call sign in ASCII when it begins, at
/// least every ten minutes while it sends, and after its last packet. A named packet counts.
class Identification {
public:
    Identification(const LinkSettings& settings, const Timing& timing, ChannelAccess& channel)
        : settings_(settings), timing_(timing), channel_(channel)
    {
    }

    /// Whether the next packet should have the call sign, or follow one that does.
    bool is_due(Seconds now) const;
    /// For a station that is new to us.
    void make_due() { identified_at_ = -never; }
    /// What is owed goes now, and not when the station has been silent for a while.
    void sign_off() { is_signing_off_ = owes_ascii_ || owes_morse_; }

    /// Notes the transmissions among the events from `first` on, and puts an ID ahead if one is
    /// due.
    void accompany(LinkEvents& events, std::size_t first, Seconds now);
    /// Sends the IDs that go alone.
    void poll(Seconds now, LinkEvents& events);

    Seconds next_due() const;
    std::size_t pending() const { return is_signing_off_; }

private:
    Transmission ascii_id() const;
    Transmission morse_id() const;
    bool can_send(const Transmission& id) const;
    Seconds due_at(const Transmission& id, Seconds last_time) const;

    const LinkSettings& settings_;
    const Timing& timing_;
    ChannelAccess& channel_;
    /// With no packet: how and where the last one went.
    Transmission last_;
    Seconds sent_at_ = -never, identified_at_ = -never, morse_at_ = -never;
    bool owes_ascii_ = false, owes_morse_ = false, is_signing_off_ = false;
};

} // namespace nlc::link
