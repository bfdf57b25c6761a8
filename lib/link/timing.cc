#include "link/timing.h"

#include "link/packet.h"

#include <algorithm>

namespace nlc::link {
namespace {

/// For stream buffers and a busy computer.
constexpr Seconds processing_time = 0.5;
/// A predictive model on a slow computer.
constexpr Seconds decoding_time_per_byte = 0.5e-3;

} // namespace

Timing::Timing(const Settings& settings) : settings_(settings)
{
    if (settings.ack_timeout > 0)
        scale_ = std::min(1.0, settings.ack_timeout / (to_be_answered("N0CALL") + slack()));
}

Seconds Timing::to_send(std::size_t bytes) const
{
    return scale_ * settings_.airtime(bytes) + turnaround();
}

Seconds Timing::to_be_noticed() const { return scale_ * settings_.sense_time + turnaround(); }

Seconds Timing::to_be_answered(const std::string& peer) const
{
    return turnaround() + to_send(reply_bytes(peer));
}

Seconds Timing::ack_timeout(const std::string& peer, std::size_t text_bytes) const
{
    if (settings_.ack_timeout > 0)
        return settings_.ack_timeout;
    return to_be_answered(peer) + slack() + decoding_time_per_byte * text_bytes;
}

/// Each receiver lags behind the air by about as long as it takes to notice a packet.
Seconds Timing::slack() const { return processing_time + 2 * settings_.sense_time; }

} // namespace nlc::link
