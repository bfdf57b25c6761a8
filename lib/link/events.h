#pragma once

#include "link/packet.h"

namespace nlc::link {

/// A message has arrived whole. Until the layer above has held, accepted or rejected it, the link
/// keeps no record of it, and a repeat arrives anew.
struct Delivery {
    /// With the whole payload as its content.
    Data message;
    /// Of all its packets.
    std::size_t packet_bytes = 0;
    /// These are of its last packet.
    std::optional<Signal> signal;
    std::uint32_t receipt = 0;
};

using LinkEvent = std::variant<Transmission, Unreadable, Incomplete, MessageStatus>;
using LinkEvents = std::vector<LinkEvent>;

} // namespace nlc::link
