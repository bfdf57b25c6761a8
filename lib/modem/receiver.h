#pragma once

#include "modem/arrivals.h"
#include "modem/common/front_end.h"
#include "modem/repeats.h"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <variant>

namespace nlc::modem {

/// A burst that has ended.
struct ReceivedBurst {
    std::optional<Payload> payload; ///< nothing if its header was clear but its CRC failed
    std::string_view mode;
    std::size_t payload_bytes;
    double snr_db;          ///< Es/N0
    double freq_offset_hz;  ///< the mean over the burst
    std::uint64_t position; ///< the input sample at the centre of the first symbol
    std::size_t copies;     ///< how many bursts were added up to get the payload
    bool iq_swapped;
    Samples symbols; ///< for a constellation display
};

/// A clear header has been read, or the last burst on the air is over.
struct BusyChange {
    bool busy;
    std::uint64_t position; ///< the input sample where the burst began, or where the air fell free
};

using Event = std::variant<ReceivedBurst, BusyChange>;

/// Turns a stream into the payloads of its bursts, of every mode, in bounded memory and time.
class Receiver {
public:
    /// Throws std::invalid_argument, naming the cause, for rates that it cannot work at.
    Receiver(double samp_rate, double symbol_rate, double max_freq_offset);
    // Its parts refer to its stream.
    Receiver(const Receiver&) = delete;
    Receiver& operator=(const Receiver&) = delete;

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
    std::vector<std::unique_ptr<Listener>> listeners_;
    Arrivals arrivals_;
    Repeats repeats_;
    double allowance_; ///< symbols of unpromising bursts that may be read now
    bool busy_ = false;
};

} // namespace nlc::modem
