#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>

#include <cstddef>
#include <string>

namespace gr::nlc {

/// Each PDU of 1 to 4096 bytes at `in` becomes a burst of complex samples. Its first sample has
/// a length tag and `tx_sob`, and its last has `tx_eob`. A `tx_time` in the metadata becomes a
/// tag on the first sample. What cannot be sent leaves by `error`.
///
/// When a burst's last sample has been written, its PDU leaves by `sent`. Its metadata gains
/// `mode`, `sample` (where in the stream the burst began) and `airtime` (seconds, padding
/// included). A radio's buffers may still hold those samples.
class NLC_API burst_tx : virtual public gr::block, public counters {
public:
    using sptr = std::shared_ptr<burst_tx>;

    /// \param samp_rate samples a second; at least twice the symbol rate, and need be no multiple
    /// \param symbol_rate symbols a second; the signal is 1.35 times as wide
    /// \param amplitude no sample is larger; a radio needs less than 1
    /// \param pad_before zeros at the start of each burst, while the transmitter settles
    /// \param pad_after zeros at the end of each burst
    /// \param pad_multiple more zeros follow until the length is a multiple of this
    /// \param continuous send untagged zeros between bursts, for a simulated channel
    /// \param length_tag_key the tag that holds a burst's length, padding included
    /// \param max_backlog with more PDUs than this waiting, the oldest go to `error`
    /// \param mode "steady" for a path that does not fade, and for 1.0 receivers; "robust" for one
    ///        that fades or echoes; "fast" for less airtime; or any other of
    ///        nlc::modem::mode_names()
    static sptr make(double samp_rate, double symbol_rate = 9600, float amplitude = 0.8f,
                     unsigned pad_before = 0, unsigned pad_after = 0, unsigned pad_multiple = 1,
                     bool continuous = false, const std::string& length_tag_key = "packet_len",
                     std::size_t max_backlog = default_max_backlog,
                     const std::string& mode = "steady");

    /// How many symbols carry a payload of this size, preamble included.
    static std::size_t symbols(std::size_t payload_bytes, const std::string& mode = "steady");

    /// Seconds from the first sample of such a burst to its last, without padding.
    static double airtime(std::size_t payload_bytes, const std::string& mode = "steady",
                          double symbol_rate = 9600);

    /// The mode of the bursts that have not yet begun.
    virtual void set_mode(const std::string& mode) = 0;
    virtual std::string mode() const = 0;
};

} // namespace gr::nlc
