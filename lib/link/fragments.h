#pragma once

#include "link/packet.h"

#include <map>

/// Fragmentation and reassembly.
namespace nlc::link {

/// What the layer above gives the link to carry.
struct Payload {
    Bytes bytes;
    /// It goes in two fragments at least, though one packet would hold it.
    bool must_fragment = false;
    /// How long its addressee may need before it can answer.
    Seconds processing = 0;
    /// It goes whole, with no addresses and no number.
    bool is_datagram = false;
    /// It relies on what its addressee may lack. If that refuses it, it and the rest of its batch
    /// are sent again as their `fallback` makes them.
    bool is_conditional = false;
    std::function<Payload(const Stop&)> fallback = nullptr;
};

/// The packets of a message, unsealed. Their sizes do not depend on `number`.
/// Throws InputError if it does not fit in `max_fragments` packets of `mtu` bytes.
std::vector<Bytes> packets_of(const LinkSettings& settings, std::size_t mtu, const Payload& payload,
                              const std::string& to, std::uint32_t number);

/// A packet as it goes to the modem.
Bytes wrapped(const LinkSettings& settings, const Bytes& packet);

/// The packet in a sound seal. Anything else is left as it is, for the layer above to judge.
ByteView unsealed(ByteView bytes);

/// The bytes that a seal adds to a packet of this size.
std::size_t seal_bytes(const LinkSettings& settings, std::size_t packet_bytes);

/// Throws as `packets_of` does.
Cost cost_of(const LinkSettings& settings, const RadioProfile& radio, const Payload& payload,
             const std::string& to);

/// The fragments of one message that have come so far.
class Reassembly {
public:
    explicit Reassembly(std::size_t fragments) : fragments_(fragments) {}

    /// False if it had that fragment. Throws DecodeError if they add up to more than any payload.
    bool add(const Data& fragment, std::size_t packet_bytes);

    bool is_whole() const { return contents_.size() == fragments_; }
    Bytes payload() const;
    std::size_t packet_bytes() const { return packet_bytes_; }

    /// Only while it is not whole.
    SelectiveAck selective_ack() const;
    /// Those from `first` up to `end` that have not come.
    std::vector<std::size_t> missing(std::size_t first = 0, std::size_t end = max_fragments) const;

private:
    std::size_t fragments_;
    std::map<std::size_t, Bytes> contents_;
    std::size_t payload_bytes_ = 0;
    std::size_t packet_bytes_ = 0;
};

} // namespace nlc::link
