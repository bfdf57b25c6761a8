#pragma once

#include "link/packet.h"

namespace nlc::link {

/// What the sender of an adaptive packet asks of the reply.
struct AdaptiveTerms {
    std::uint8_t duration_code = 0;
    bool is_named = false;
    /// It has further messages for us, and will go on after the reply.
    bool has_more = false;
    Seconds rest_of_turn = 0;
};

/// How to answer a packet: with its receipt, or in an adaptive packet.
using ReplyTerms = std::variant<std::uint32_t, AdaptiveTerms>;

/// A message has arrived whole. Until the layer above has held, accepted or rejected it, the link
/// keeps no record of it, and a repeat arrives anew.
struct Delivery {
    /// With the whole payload as its content.
    Data message;
    /// Of all its packets.
    std::size_t packet_bytes = 0;
    /// Of its last packet.
    std::optional<Signal> signal;
    ReplyTerms terms;
    /// It came as fragments or segments, though maybe as one.
    bool is_fragmented = false;
    /// The content is a batch of payloads.
    bool is_batch = false;
};

using LinkEvent =
    std::variant<Transmission, Unreadable, Incomplete, MessageStatus, Attempt, Datagram>;
using LinkEvents = std::vector<LinkEvent>;

} // namespace nlc::link
