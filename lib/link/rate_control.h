#pragma once

#include "link/path.h"
#include "link/timing.h"

namespace nlc::link {

/// Chooses the speeds and sizes with the least expected time to deliver, from the odds that each
/// has on a path. It is made for one decision, and keeps nothing.
class RateControl {
public:
    /// What is to be sent, and what surrounds it.
    struct Load {
        std::size_t bytes = 0;
        /// Of a segment, and of a packet with all the bytes if that may be another.
        std::size_t header_bytes = 0, whole_header_bytes = 0;
        /// From the end of one turn to the start of the next.
        Seconds turn_overhead = 0;
        Seconds longest_turn = 0;
    };

    struct Choice {
        Speed speed;
        std::size_t segment_bytes = 0;
    };

    /// The radio must have `speeds`.
    RateControl(const Timing& timing, const PathEstimator& estimator, Seconds now);

    /// Nothing if no speed can carry a byte behind that header within the radio's limits.
    std::optional<Choice> best_for(const Load& load, const Path& path) const;
    /// The usual mode, at the usual rate halved so often or as often as can be.
    Speed calling_speed(int halvings, std::size_t packet_bytes) const;
    /// Whether a packet fits the radio, the MTU and the duty cycle.
    bool can_send(std::size_t packet_bytes, const Speed& speed) const;

    /// How long to let a reply take.
    std::uint8_t best_duration_code(const Path& incoming) const;
    /// The most sensitive speed whose short reply takes no longer, or else the quickest. It is
    /// judged as in fading, so that both ends agree on it whatever each has measured.
    Speed reply_speed(std::uint8_t duration_code, std::size_t packet_bytes) const;
    std::uint8_t duration_code_for(const Speed& speed) const;
    std::uint8_t least_duration_code() const;

    /// How far the path is above what 90% of such packets need.
    double margin_db(std::size_t packet_bytes, const Speed& speed, const Path& path) const;
    double odds(std::size_t packet_bytes, const Speed& speed, const Path& path) const;

private:
    Seconds expected_time(const Load& load, const Choice& choice, const Path& path) const;
    double required_dbhz(std::size_t packet_bytes, const Speed& speed, bool is_fading) const;

    const Timing& timing_;
    const SpeedSet& speeds_;
    const PathEstimator& estimator_;
    Seconds now_;
};

/// What turns the Es/N0 of a burst at this speed into C/N0 at peak power.
double snr_to_cn0_db(const SpeedSet& speeds, const Speed& speed);
/// `signal` must have its speed.
PathReport path_shown_by(const Signal& signal, const SpeedSet& speeds);

} // namespace nlc::link
