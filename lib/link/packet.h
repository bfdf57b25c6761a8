#pragma once

#include <nlc/station.h>

/// What stations send each other. docs/formats/packet.md gives the bytes.
namespace nlc::link {

/// Parts are confirmed in groups, with a bit for each part.
inline constexpr std::size_t group_parts = 16;
inline constexpr std::size_t max_parts = 256 * group_parts;

/// A longer text goes in parts however short its frame, so that one packet buys little decoding.
inline constexpr std::size_t max_packet_text = 4096;

/// A message, or a part of one.
struct Data {
    std::string from;
    /// Empty for a broadcast.
    std::string to;
    std::uint32_t number = 0;
    std::size_t index = 0;
    std::size_t parts = 1;
    /// Of the message's whole frame. Only parts carry it.
    std::uint16_t check = 0;
    Bytes content;
};

struct Delivered {
    std::optional<Signal> signal;
};

/// Every group before `group` is whole. Bit i of `held` is that group's part i.
struct Progress {
    std::uint8_t group = 0;
    std::uint16_t held = 0;
};

/// The receiver has shown a message with a higher number, and so will not show this one.
struct TooOld {
    std::uint32_t latest = 0;
};

/// The message arrived, and cannot be read.
struct Refused {};

/// In the order of their codes.
using Answer = std::variant<Delivered, Progress, TooOld, Refused>;

struct Reply {
    std::string from;
    /// Of the packet that it answers.
    std::uint32_t receipt = 0;
    Answer answer;
};

using Packet = std::variant<Data, Reply>;

Bytes pack(const Data& data);
Bytes pack(const Reply& reply);

/// Throws FormatError on anything that `pack` does not write.
Packet unpack(ByteView packet);

/// Names a packet in few bits. It covers both call signs, the number and the content.
std::uint32_t receipt_of(ByteView packet);

std::uint16_t check_of_frame(ByteView frame);

/// The size of the longest reply from `callsign`.
std::size_t reply_bytes(const std::string& callsign);

} // namespace nlc::link
