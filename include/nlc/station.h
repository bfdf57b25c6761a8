#pragma once

#include <nlc/api.h>
#include <nlc/link.h>
#include <nlc/model.h>

#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

namespace nlc::link {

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
    /// Also read the packets of version 1.0's chat whose call sign is short or missing.
    bool old_chat = false;
    /// For the random waits. Stations that share a channel need different ones.
    std::uint32_t seed = 0;
    /// As in `RadioProfile`. Each transmission then says at which speed it is to go.
    std::shared_ptr<const SpeedSet> speeds = nullptr;
};

/// A message that is coded, and known to fit. It comes from `Station::prepare`.
struct Prepared {
    /// Empty for a broadcast.
    std::string to;
    Bytes frame;
    std::size_t text_bytes = 0;
    Cost cost;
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

using Event = std::variant<Transmission, Received, Unreadable, Status>;
using Events = std::vector<Event>;

/// Sends messages until they are confirmed, and shows each that arrives once and in order.
/// It has no thread and no clock: it is told the time, which must not go back.
/// It confirms a message on showing it, and takes a packet for sent once the modem has it.
/// `PacketNode` in <nlc/node.h> can be told better.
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
    Events hear(ByteView packet, const std::optional<Signal>& signal, Seconds now,
                const Stop& stop = {});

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

    /// Which messages it has shown, and the last that it sent. Without this, it may show one again
    /// after a restart.
    Bytes memory() const;

private:
    struct Impl;
    std::unique_ptr<Impl> impl_;
};

} // namespace nlc::link
