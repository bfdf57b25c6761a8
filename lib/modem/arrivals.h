#pragma once

#include "modem/common/waveform.h"

#include <deque>
#include <optional>

namespace nlc::modem {

/// A sighted burst that has not yet been read.
struct Arrival {
    Sighting sighting;
    Listener* listener;
    bool shadowed = false; ///< another burst may have made its header
    bool on_air = true;    ///< its signal was there when last measured
    bool cut_off = false;  ///< another burst has since taken its place
    double next_check = 0; ///< where in the stream its signal is next measured

    /// Whether there is surely a burst here, and all of it.
    bool is_promising() const { return sighting.clear && !shadowed && on_air && !cut_off; }
};

/// The bursts that are arriving. Each waits for its own last sample, so a false or cut-off one
/// delays no other. Only a burst that has passed its CRC can rule another out.
class Arrivals {
public:
    explicit Arrivals(const Stream& stream, double max_echo);

    void admit(const Sighting& sighting, Listener& listener);
    /// Removes and returns the next burst that has ended, if any has.
    std::optional<Arrival> take_ended();
    /// Drops the headers that this burst made. False if it has been delivered already.
    bool note_delivered(const Sighting& sighting, const Payload& payload);
    /// Keeps what a failed burst made from being reported too.
    void note_failed(const Arrival& arrival);

    /// Measures which of the bursts are still there, and returns the first that is.
    const Sighting* find_on_air();
    /// The start of the oldest, or infinity.
    double oldest_start() const;

private:
    struct Past {
        Sighting sighting;
        std::optional<Payload> payload;
    };

    double lag(const Sighting& later, const Sighting& earlier) const;
    double frequency_gap(const Sighting& a, const Sighting& b) const;
    bool start_together(const Sighting& a, const Sighting& b) const;
    bool starts_within(const Sighting& inner, const Sighting& outer) const;
    bool is_same_burst(const Sighting& a, const Sighting& b) const;
    bool may_come_from(const Sighting& sighting, const Sighting& source) const;
    bool is_ruled_out(const Sighting& sighting, const Sighting& delivered) const;
    void remember(Past past);
    void measure(Arrival& arrival) const;

    const Stream& stream_;
    double together_symbols_;
    std::vector<Arrival> waiting_; ///< in order of their ends
    std::deque<Past> past_;        ///< the last few that were read
};

} // namespace nlc::modem
