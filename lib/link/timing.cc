#include "link/timing.h"

#include "link/duty_cycle.h"
#include "link/packet.h"

#include <algorithm>

namespace nlc::link {
namespace {

/// For stream buffers and a busy computer.
constexpr Seconds processing_time = 0.5;

/// Room for a fragment's header with the longest call signs, a seal, and some content.
constexpr std::size_t least_useful_mtu = 48;

} // namespace

Timing::Timing(const LinkSettings& settings, RadioProfile radio) : settings_(settings)
{
    set_radio(std::move(radio));
}

void Timing::set_radio(RadioProfile radio)
{
    radio_ = std::move(radio);
    scale_ = 1;
    if (settings_.arq.ack_timeout > 0 && !adapts())
        scale_ = std::min(1.0, settings_.arq.ack_timeout / (to_be_answered("N0CALL") + slack()));
}

Timing::AnySpeed Timing::usual_speed() const
{
    return adapts() ? AnySpeed(radio_.speeds->usual) : std::nullopt;
}

Timing::AnySpeed Timing::speed_matching(const std::optional<Signal>& signal) const
{
    if (!adapts() || !signal || !signal->speed)
        return usual_speed();
    // Every station reads the usual mode, and the sender's own may not suit the way back.
    const Speed matching{radio_.speeds->usual.mode, signal->speed->symbol_rate};
    const std::vector<Speed>& choices = radio_.speeds->choices;
    return std::count(choices.begin(), choices.end(), matching) > 0 ? matching : usual_speed();
}

std::size_t Timing::mtu(const AnySpeed& speed) const
{
    std::size_t bytes = std::min(settings_.arq.mtu, radio_.mtu);
    if (adapts() && speed)
        while (bytes > least_useful_mtu && airtime(bytes, speed) > longest_transmission())
            --bytes;
    return bytes;
}

Seconds Timing::longest_transmission() const
{
    const DutyLimit& duty = settings_.duty;
    const Seconds within_duty =
        duty.share < 1
            ? DutyCycle::share_for_messages * duty.share * duty.window - radio_.turnaround
            : never;
    return std::min(radio_.speeds->longest_transmission, within_duty);
}

Seconds Timing::airtime(std::size_t bytes, const AnySpeed& speed) const
{
    bytes = std::min(bytes, max_packet_bytes);
    return adapts() && speed ? radio_.speeds->airtime(bytes, *speed) : radio_.airtime(bytes);
}

Seconds Timing::airtime(const Transmission& transmission) const
{
    if (adapts() && transmission.speed && transmission.speed->mode == morse_mode)
        return radio_.speeds->morse_airtime(transmission.packet);
    return airtime(transmission.packet.size(), transmission.speed);
}

Seconds Timing::to_send(std::size_t bytes, const AnySpeed& speed) const
{
    return scale_ * airtime(bytes, speed) + turnaround();
}

Seconds Timing::to_send(const Transmission& transmission) const
{
    return scale_ * airtime(transmission) + turnaround();
}

Seconds Timing::sense_time(const AnySpeed& speed) const
{
    const double slowdown =
        adapts() && speed ? radio_.speeds->usual.symbol_rate / speed->symbol_rate : 1;
    return radio_.sense_time * std::max(slowdown, 1.0);
}

Seconds Timing::slot(const AnySpeed& speed) const
{
    return scale_ * sense_time(speed) + turnaround();
}

Seconds Timing::to_be_answered(const std::string& peer, const AnySpeed& speed) const
{
    return turnaround() + to_send(reply_bytes(peer), speed);
}

Seconds Timing::exchange(std::size_t bytes, const std::string& peer, const AnySpeed& speed) const
{
    return to_send(bytes, speed) + to_be_answered(peer, speed);
}

Seconds Timing::ack_timeout(const std::string& peer, Seconds processing,
                            const AnySpeed& speed) const
{
    if (settings_.arq.ack_timeout > 0 && speed == usual_speed())
        return settings_.arq.ack_timeout;
    return to_be_answered(peer, speed) + slack(speed) + processing;
}

/// Each receiver lags behind the air by about as long as it takes to notice a packet.
Seconds Timing::slack(const AnySpeed& speed) const
{
    return processing_time + 2 * sense_time(speed);
}

} // namespace nlc::link
