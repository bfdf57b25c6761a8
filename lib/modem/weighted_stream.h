#pragma once

#include "modem/common/crash_suppressor.h"
#include "modem/common/interference_weighter.h"
#include "modem/common/waveform.h"

#include <optional>

namespace nlc::modem {

/// A stream with its noise weighted in time and frequency. Places are those of the plain stream.
class WeightedStream {
public:
    /// Starts as `plain` is now. `passband` is in symbol rates each side of zero.
    WeightedStream(const Stream& plain, double symbol_rate, double passband);

    void process(const Samples& samples);

    /// For the search. It is some two frames late, and a strong burst comes out blurred.
    const Stream& searched() const { return searched_; }
    /// The latest place in it with interference, which may hide a burst from a plain search.
    double last_interference() const { return last_interference_; }

    /// How many ways there are to weigh a burst, the likeliest first.
    static constexpr std::size_t weightings = 3;
    /// Needs no samples past the burst's end. Nothing if the burst lies in steady white noise.
    std::optional<Excerpt> excerpt(const Detection& detection, std::size_t weighting) const;

    /// The search, and the excerpts, need nothing before these places.
    void forget_before(double searched_place, double excerpt_place);

private:
    Samples tuned(double first, double end, double frequency, std::size_t decimation) const;

    double frame_symbols_;
    CrashSuppressor suppressor_;
    InterferenceWeighter weighter_;
    Stream suppressed_;        ///< without crashes, but for its last few samples
    double suppressed_to_ = 0; ///< where those begin
    Stream searched_;
    double last_interference_;
    double last_disturbance_; ///< of any kind: a strong burst is one too
    std::size_t excerpt_decimation_;
    Stream empty_excerpt_; ///< its pulses take a while to make
};

} // namespace nlc::modem
