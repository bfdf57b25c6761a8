#pragma once

#include <nlc/modem.h>
#include <nlc/station.h>

#include <limits>

/// A node is a whole station without its radio. It has no thread and no clock, so the same one runs
/// in a block, in a program's own loop and in a test. One thread at a time may use it.
namespace nlc::node {

using link::ArqPolicy;
using link::Attempt;
using link::Cost;
using link::Datagram;
using link::DutyLimit;
using link::Incomplete;
using link::LinkSettings;
using link::RadioProfile;
using link::Seconds;
using link::Signal;
using link::Speed;
using link::Transmission;
using link::Unreadable;
using Status = link::MessageStatus;

/// Of a radio that sends our own bursts. Throws std::invalid_argument on a bad mode or rate.
NLC_API RadioProfile burst_profile(std::string_view mode, double symbol_rate);
/// Of one that can also send each packet at any of `choices`. Throws as `burst_profile` does.
NLC_API RadioProfile adaptive_profile(const Speed& usual, std::vector<Speed> choices,
                                      Seconds longest_transmission, bool sends_morse);
/// Of a packet modem that is not ours, with carrier sense. Throws InputError on a bad rate.
NLC_API RadioProfile packet_profile(double bit_rate);

struct Coding {
    /// The model to send with, by default `world`, and then further models of your own.
    std::vector<ModelPtr> models;
    /// The longest text to send or to show.
    std::size_t max_text = max_message_bytes;
    /// Also read the packets of version 1.0's chat whose call sign is short or missing.
    bool old_chat = false;
    /// Code a message against the last four to the same station. Every node reads such messages,
    /// but a listener who has missed one cannot read on.
    bool context = false;
};

/// Link adaptation, on a radio that has `speeds`.
struct Adaptation {
    /// Off, the node sends only what version 1.1 does, at the radio's usual speed.
    bool is_on = true;
    /// No signal is wider, in Hz.
    double bandwidth = std::numeric_limits<double>::infinity();
    /// One that is given stays fixed.
    std::optional<std::string> mode = std::nullopt;
    std::optional<double> symbol_rate = std::nullopt;
    /// A message waits up to 10 s for a signal in its way to end, even one that is not ours.
    bool waits_for_others = true;
};

struct Settings {
    LinkSettings link;
    Coding coding = {};
    /// Where it keeps which messages it has shown and sent, for after a restart.
    std::string memory_file = {};
    /// Acknowledge each message at the next poll. Otherwise that waits for `confirm`.
    bool auto_confirm = true;
    Adaptation adaptation = {};
};

struct Received : link::Received {
    /// For `confirm`.
    std::uint64_t id = 0;
    /// Of its last packet.
    std::optional<Signal> signal;
};

/// The memory file cannot be written, so messages are not being acknowledged.
struct StorageFailure {
    std::string cause;
};

using Event =
    std::variant<Received, Status, Unreadable, Incomplete, StorageFailure, Attempt, Datagram>;

/// What both kinds of node do with text.
class NLC_API Node {
public:
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;
    virtual ~Node();

    /// With the call sign in capitals, and `listen` true if there is none.
    const LinkSettings& link_settings() const;

    /// Queues the text for one station, or for all. It is coded when it is first sent. Returns the
    /// id of its statuses, which counts from 1. Throws InputError if it cannot be sent.
    std::uint64_t send(std::string text, std::string_view to = {});

    /// Queues a datagram, which has the turn, speed and statuses of a broadcast. Only the radio
    /// limits its size. Throws as `send` does.
    std::uint64_t send_datagram(Bytes content);

    /// For the broadcasts that have yet to begin; nothing is the usual one. Throws InputError if
    /// the node does not adapt, or may not use that speed.
    void set_broadcast_speed(std::optional<Speed> speed);

    /// A node that adapts identifies two minutes after its last packet. This makes it do so now,
    /// and that is `pending` until it has left.
    void sign_off();

    /// What one copy would take at the usual speed. Throws as `send` does. Any thread may call this
    /// one.
    Cost estimate(std::string_view text, std::string_view to = {}, const Stop& stop = {}) const;

    /// What has happened since the last call. While 10,000 events wait, no message is taken.
    std::vector<Event> events();

    /// Reports the broadcasts that still lack fragments, as at the end of a recording.
    void flush();

    /// Messages that have not ended, and replies that have not left.
    std::size_t pending() const;

protected:
    class NLC_LOCAL Impl;
    /// Throws InputError on a bad setting, or a memory file that cannot be read and written.
    Node(Settings settings, std::function<RadioProfile()> radio);

    std::unique_ptr<Impl> impl_;
};

/// A station over any modem that carries packets. `now` should be steady; a step back is ignored.
class NLC_API PacketNode : public Node {
public:
    /// It asks `radio` for the profile at each call, so that may change at any time.
    PacketNode(Settings settings, std::function<RadioProfile()> radio);

    void hear(ByteView packet, Seconds now, std::optional<Signal> signal = std::nullopt,
              const Stop& stop = {});
    /// Whether another station is transmitting. The first call turns carrier sense on.
    void set_busy(bool busy, Seconds now);
    /// Whether any signal is in the way, ours or not.
    void set_occupied(bool is_occupied, Seconds now);

    /// Does what is due, and returns the packets to send now.
    std::vector<Transmission> poll(Seconds now, const Stop& stop = {});
    /// When to call `poll` next, if no other call comes first. Infinite if it is idle.
    Seconds next_due() const;

    /// A radio whose profile has `reports_sent` answers each packet with one of these.
    void sent(ByteView packet, Seconds now);
    void refused(ByteView packet, const std::string& cause, Seconds now);
    /// For when such a radio has gone, with the packets that it held.
    void refused_all(const std::string& cause, Seconds now);

    /// The received message with this id is safe, so its sender may be told. Throws InputError,
    /// and tells nothing, if the memory file cannot be written.
    void confirm(std::uint64_t id, Seconds now);
    /// It cannot be made safe, so its sender need not try again. With it fail any that came in the
    /// same batch.
    void refuse(std::uint64_t id, Seconds now);
};

/// The modem of an `AudioNode`.
struct AudioSettings {
    double sample_rate = 48000;
    /// The peak of what is played, up to 1.
    float level = 0.5f;
    /// From the start of a transmission to its first burst, for a VOX.
    Seconds lead_in = 0.25;
    /// What the slowest radio on the channel adds to a transmission, `lead_in` included.
    Seconds turnaround = 0.74;
    /// With the passband's symbol rate, the usual speed.
    std::string mode = "robust";
    modem::Passband passband = {};
};

/// A station on a voice radio. The samples are its clock.
class NLC_API AudioNode : public Node {
public:
    /// `start_time` is that of the first sample. Throws InputError or std::invalid_argument.
    AudioNode(const Settings& settings, const AudioSettings& audio, Seconds start_time);
    ~AudioNode() override;

    /// Takes what has just been heard, and writes as many samples to play next: exact zeros while
    /// it does not transmit. A piece's length adds to the turnaround, so keep them short.
    void process(const float* heard, float* played, std::size_t count, const Stop& stop = {});

    /// Whether the last `process` wrote any of a transmission, for keying a radio.
    bool is_transmitting() const;

    /// As `PacketNode::confirm`.
    void confirm(std::uint64_t id);

private:
    class NLC_LOCAL Modem;
    std::unique_ptr<Modem> modem_;
};

} // namespace nlc::node
