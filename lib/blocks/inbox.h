#pragma once

#include "blocks/messages.h"

#include <algorithm>
#include <deque>
#include <functional>

namespace gr::nlc {

/// The messages that wait for a block, oldest first. Only the block's own thread may use it.
///
/// GNU Radio's `nmsgs` takes no lock, and is now and then wildly wrong while a sender adds to the
/// queue. So it is only a hint: a backlog is counted by moving its messages in here.
class Inbox {
public:
    struct Port {
        std::function<std::size_t()> rough_size;
        /// Null if the queue is empty.
        std::function<pmt::pmt_t()> take;
    };

    explicit Inbox(Port port) : port_(std::move(port)) {}

    /// Whether more than `limit` messages wait. It is never true by mistake.
    bool holds_more_than(std::size_t limit)
    {
        if (counted() <= limit && port_.rough_size() > limit - counted())
            for (pmt::pmt_t message; counted() <= limit && (message = port_.take());)
                add(message);
        return counted() > limit;
    }

    /// The same for their bytes. Those at the port are taken to be as large as the largest so far.
    bool holds_more_bytes_than(std::size_t limit)
    {
        if (bytes_ <= limit && port_.rough_size() > (limit - bytes_) / largest_)
            for (pmt::pmt_t message; bytes_ <= limit && (message = port_.take());)
                add(message);
        return bytes_ > limit;
    }

    /// How many messages have left the port. The scheduler does not know of those.
    std::size_t counted() const { return counted_.size(); }
    std::size_t counted_bytes() const { return bytes_; }
    bool has_counted() const { return !counted_.empty(); }

    /// For a message that the scheduler has taken from the port.
    void add(const pmt::pmt_t& message)
    {
        const std::size_t bytes = bytes_held_by(message);
        counted_.push_back({message, bytes});
        bytes_ += bytes;
        largest_ = std::max(largest_, bytes);
    }

    /// The oldest message, or null.
    pmt::pmt_t take()
    {
        if (counted_.empty()) {
            const pmt::pmt_t message = port_.take();
            if (!message)
                return nullptr;
            add(message);
        }
        Entry oldest = std::move(counted_.front());
        counted_.pop_front();
        bytes_ -= oldest.bytes;
        return std::move(oldest.message);
    }

private:
    struct Entry {
        pmt::pmt_t message;
        std::size_t bytes;
    };

    /// Large messages behind small ones get counted, and yet a backlog of some thousands stays at
    /// the port, where other people's sources watch it.
    static constexpr std::size_t least_guess_bytes = 8192;

    Port port_;
    std::deque<Entry> counted_;
    std::size_t bytes_ = 0;
    std::size_t largest_ = least_guess_bytes;
};

} // namespace gr::nlc
