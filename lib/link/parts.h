#pragma once

#include "link/packet.h"

#include <map>

/// Cutting a frame into packets, and joining them again.
namespace nlc::link {

/// The packets of a message, unsealed. Their sizes do not depend on `number`.
/// Throws InputError if it does not fit in `max_parts` packets of the settings' `mtu`.
std::vector<Bytes> packets_of(const Settings& settings, const Prepared& message,
                              std::uint32_t number);

/// A packet as it goes to the modem.
Bytes wrapped(const Settings& settings, const Bytes& packet);

/// The parts of one message that have come so far.
class Assembly {
public:
    explicit Assembly(std::size_t parts) : parts_(parts) {}

    /// False if it had that part. Throws DecodeError if they add up to more than any frame.
    bool add(const Data& part, std::size_t packet_bytes);

    bool is_whole() const { return contents_.size() == parts_; }
    Bytes frame() const;
    std::size_t packet_bytes() const { return packet_bytes_; }

    /// Only while it is not whole.
    Progress progress() const;
    /// How many of the parts that follow `index` in its group are missing.
    std::size_t missing_after(std::size_t index) const;

private:
    std::size_t parts_;
    std::map<std::size_t, Bytes> contents_;
    std::size_t frame_bytes_ = 0;
    std::size_t packet_bytes_ = 0;
};

} // namespace nlc::link
