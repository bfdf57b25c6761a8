#pragma once

#include <nlc/link.h>

#include <limits>

namespace nlc::link {

inline constexpr Seconds never = std::numeric_limits<Seconds>::infinity();

/// The waits that follow from the settings and the radio's profile. An `ack_timeout` below the
/// usual one tells of a faster modem, and so shortens them all.
class Timing {
public:
    Timing(const LinkSettings& settings, RadioProfile radio);

    void set_radio(RadioProfile radio);
    const RadioProfile& radio() const { return radio_; }
    std::size_t mtu() const;

    /// From handing over a packet until the radio listens again.
    Seconds to_send(std::size_t bytes) const;
    /// How long to hold a reply, until the other radio listens.
    Seconds turnaround() const { return scale_ * radio_.turnaround; }
    /// CSMA's slot time: from handing over a packet until others notice it.
    Seconds slot() const;
    /// From the end of a packet to the end of a prompt reply.
    Seconds to_be_answered(const std::string& peer) const;
    /// A packet and its reply.
    Seconds exchange(std::size_t bytes, const std::string& peer) const;
    /// From the end of a packet until it is taken for lost, if the peer needs `processing` for it.
    Seconds ack_timeout(const std::string& peer, Seconds processing) const;

private:
    Seconds slack() const;

    const LinkSettings& settings_;
    RadioProfile radio_;
    double scale_ = 1;
};

} // namespace nlc::link
