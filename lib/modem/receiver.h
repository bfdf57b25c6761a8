#pragma once

#include "modem/common/front_end.h"
#include "modem/steady/format.h"
#include "modem/steady/header_reader.h"
#include "modem/steady/preamble_detector.h"

#include <cstdint>
#include <optional>

namespace nlc::modem {

struct ReceivedBurst {
    Payload payload;
    double snr_db;          ///< Es/N0
    double freq_offset_hz;  ///< the mean over the burst
    std::uint64_t position; ///< the input sample at the centre of the first symbol
    Samples symbols;        ///< for a constellation display
};

/// Turns a stream into the payloads of its bursts, in bounded memory.
///
/// Each header found waits for its own last sample, so a false or cut-off one delays no other.
class Receiver {
public:
    /// Throws std::invalid_argument, naming the cause, for rates that it cannot work at.
    Receiver(double samp_rate, double symbol_rate, double max_freq_offset);

    /// Takes the next samples, and returns the bursts that end in them.
    std::vector<ReceivedBurst> receive(const Sample* samples, std::size_t count);

    /// Bursts with a clear header and a payload that failed its CRC.
    std::uint64_t damaged() const { return damaged_; }

private:
    /// A burst whose header has been read.
    struct Arrival {
        Position position;
        Header header;
        double end;
    };

    void find_preambles();
    void read_headers();
    void admit(const Arrival& arrival);
    bool is_echo(const Arrival& arrival, const Arrival& source) const;
    void decode_ended(std::vector<ReceivedBurst>& bursts);
    std::optional<ReceivedBurst> decode(const Arrival& arrival) const;
    void forget_old_samples();
    MatchedFilter filter_at(Position position, std::size_t symbols) const;
    double stream_end() const { return stream_start_ + stream_.size(); }

    double symbol_rate_;
    FrontEnd front_end_;
    double samples_per_symbol_;
    PreambleDetector detector_;
    PulseBank pulse_;

    // Positions count the front end's output; a double does so exactly for centuries.
    Samples stream_;
    double stream_start_;
    double next_block_;
    std::vector<Position> preambles_;
    std::vector<Arrival> arrivals_; ///< in order of their ends
    std::optional<Arrival> last_delivered_;
    std::uint64_t damaged_ = 0;
};

} // namespace nlc::modem
