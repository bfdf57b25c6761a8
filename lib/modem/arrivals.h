#pragma once

#include "modem/common/waveform.h"

#include <deque>
#include <optional>

namespace nlc::modem {

/// A detected burst that has not yet been read.
struct Arrival {
    Detection detection;
    Demodulator* demodulator;
    bool shadowed = false; ///< another burst may have made its header
    bool on_air = true;    ///< its signal was there when last measured
    bool cut_off = false;  ///< another burst has since taken its place
    double next_check = 0; ///< where in the stream its signal is next measured
    double held_until = 0; ///< up to here it may prove the spur of a burst not yet detected

    /// Whether there is surely a burst here, and all of it.
    bool is_promising() const { return detection.clear && !shadowed && on_air && !cut_off; }
};

/// The bursts that are arriving. Each waits for its own last sample, so a false or cut-off one
/// delays no other. Only a burst that has passed its CRC can rule another out.
class Arrivals {
public:
    /// One burst can be detected at places up to `max_lag` symbols apart.
    Arrivals(const Stream& stream, double max_lag);

    void admit(const Detection& detection, Demodulator& demodulator);
    /// Removes and returns the next burst that has ended, if any has.
    std::optional<Arrival> take_ended();
    /// Drops the headers that this burst made. False if it has been delivered already.
    bool note_delivered(const Detection& detection, const Payload& payload);
    /// Keeps what a failed burst made from being reported too.
    void note_failed(const Arrival& arrival);

    /// Measures which of the bursts are still there, and returns those.
    std::vector<const Detection*> find_on_air();
    /// The start of the oldest, or infinity.
    double oldest_start() const;

private:
    struct Past {
        Detection detection;
        std::optional<Payload> payload;
    };

    double lag(const Detection& later, const Detection& earlier) const;
    double frequency_gap(const Detection& a, const Detection& b) const;
    bool start_together(const Detection& a, const Detection& b) const;
    bool starts_within(const Detection& inner, const Detection& outer) const;
    bool is_same_burst(const Detection& a, const Detection& b) const;
    bool may_come_from(const Detection& detection, const Detection& source) const;
    bool may_be_spur(const Detection& detection) const;
    bool awaits_original(const Arrival& arrival) const;
    bool is_spur_of(const Detection& detection, const Detection& source) const;
    bool is_ruled_out(const Detection& detection, const Detection& delivered) const;
    void remember(Past past);
    void measure(Arrival& arrival) const;

    const Stream& stream_;
    double together_symbols_;
    std::vector<Arrival> waiting_; ///< in order of their ends
    std::deque<Past> past_;        ///< the last few that were read
};

} // namespace nlc::modem
