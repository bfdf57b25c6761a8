#pragma once

#include "modem/arrivals.h"
#include "modem/chase_combiner.h"
#include "modem/common/channel_filter.h"
#include "modem/common/front_end.h"
#include "modem/weighted_stream.h"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

namespace nlc::modem {

/// A symbol rate to hear, and how many Hz each side of zero.
struct RateSearch {
    double symbol_rate, max_freq_offset;
    /// The rate that the user gave. Its bursts are found with no delay, and may last any time.
    bool is_given = false;

    /// The most by which a stream at `samp_rate` can be decimated for it.
    std::size_t max_decimation(double samp_rate) const;
};

/// A burst that is on the air.
struct Occupant {
    Band band;
    std::uint64_t position; ///< the input sample where it began
};

/// Turns a stream into the payloads of its bursts at one symbol rate, in every mode.
class RateReceiver {
public:
    RateReceiver(double samp_rate, const RateSearch& search);
    // Its parts refer to its stream.
    RateReceiver(const RateReceiver&) = delete;
    RateReceiver& operator=(const RateReceiver&) = delete;

    /// Takes the next samples, which are a few dozen symbols at most, and finds their headers.
    void search(const Sample* samples, std::size_t count);
    /// The bursts that those samples have completed.
    std::vector<ReceivedBurst> read_ended();
    std::vector<Occupant> on_air();

private:
    using Demodulators = std::vector<std::unique_ptr<Demodulator>>;

    Demodulators demodulators_for(const Stream& stream) const;
    void search_weighted(const Demodulators& searchers);
    DecodeResult demodulate(const Arrival& arrival);
    void prefer_upright(Arrival& arrival, DecodeResult& result);
    std::optional<ReceivedBurst> read(Arrival arrival);
    bool can_afford(const Arrival& arrival);
    void forget_old_samples();
    std::uint64_t input_sample(double place) const;

    double symbol_rate_;
    bool is_given_;
    SearchRange range_;
    ChannelFilter filter_;
    Stream stream_;
    FrontEnd front_end_;
    WeightedStream weighted_;
    /// They read every burst. At the given rate they search the plain stream, else the weighted.
    Demodulators demodulators_;
    /// At the given rate these search the weighted stream too, while there is interference.
    Demodulators second_searchers_;
    Arrivals arrivals_;
    ChaseCombiner combiner_;
    double allowance_; ///< symbols of unpromising bursts that may be read now
};

} // namespace nlc::modem
