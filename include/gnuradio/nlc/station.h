#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>
#include <nlc/station.h>

namespace gr::nlc {

/// Text with call signs, confirmed and repeated, over any modem.
///
/// Text at `send` is for the station in its metadata `to`, or else for all. Its fate leaves by
/// `status`, with `state` "sent", "delivered" or "failed". Others' text leaves by `received`.
/// With `confirm` connected, a message is acknowledged only once it has come back there.
/// Packets go to the modem by `to_radio`, and come from it at `from_radio`. With `busy` connected
/// to burst_rx, it listens before it sends. What cannot be sent or read leaves by `error`.
///
/// Bytes at `send_datagram` go as they are. Others' leave by `datagram`, and so does the fate of
/// each of ours, as its metadata with `state` and no bytes.
class NLC_API station : virtual public gr::block, public counters {
public:
    using sptr = std::shared_ptr<station>;

    struct options {
        /// To send with. Shipped models are always understood.
        std::string model = "world";
        /// No packet has more bytes; a longer message goes in fragments.
        std::size_t mtu = 128;
        /// How often to send again with no answer, before a message fails.
        unsigned retries = 12;
        /// Seconds from the end of a packet until it is taken for lost; 0 to suit the modem.
        double ack_timeout = 0;
        /// How long a packet takes. burst_tx or a radio block at `to_radio` tells that itself.
        double symbol_rate = 9600;
        std::string mode = "robust";
        /// Seconds that the slowest radio on the channel adds to a transmission.
        double turnaround = 0.05;
        /// Bits a second of a modem that is not ours, or 0.
        double bit_rate = 0;
        /// The share of any `duty_window` seconds that it may transmit for.
        double duty_cycle = 1;
        double duty_window = 3600;
        /// The addressee of text whose metadata has no `to`.
        std::string to;
        /// Never transmit, and show all messages, whoever they are for.
        bool listen = false;
        /// Seal packets, and take only sealed ones, for a modem that pads them or has no CRC.
        bool seal = false;
        /// The longest text to send or to show, in bytes.
        std::size_t max_text = 16384;
        /// With this many messages unsettled, further ones fail.
        std::size_t max_backlog = default_max_backlog;
        /// Further models of your own.
        std::vector<std::string> more_models;
        /// A file in which it keeps which messages it has shown, for after a restart.
        std::string memory;
        /// Also read the packets of version 1.0's chat whose call sign is short or missing.
        bool old_chat = false;
        /// CSMA. By default it is on with `busy` connected, a `bit_rate`, or a radio that has it.
        std::optional<bool> carrier_sense = std::nullopt;
        /// Link adaptation, with short headers and IDs in ASCII. It needs a radio that can change
        /// its speed. Without it, the station sends only what version 1.1 does.
        bool adaptive = false;
        /// For that: the widest signal in Hz, or 0 for any; whether to wait a while for others'
        /// signals to end, where the radio can tell; and whether to identify in Morse too.
        double bandwidth = 0;
        bool wait_for_others = true;
        bool morse_id = false;
        /// Code a message against the last four to the same station.
        bool context = false;
    };

    /// \param callsign 1 to 16 letters, digits, '/' and '-'; without one it only listens
    static sptr make(const std::string& callsign, const options& chosen);
    static sptr make(const std::string& callsign) { return make(callsign, {}); }

    /// In capitals.
    virtual std::string callsign() const = 0;
    /// Whether it never transmits.
    virtual bool listening() const = 0;
    virtual std::string to() const = 0;
    virtual void set_to(const std::string& to) = 0;

    /// For a station that adapts. An empty `mode` is the radio's usual speed. One that the radio
    /// lacks is told at `error`.
    virtual void set_broadcast_speed(const std::string& mode, double symbol_rate) = 0;

    /// Messages that have not ended, and replies that have not left the radio.
    virtual std::size_t pending() = 0;

    /// What one copy of `text` would take. Throws InputError if it cannot be sent.
    virtual ::nlc::link::Cost estimate(const std::string& text, const std::string& to) const = 0;
};

} // namespace gr::nlc
