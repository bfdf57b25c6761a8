#pragma once

#include <nlc/station.h>

#include <limits>

namespace nlc::link {

inline constexpr Seconds never = std::numeric_limits<Seconds>::infinity();

/// The waits that follow from the settings. An `ack_timeout` below the usual one tells of a faster
/// modem, and so shortens them all.
class Timing {
public:
    explicit Timing(const Settings& settings);

    /// From handing over a packet until the radio listens again.
    Seconds to_send(std::size_t bytes) const;
    /// How long to hold a reply, until the other radio listens.
    Seconds turnaround() const { return scale_ * settings_.turnaround; }
    /// From handing over a packet until others notice it.
    Seconds to_be_noticed() const;
    /// From the end of a packet to the end of a prompt reply.
    Seconds to_be_answered(const std::string& peer) const;
    /// From the end of a packet until it is taken for lost.
    Seconds ack_timeout(const std::string& peer, std::size_t text_bytes) const;

private:
    Seconds slack() const;

    const Settings& settings_;
    double scale_ = 1;
};

} // namespace nlc::link
