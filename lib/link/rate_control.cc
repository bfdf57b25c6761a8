#include "link/rate_control.h"

#include <algorithm>
#include <cmath>

namespace nlc::link {
namespace {

constexpr std::size_t segment_sizes[] = {1500, 1000, 700, 500, 350, 250, 175,
                                         120,  80,   50,  30,  15,  4};

/// The odds follow a logistic curve in dB. Fading flattens it, the more the shorter a burst is.
constexpr double logit_of_90_percent = 2.2;
constexpr double still_slope_db = 0.35, fading_slope_db = 1.8, fades_per_second = 2;
/// A logistic curve of this scale is like a normal one of unit deviation.
constexpr double slope_per_deviation = 0.55;

/// Beyond the airtime of a repeat, a turn that brings no reply costs a timeout, a backoff and a
/// slower poll.
constexpr double overheads_per_timeout = 4;
constexpr int counted_rounds = 4;

/// A burst that is wider than the usual one loses its edges in a radio's filter.
constexpr double filter_edge_loss_db = 0.7;

} // namespace

double snr_to_cn0_db(const SpeedSet& speeds, const Speed& speed)
{
    return 10 * std::log10(speed.symbol_rate) + speeds.crest_factor_db(speed);
}

PathReport path_shown_by(const Signal& signal, const SpeedSet& speeds)
{
    // A slow burst reads low in fading, since the receiver takes what it fails to track for noise.
    constexpr double tracking_loss_db_at_one_baud = 150, greatest_tracking_loss_db = 1.5;
    const Speed& speed = signal.speed.value();
    const double tracking_loss_db =
        std::min(tracking_loss_db_at_one_baud / speed.symbol_rate, greatest_tracking_loss_db);
    return {signal.snr_db + snr_to_cn0_db(speeds, speed) +
                (signal.is_fading ? tracking_loss_db : 0),
            signal.is_fading};
}

RateControl::RateControl(const Timing& timing, const PathEstimator& estimator, Seconds now)
    : timing_(timing), speeds_(*timing.radio().speeds), estimator_(estimator), now_(now)
{
}

double RateControl::required_dbhz(std::size_t packet_bytes, const Speed& speed,
                                  bool is_fading) const
{
    return speeds_.required_snr_db(packet_bytes, speed, is_fading) + snr_to_cn0_db(speeds_, speed) +
           (speed.symbol_rate > speeds_.usual.symbol_rate ? filter_edge_loss_db : 0);
}

double RateControl::margin_db(std::size_t packet_bytes, const Speed& speed, const Path& path) const
{
    return path.cn0_dbhz - required_dbhz(packet_bytes, speed, path.is_fading) -
           estimator_.penalty_db(speed.symbol_rate, now_);
}

double RateControl::odds(std::size_t packet_bytes, const Speed& speed, const Path& path) const
{
    double slope_db = still_slope_db;
    if (path.is_fading)
        slope_db += fading_slope_db /
                    std::sqrt(1 + fades_per_second * speeds_.airtime(packet_bytes, speed));
    const double above_half_db =
        margin_db(packet_bytes, speed, path) + logit_of_90_percent * slope_db;
    const double scale_db = std::hypot(slope_db, slope_per_deviation * path.uncertainty_db);
    return 1 / (1 + std::exp(-above_half_db / scale_db));
}

bool RateControl::can_send(std::size_t packet_bytes, const Speed& speed) const
{
    return packet_bytes <= timing_.adaptive_mtu() &&
           std::isfinite(speeds_.required_snr_db(packet_bytes, speed, false)) &&
           speeds_.airtime(packet_bytes, speed) <= timing_.longest_transmission();
}

Seconds RateControl::expected_time(const Load& load, const Choice& choice, const Path& path) const
{
    const std::size_t packet_bytes =
        choice.segment_bytes +
        (choice.segment_bytes == load.bytes ? load.whole_header_bytes : load.header_bytes);
    if (!can_send(packet_bytes, choice.speed))
        return never;
    const Seconds airtime = speeds_.airtime(packet_bytes, choice.speed);
    // The floor keeps hopeless choices in order, so that the least bad one wins.
    const double arrives = std::max(odds(packet_bytes, choice.speed, path), 1e-200);
    const double segments = std::ceil(static_cast<double>(load.bytes) / choice.segment_bytes);
    const double in_turn = std::clamp(std::floor(load.longest_turn / airtime), 1.0, segments);

    double turns = segments / in_turn;
    for (int round = 1; round <= counted_rounds; ++round)
        turns += 1 - std::pow(1 - std::pow(1 - arrives, round), in_turn);
    const double timeouts = std::pow(1 - arrives, in_turn) * segments / in_turn;
    // A burst that outlasts a turn keeps the link from following the path.
    const Seconds overrun = std::max(0.0, airtime - load.longest_turn) * segments;
    return (segments * airtime + overrun) / arrives +
           load.turn_overhead * (turns + overheads_per_timeout * timeouts) + timeouts * airtime;
}

std::optional<RateControl::Choice> RateControl::best_for(const Load& load, const Path& path) const
{
    std::vector<std::size_t> sizes;
    for (const std::size_t most : segment_sizes) {
        const std::size_t segments = (load.bytes + most - 1) / most;
        const std::size_t size = (load.bytes + segments - 1) / segments;
        if (sizes.empty() || sizes.back() != size)
            sizes.push_back(size);
    }
    std::optional<Choice> best;
    Seconds least = never;
    for (const Speed& speed : speeds_.choices)
        for (const std::size_t size : sizes)
            if (const Seconds time = expected_time(load, {speed, size}, path); time < least) {
                least = time;
                best = {speed, size};
            }
    return best;
}

Speed RateControl::calling_speed(int halvings, std::size_t packet_bytes) const
{
    const double wanted_rate = std::ldexp(speeds_.usual.symbol_rate, -halvings);
    Speed chosen = speeds_.usual;
    for (const Speed& speed : speeds_.choices) {
        const bool is_nearer =
            chosen.symbol_rate > wanted_rate
                ? speed.symbol_rate < chosen.symbol_rate
                : speed.symbol_rate > chosen.symbol_rate && speed.symbol_rate <= wanted_rate;
        if (speed.mode == chosen.mode && is_nearer && can_send(packet_bytes, speed))
            chosen = speed;
    }
    return chosen;
}

Speed RateControl::reply_speed(std::uint8_t duration_code, std::size_t packet_bytes) const
{
    Speed chosen = speeds_.usual;
    std::pair<Seconds, double> least{never, never};
    for (const Speed& speed : speeds_.choices) {
        if (!can_send(packet_bytes, speed))
            continue;
        const std::pair rank{
            std::max(speeds_.airtime(short_reply_bytes, speed), duration_of(duration_code)),
            required_dbhz(packet_bytes, speed, true)};
        if (std::isfinite(rank.second) && rank < least) {
            least = rank;
            chosen = speed;
        }
    }
    return chosen;
}

std::uint8_t RateControl::duration_code_for(const Speed& speed) const
{
    return code_of_duration(speeds_.airtime(short_reply_bytes, speed));
}

std::uint8_t RateControl::least_duration_code() const
{
    return duration_code_for(reply_speed(0, short_reply_bytes));
}

std::uint8_t RateControl::best_duration_code(const Path& incoming) const
{
    const Seconds repeat = 2 * (timing_.slack() + 2 * timing_.turnaround());
    std::uint8_t best = max_duration_code;
    Seconds least = never;
    for (std::uint8_t code = least_duration_code(); code <= max_duration_code; ++code) {
        const Speed speed = reply_speed(code, short_reply_bytes);
        const Seconds airtime = speeds_.airtime(short_reply_bytes, speed);
        // No longer reply can be better.
        if (airtime > least)
            break;
        const double arrives = std::max(odds(short_reply_bytes, speed, incoming), 1e-200);
        const Seconds time =
            airtime + (1 / arrives - 1) * (repeat + overheads_per_timeout * airtime);
        if (time < least) {
            least = time;
            best = code;
        }
    }
    return best;
}

} // namespace nlc::link
