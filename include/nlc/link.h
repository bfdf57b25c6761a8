#pragma once

#include <nlc/api.h>
#include <nlc/message.h>

#include <cstdint>
#include <optional>
#include <vector>

/// What a station's link layer is told, and what it tells. <nlc/node.h> has the stations.
namespace nlc::link {

/// A duration, or a time since 1970. Messages are numbered by the time, so it should go on across
/// a restart; stations' clocks need not agree.
using Seconds = double;

inline constexpr std::size_t max_packet_bytes = 4096;

/// What a station plans by. It belongs to the radio.
struct RadioProfile {
    /// How long the modem takes to send so many bytes.
    std::function<Seconds(std::size_t bytes)> airtime;
    /// How long a packet is on the air before others notice it.
    Seconds sense_time = 0;
    /// What the slowest radio on the channel adds to a transmission.
    Seconds turnaround = 0.05;
    /// The longest packet that suits it.
    std::size_t mtu = max_packet_bytes;
    /// CSMA: it is given a packet only when the last has left, and the channel is clear. Otherwise
    /// it is left to queue them.
    bool carrier_sense = false;
    /// It tells when each packet has left the air, or why it has not. Otherwise a packet counts as
    /// sent once the radio has it.
    bool reports_sent = false;
    /// What it hears is a recording, so messages count in any order.
    bool is_replay = false;
};

/// Selective-repeat ARQ.
struct ArqPolicy {
    /// No packet has more bytes, nor more than the radio's `mtu`.
    std::size_t mtu = 128;
    /// How often to send again with no answer, before a message fails.
    unsigned retries = 12;
    /// From the end of a packet until it is taken for lost. With 0 it follows from the radio.
    Seconds ack_timeout = 0;
};

/// A station transmits for at most `share` of any `window`.
struct DutyLimit {
    double share = 1;
    Seconds window = 3600;
};

struct LinkSettings {
    /// 1 to 16 letters, digits, '/' and '-'. Without one, the station only listens.
    std::string callsign;
    /// Never transmit, and show all messages, whoever they are for.
    bool listen = false;
    /// Seal packets, and take only sealed ones, for a modem that pads them or has no CRC.
    bool seal = false;
    ArqPolicy arq = {};
    DutyLimit duty = {};
    /// For the backoff, if a run is to be repeated. Stations on one channel need different ones.
    std::optional<std::uint32_t> seed = std::nullopt;
};

/// What a modem tells of a packet that it heard.
struct Signal {
    double snr_db = 0;
    std::optional<double> freq_offset_hz;
};

/// What one copy of a message takes.
struct Cost {
    std::size_t packets = 0;
    std::size_t bytes = 0;
    Seconds airtime = 0;
};

/// Hand this packet to the modem.
struct Transmission {
    Bytes packet;
    /// The message's id, on the first copy of its first packet.
    std::optional<std::uint64_t> begins;
};

struct Unreadable {
    std::string from;
    /// It never quotes the packet.
    std::string cause;
};

/// A broadcast whose other fragments are overdue. It is still shown if they come.
struct Incomplete {
    /// The same in words, for where only an error can be told.
    static constexpr const char* cause =
        "a broadcast cannot be shown: some of its packets were lost";

    std::string from;
    std::size_t packets = 0;
    /// Counted from 0.
    std::vector<std::size_t> missing;
};

struct Status {
    /// A broadcast ends at `sent`. A message that has `failed` may yet have arrived.
    enum class State { sent, delivered, failed };

    std::uint64_t id = 0;
    State state = State::sent;
    /// How many times it, or some of its fragments, went to the modem.
    unsigned tries = 0;
    /// Why it failed.
    std::string cause;
    /// From the first try, and from the last, until it was confirmed.
    Seconds delay = 0;
    Seconds round_trip = 0;
    /// How the other station heard it.
    std::optional<Signal> remote;
};

/// A status, with all that is known of its message.
struct MessageStatus : Status {
    /// Empty for a broadcast.
    std::string to;
    /// Zero if it could not be coded.
    Cost cost;
    /// How this station heard the acknowledgement.
    std::optional<Signal> signal;

    /// Whether no further status follows.
    bool is_final() const { return to.empty() || state != State::sent; }
};

/// "sent", "delivered" or "failed".
inline const char* name_of(Status::State state)
{
    if (state == Status::State::sent)
        return "sent";
    return state == Status::State::delivered ? "delivered" : "failed";
}

/// In capitals. Throws InputError if it is neither empty nor a call sign.
NLC_API std::string checked_callsign(std::string_view callsign);

} // namespace nlc::link
