#pragma once

#include <gnuradio/nlc/counters.h>
#include <gnuradio/sync_block.h>

namespace gr::nlc {

/// Finds the bursts of burst_tx in a stream, and publishes each payload whose CRC holds at `out`.
///
/// The metadata has `snr_db` (Es/N0), `freq_offset` (Hz) and `sample` (where in the stream the
/// first symbol is). `symbols` has the same burst's symbols, for a constellation sink.
/// `errors()` counts the bursts that had a clear header and failed their CRC.
class NLC_API burst_rx : virtual public gr::sync_block, public counters {
public:
    using sptr = std::shared_ptr<burst_rx>;

    /// \param samp_rate samples a second; at least twice the symbol rate, and need be no multiple
    /// \param symbol_rate symbols a second, as at the transmitter
    /// \param max_freq_offset Hz to search each side of zero, at most 32 symbol rates; the default
    ///        covers two crystals, 20 ppm each, at 433 MHz
    static sptr make(double samp_rate, double symbol_rate = 9600, double max_freq_offset = 20e3);
};

} // namespace gr::nlc
