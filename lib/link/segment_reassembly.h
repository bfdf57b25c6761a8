#pragma once

#include "link/held_bytes.h"

namespace nlc::link {

/// The segments of one payload that have come so far. They may have any size, and overlap.
class SegmentReassembly {
public:
    explicit SegmentReassembly(std::size_t total) : held_(total) {}

    /// The segment must lie within the payload.
    void add(std::size_t offset, ByteView content, std::size_t packet_bytes)
    {
        if (held_.holds({offset, content.size()}))
            return;
        held_.add({offset, content.size()});
        payload_.resize(std::max(payload_.size(), offset + content.size()));
        payload_.replace(offset, content.size(), content);
        ++packets_;
        packet_bytes_ += packet_bytes;
    }

    bool is_whole() const { return held_.count() == held_.total(); }
    HeldRuns held() const { return held_.runs(max_held_runs); }
    const Bytes& payload() const { return payload_; }
    std::size_t packets() const { return packets_; }
    std::size_t packet_bytes() const { return packet_bytes_; }

private:
    HeldBytes held_;
    Bytes payload_;
    std::size_t packets_ = 0, packet_bytes_ = 0;
};

} // namespace nlc::link
