#pragma once

#include "blocks/wiring.h"

#include <atomic>
#include <cstdint>
#include <limits>

namespace gr::nlc {

/// What one of our blocks shows to other threads of the messages that it has taken off its port.
class Loaded {
public:
    explicit Loaded(std::size_t max_backlog) : max_backlog_(max_backlog) {}
    virtual ~Loaded() = default;

    std::size_t max_backlog() const { return max_backlog_; }
    /// Waiting inside the block, or in work.
    std::size_t held() const { return held_; }
    /// Since the start.
    std::uint64_t taken() const { return taken_; }

protected:
    std::atomic<std::size_t> held_{0};
    std::atomic<std::uint64_t> taken_{0};

private:
    std::size_t max_backlog_;
};

/// The messages at some ports. Only a hint, since the blocks go on meanwhile.
struct Load {
    std::size_t waiting = 0;
    /// At blocks that have ended, and will take no more.
    std::size_t stranded = 0;
    std::uint64_t taken = 0;
    std::size_t least_max_backlog = std::numeric_limits<std::size_t>::max();
};

Load load_at(const std::vector<Wiring::Port>& ports);

} // namespace gr::nlc
