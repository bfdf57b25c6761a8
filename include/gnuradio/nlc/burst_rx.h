#pragma once

#include <gnuradio/nlc/counters.h>
#include <gnuradio/sync_block.h>

#include <vector>

namespace gr::nlc {

/// Finds the bursts of burst_tx in a stream, in every mode, and publishes each payload whose CRC
/// holds at `out`.
///
/// The metadata has `mode`, `symbol_rate`, `snr_db` (Es/N0), `freq_offset` and `frequency` (both in
/// Hz from the centre), `sample` (where in the stream the first symbol is), `copies` (how many
/// bursts were added up to get the payload), `iq_swapped` and `is_fading`.
/// `symbols` has the same burst's symbols, for a constellation sink.
///
/// A burst that could not be corrected is counted by `errors()`, and leaves by `error`: no bytes,
/// with that metadata, `payload_bytes` and the cause.
///
/// `busy` gives (metadata . true) once a burst's header has been read, and (metadata . false) when
/// no burst is left on the air. The metadata has `sample`, and while busy the `low` and `high` edge
/// of the band in use, in Hz. With `more_rates`, it says true again whenever that band changes.
class NLC_API burst_rx : virtual public gr::sync_block, public counters {
public:
    using sptr = std::shared_ptr<burst_rx>;

    /// \param samp_rate samples a second; at least twice the symbol rate, and need be no multiple
    /// \param symbol_rate symbols a second, as at the transmitter
    /// \param max_freq_offset Hz to search each side of zero, at most 32 symbol rates; the default
    ///        covers two crystals, 20 ppm each, at 433 MHz
    /// \param more_rates further symbol rates to hear, each as far out, or to 32 times itself if
    ///        that is less
    static sptr make(double samp_rate, double symbol_rate = 9600, double max_freq_offset = 20e3,
                     const std::vector<double>& more_rates = {});

    /// What the `busy` port said last.
    virtual bool busy() const = 0;
};

} // namespace gr::nlc
