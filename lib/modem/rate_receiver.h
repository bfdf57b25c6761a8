#pragma once

#include "modem/arrivals.h"
#include "modem/chase_combiner.h"
#include "modem/common/front_end.h"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <variant>

namespace nlc::modem {

/// Turns a stream into the payloads of its bursts, of every mode, in bounded memory and time.
class RateReceiver {
public:
    /// Throws std::invalid_argument, naming the cause, for rates that it cannot work at.
    RateReceiver(double samp_rate, double symbol_rate, double max_freq_offset);
    // Its parts refer to its stream.
    RateReceiver(const RateReceiver&) = delete;
    RateReceiver& operator=(const RateReceiver&) = delete;

    /// Takes the next samples, and returns what happens in them, in order.
    std::vector<Event> receive(const Sample* samples, std::size_t count);

private:
    void read_ended(std::vector<Event>& events);
    std::optional<ReceivedBurst> read(const Arrival& arrival);
    bool can_afford(const Arrival& arrival);
    void report_busy(std::vector<Event>& events);
    void forget_old_samples();
    std::uint64_t input_sample(double place) const;

    double symbol_rate_;
    SearchRange range_;
    FrontEnd front_end_;
    Stream stream_;
    std::vector<std::unique_ptr<Demodulator>> demodulators_;
    Arrivals arrivals_;
    ChaseCombiner combiner_;
    double allowance_; ///< symbols of unpromising bursts that may be read now
    bool busy_ = false;
};

} // namespace nlc::modem
