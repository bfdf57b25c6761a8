#pragma once

#include <nlc/link.h>

#include <limits>

namespace nlc::link {

inline constexpr Seconds never = std::numeric_limits<Seconds>::infinity();

inline constexpr std::string_view morse_mode = "morse";

/// The waits that follow from the settings and the radio's profile. An `ack_timeout` below the
/// usual one tells of a faster modem, and so shortens them all. A `speed` is for a radio that has
/// several; without one, the usual holds.
class Timing {
public:
    using AnySpeed = std::optional<Speed>;

    Timing(const LinkSettings& settings, RadioProfile radio);

    void set_radio(RadioProfile radio);
    const RadioProfile& radio() const { return radio_; }
    bool adapts() const { return radio_.speeds != nullptr; }
    /// Nothing if the radio has no choice.
    AnySpeed usual_speed() const;
    /// The speed at which to answer a packet of a fixed size: its own, if the radio has that.
    AnySpeed speed_matching(const std::optional<Signal>& signal) const;

    std::size_t mtu(const AnySpeed& speed = {}) const;
    std::size_t adaptive_mtu() const { return settings_.arq.adaptive_mtu; }
    /// What the radio and the duty cycle allow without a pause, if it adapts.
    Seconds longest_transmission() const;

    Seconds airtime(std::size_t bytes, const AnySpeed& speed = {}) const;
    Seconds airtime(const Transmission& transmission) const;
    /// From handing over a packet until the radio listens again.
    Seconds to_send(std::size_t bytes, const AnySpeed& speed = {}) const;
    Seconds to_send(const Transmission& transmission) const;
    /// How long to hold a reply, until the other radio listens.
    Seconds turnaround() const { return scale_ * radio_.turnaround; }
    /// CSMA's slot time: from handing over a packet until others notice it.
    Seconds slot(const AnySpeed& speed = {}) const;
    /// From the end of a packet to the end of a prompt reply.
    Seconds to_be_answered(const std::string& peer, const AnySpeed& speed = {}) const;
    /// A packet and its reply.
    Seconds exchange(std::size_t bytes, const std::string& peer, const AnySpeed& speed = {}) const;
    /// From the end of a packet until it is taken for lost, if the peer needs `processing` for it.
    Seconds ack_timeout(const std::string& peer, Seconds processing,
                        const AnySpeed& speed = {}) const;
    /// How much later than on time a reply may come.
    Seconds slack(const AnySpeed& speed = {}) const;

private:
    Seconds sense_time(const AnySpeed& speed) const;

    const LinkSettings& settings_;
    RadioProfile radio_;
    double scale_ = 1;
};

} // namespace nlc::link
