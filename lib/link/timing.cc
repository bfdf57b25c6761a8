#include "link/timing.h"

#include "link/packet.h"

#include <algorithm>

namespace nlc::link {
namespace {

/// For stream buffers and a busy computer.
constexpr Seconds processing_time = 0.5;

} // namespace

Timing::Timing(const LinkSettings& settings, RadioProfile radio) : settings_(settings)
{
    set_radio(std::move(radio));
}

void Timing::set_radio(RadioProfile radio)
{
    radio_ = std::move(radio);
    scale_ = 1;
    if (settings_.arq.ack_timeout > 0)
        scale_ = std::min(1.0, settings_.arq.ack_timeout / (to_be_answered("N0CALL") + slack()));
}

std::size_t Timing::mtu() const { return std::min(settings_.arq.mtu, radio_.mtu); }

Seconds Timing::to_send(std::size_t bytes) const
{
    return scale_ * radio_.airtime(std::min(bytes, max_packet_bytes)) + turnaround();
}

Seconds Timing::slot() const { return scale_ * radio_.sense_time + turnaround(); }

Seconds Timing::to_be_answered(const std::string& peer) const
{
    return turnaround() + to_send(reply_bytes(peer));
}

Seconds Timing::exchange(std::size_t bytes, const std::string& peer) const
{
    return to_send(bytes) + to_be_answered(peer);
}

Seconds Timing::ack_timeout(const std::string& peer, Seconds processing) const
{
    if (settings_.arq.ack_timeout > 0)
        return settings_.arq.ack_timeout;
    return to_be_answered(peer) + slack() + processing;
}

/// Each receiver lags behind the air by about as long as it takes to notice a packet.
Seconds Timing::slack() const { return processing_time + 2 * radio_.sense_time; }

} // namespace nlc::link
