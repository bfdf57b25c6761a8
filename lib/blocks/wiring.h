#pragma once

#include <gnuradio/block.h>

#include <memory>
#include <vector>

namespace gr::nlc {

/// Another block of the running flowgraph.
using Neighbour = std::weak_ptr<gr::basic_block>;

/// Whether the scheduler has ended the block, or is about to.
bool has_ended(const Neighbour& neighbour);

/// Who sends messages to whom, as one block sees it. GNU Radio tells a block only of its receivers.
class Wiring {
public:
    struct Port {
        Neighbour block;
        pmt::pmt_t name;
    };

    /// Call from `check_topology`, which precedes every start. Blocks that ran earlier keep their
    /// subscriptions, and this tells them from the blocks that start now.
    void prepare();

    /// Call from `start`, while the flowgraph cannot change.
    void read(gr::block& self);

    /// Whether that start was an `unlock()`.
    bool is_unlock() const { return is_unlock_; }

    /// The block at the other end of each message connection to this one.
    const std::vector<Neighbour>& feeders() const { return feeders_; }

    /// The same for one input port, and for one output port.
    std::vector<Neighbour> feeders_of(const pmt::pmt_t& port) const;
    std::vector<Neighbour> receivers_of(const pmt::pmt_t& port) const;

    /// Every port that this block's messages reach, through any number of message connections.
    const std::vector<Port>& downstream() const { return downstream_; }

    /// Blocks in a loop each wait for the others to end. Empty if this block is in no loop.
    struct Loop {
        /// The connected ports of its blocks.
        std::vector<Port> ports;
        /// The blocks that send messages into it.
        std::vector<Neighbour> feeders;
        /// How many of their connections lead to this block.
        std::size_t own_feeders = 0;
    };
    const Loop& loop() const { return loop_; }

private:
    /// A block gets a new `block_detail` at each start, and keeps it over `lock()`.
    using Runs = std::vector<std::weak_ptr<gr::block_detail>>;

    Runs before_this_start_;
    Runs earlier_runs_;
    bool is_unlock_ = false;
    std::vector<Neighbour> feeders_;
    /// With this block's port, and the block at the other end.
    std::vector<Port> inputs_, outputs_;
    std::vector<Port> downstream_;
    Loop loop_;
};

} // namespace gr::nlc
