#pragma once

#include <nlc/api.h>
#include <nlc/message.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

/// What a station's link layer is told, and what it tells. <nlc/node.h> has the stations.
namespace nlc::link {

/// A duration, or a time since 1970. Messages are numbered by the time, so it should go on across
/// a restart; stations' clocks need not agree.
using Seconds = double;

inline constexpr std::size_t max_packet_bytes = 4096;

/// How a burst is modulated.
struct Speed {
    std::string mode;
    double symbol_rate = 0;

    bool operator==(const Speed& other) const
    {
        return mode == other.mode && symbol_rate == other.symbol_rate;
    }
};

/// What link adaptation needs of a radio that can send each packet at another speed.
struct SpeedSet {
    /// Those that it can send, and that a radio like it hears.
    std::vector<Speed> choices;
    /// The one to call with, and that of broadcasts and of stations that do not adapt.
    Speed usual;
    /// How long it may transmit without a pause.
    Seconds longest_transmission = 120;

    std::function<Seconds(std::size_t bytes, const Speed&)> airtime = nullptr;
    /// The Es/N0 at which 90% of such packets arrive. Infinite if the speed cannot carry them.
    std::function<double(std::size_t bytes, const Speed&, bool is_fading)> required_snr_db =
        nullptr;
    /// Peak power over mean power.
    std::function<double(const Speed&)> crest_factor_db = nullptr;
    /// Null if it cannot send Morse.
    std::function<Seconds(std::string_view text)> morse_airtime = nullptr;
};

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
    /// With these the station adapts its speed, uses short headers, and identifies in ASCII.
    /// Without, it sends only what version 1.1 does.
    std::shared_ptr<const SpeedSet> speeds = nullptr;
};

/// Selective-repeat ARQ.
struct ArqPolicy {
    /// No packet of a fixed size has more bytes, nor more than the radio's `mtu`.
    std::size_t mtu = 128;
    /// How often to send again with no answer, before a message fails.
    unsigned retries = 12;
    /// From the end of a packet until it is taken for lost. With 0 it follows from the radio.
    Seconds ack_timeout = 0;
    /// The limit of those whose size link adaptation chooses.
    std::size_t adaptive_mtu = max_packet_bytes;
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
    /// A station that adapts also identifies in Morse.
    bool morse_id = false;
};

/// What a modem tells of a packet that it heard.
struct Signal {
    double snr_db = 0;
    std::optional<double> freq_offset_hz;
    /// Link adaptation needs these. With a speed, `snr_db` is Es/N0.
    std::optional<Speed> speed = std::nullopt;
    bool is_fading = false;
    /// Where in the passband it was.
    std::optional<double> frequency_hz = std::nullopt;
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
    /// Only for a radio with `speeds`. The mode "morse" means that the packet is text to key.
    std::optional<Speed> speed = std::nullopt;
    /// Where in the passband. Without one it goes at the centre, or anywhere quiet if it
    /// `may_move`.
    std::optional<double> frequency_hz = std::nullopt;
    bool may_move = false;
};

/// A message is going out again, or at a speed that link adaptation chose.
struct Attempt {
    std::uint64_t id = 0;
    std::string to;
    unsigned tries = 0;
    /// The last try brought no answer, or no progress.
    bool is_repeat = false;
    std::optional<Speed> speed;
    /// The share of it that the other station is known to hold.
    double done = 0;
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

/// Another program's frame, such as one of AX.25. It is carried exactly, in one packet, and is
/// never acknowledged or read as text.
struct Datagram {
    Bytes content;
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
    /// Of its last packet, if the station adapts.
    std::optional<Speed> speed;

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
