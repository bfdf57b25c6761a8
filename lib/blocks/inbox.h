#pragma once

#include <pmt/pmt.h>

#include <deque>
#include <functional>

namespace gr::nlc {

/// The messages that wait at a port, oldest first. Only the block's own thread may use it.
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
        if (counted_.size() <= limit && port_.rough_size() > limit - counted_.size())
            for (pmt::pmt_t message; counted_.size() <= limit && (message = port_.take());)
                counted_.push_back(message);
        return counted_.size() > limit;
    }

    /// Whether messages have left the port to be counted. The scheduler does not know of those.
    bool has_counted() const { return !counted_.empty(); }

    /// The oldest message, or null.
    pmt::pmt_t take()
    {
        if (counted_.empty())
            return port_.take();
        pmt::pmt_t message = std::move(counted_.front());
        counted_.pop_front();
        return message;
    }

private:
    Port port_;
    std::deque<pmt::pmt_t> counted_;
};

} // namespace gr::nlc
