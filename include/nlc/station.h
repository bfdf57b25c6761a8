#pragma once

#include <nlc/api.h>
#include <nlc/model.h>

#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

namespace nlc::link {

/// A duration, or a time since 1970. Messages are numbered by the time, so it should go on across
/// a restart; stations' clocks need not agree.
using Seconds = double;

struct Settings {
    /// 1 to 16 letters, digits, '/' and '-'. Without one, the station only listens.
    std::string callsign;
    /// Never transmit, and show all messages, whoever they are for.
    bool listen = false;
    /// The model to send with, and then further models of your own.
    std::vector<ModelPtr> models;
    /// No packet has more bytes.
    std::size_t mtu = 128;
    /// How often to send again with no answer, before a message fails.
    unsigned retries = 12;
    /// From the end of a packet until it is taken for lost. With 0 it follows from the modem.
    Seconds ack_timeout = 0;
    /// How long the modem takes to send so many bytes.
    std::function<Seconds(std::size_t bytes)> airtime;
    /// How long a packet is on the air before others notice it.
    Seconds sense_time = 0;
    /// What the slowest radio on the channel adds to a transmission.
    Seconds turnaround = 0.05;
    /// The share of any `duty_window` that it may transmit for.
    double duty_cycle = 1;
    Seconds duty_window = 3600;
    /// Seal packets, and take only sealed ones, for a modem that pads them or has no CRC.
    bool seal = false;
    /// The longest text to send or to show.
    std::size_t max_text = 16384;
    /// Take what may be either a plain frame or a packet of version 1.0's chat for the latter.
    bool old_chat = false;
    /// For the random waits. Stations that share a channel need different ones.
    std::uint32_t seed = 0;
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

/// A message that is coded, and known to fit. It comes from `Station::prepare`.
struct Prepared {
    /// Empty for a broadcast.
    std::string to;
    Bytes frame;
    std::size_t text_bytes = 0;
    Cost cost;
};

/// Hand this packet to the modem.
struct Transmission {
    Bytes packet;
    /// The message's id, on the first copy of its first packet.
    std::optional<std::uint64_t> begins;
};

struct Received {
    /// Empty if the packet names nobody, as a plain frame does.
    std::string from;
    std::string to;
    std::string text;
    /// Null if the frame carried the text as it is.
    const Model* model = nullptr;
    std::size_t frame_bytes = 0;
    std::size_t packets = 1;
    std::size_t packet_bytes = 0;
};

struct Unreadable {
    std::string from;
    /// It never quotes the packet.
    std::string cause;
};

struct Status {
    /// A broadcast ends at `sent`. A message that has `failed` may yet have arrived.
    enum class State { sent, delivered, failed };

    std::uint64_t id = 0;
    State state = State::sent;
    /// How many times it, or some of its parts, went to the modem.
    unsigned tries = 0;
    /// Why it failed.
    std::string cause;
    /// From the first try, and from the last, until it was confirmed.
    Seconds delay = 0;
    Seconds round_trip = 0;
    /// How the other station heard it.
    std::optional<Signal> remote;
};

using Event = std::variant<Transmission, Received, Unreadable, Status>;
using Events = std::vector<Event>;

/// In capitals. Throws InputError if it is neither empty nor a call sign.
NLC_API std::string checked_callsign(std::string_view callsign);

/// Sends messages until they are confirmed, and shows each that arrives once and in order.
/// It has no thread and no clock: it is told the time, which must not go back.
class NLC_API Station {
public:
    /// `memory` is what `memory()` gave before a restart. Throws InputError on a bad argument.
    Station(Settings settings, Seconds now, ByteView memory = {});
    Station(const Station&) = delete;
    Station& operator=(const Station&) = delete;
    ~Station();

    const Settings& settings() const;

    /// Throws InputError if the message cannot be sent. Any thread may call this one.
    Prepared prepare(std::string_view text, std::string_view to, const Stop& stop = {}) const;

    /// Queues the message. Its `Status` will have `id`, and of two the lower `id` goes first.
    /// Throws InputError if messages wait for too many stations.
    void send(Prepared message, std::uint64_t id);

    /// Takes what the modem heard. Replies come from `poll`.
    Events hear(ByteView packet, std::optional<Signal> signal, Seconds now, const Stop& stop = {});

    /// From now on it gives the modem a packet only when the last should have left, and the
    /// channel is clear. Otherwise the modem is left to queue them. `set_busy` implies this.
    void take_turns();
    void set_busy(bool busy, Seconds now);

    /// Does what is due.
    Events poll(Seconds now);
    /// When to call `poll` next, if nothing is sent or heard meanwhile. Infinite if it is idle.
    Seconds next_due() const;

    /// Messages that have not ended, and replies that have not been sent.
    std::size_t pending() const;

    /// Which messages it has shown. Without this, it may show one again after a restart.
    Bytes memory() const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

} // namespace nlc::link
