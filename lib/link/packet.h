#pragma once

#include <nlc/link.h>

#include <variant>

/// What stations send each other. docs/formats/packet.md gives the bytes.
namespace nlc::link {

/// Selective repeat: fragments are acknowledged a window at a time, with a bit for each.
inline constexpr std::size_t window_fragments = 16;
inline constexpr std::size_t max_fragments = 256 * window_fragments;

/// A message, or a fragment of one.
struct Data {
    std::string from;
    /// Empty for a broadcast.
    std::string to;
    std::uint32_t number = 0;
    std::size_t index = 0;
    std::size_t fragments = 1;
    /// Of the message's whole payload. Only fragments carry it.
    std::uint16_t check = 0;
    Bytes content;
};

/// The message is safe at its addressee.
struct Ack {
    std::optional<Signal> signal;
};

/// Every window before `window` is whole. Bit i of `held` is that window's fragment i.
struct SelectiveAck {
    std::uint8_t window = 0;
    std::uint16_t held = 0;
};

/// The receiver has taken a message with a higher number, and so will not take this one.
struct TooOld {
    std::uint32_t latest = 0;
};

/// The message arrived, and cannot be read.
struct Nak {
    /// A bit for each message of a batch that cannot. Only adaptive packets carry it.
    std::uint32_t messages = ~0u;
};

/// The receiver took these very bytes at least `age` ago. A sender whose message is younger has
/// used a number twice, as after a boot with the same clock.
struct DuplicateNotice {
    static DuplicateNotice of_age(Seconds age);
    Seconds age() const;

    std::uint8_t log_age = 0;
};

using Answer = std::variant<Ack, SelectiveAck, TooOld, Nak, DuplicateNotice>;

struct Reply {
    std::string from;
    /// Of the packet that it answers.
    std::uint32_t receipt = 0;
    Answer answer;
};

using Packet = std::variant<Data, Reply, Datagram>;

Bytes pack(const Data& data);
Bytes pack(const Reply& reply);
Bytes pack(const Datagram& datagram);

/// Throws FormatError on anything that `pack` does not write.
Packet unpack(ByteView packet);

/// Names a packet in few bits. It covers both call signs, the number and the content.
std::uint32_t receipt_of(ByteView packet);

std::uint16_t check_of_payload(ByteView payload);

/// The size of the longest reply from `callsign`.
std::size_t reply_bytes(const std::string& callsign);

} // namespace nlc::link
