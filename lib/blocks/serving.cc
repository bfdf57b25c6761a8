#include "blocks/serving.h"

#include <nlc/error.h>

#include <boost/thread/thread.hpp>
#include <fmt/core.h>

#include <chrono>

namespace gr::nlc {
namespace {

class MessageServer {
public:
    MessageServer(gr::block& block, counters& counted, std::size_t max_backlog, Serve serve)
        : block_(block), counted_(counted), max_backlog_(max_backlog), serve_(std::move(serve)),
          overloaded_(
              fmt::format("more than {} messages are waiting; slow the source or raise max_backlog",
                          max_backlog)),
          inbox_({[&block] { return block.nmsgs(in_port); },
                  [&block] { return block.delete_head_nowait(in_port); }})
    {
    }

    void handle(const pmt::pmt_t& message)
    {
        serve_or_refuse(message);
        while (inbox_.has_counted())
            serve_or_refuse(inbox_.take());
        // The scheduler empties the whole queue before it looks for a request to stop.
        boost::this_thread::interruption_point();
    }

    void drain()
    {
        while (const pmt::pmt_t message = inbox_.take())
            handle(message);
    }

private:
    void serve_or_refuse(const pmt::pmt_t& message)
    {
        const bool stopping = boost::this_thread::interruption_requested();
        // Counted messages cannot go back to the port, to wait there for the next start.
        if (stopping && inbox_.has_counted())
            return refuse(block_, counted_, message, "the flowgraph stopped under a full backlog");
        if (!stopping && inbox_.holds_more_than(max_backlog_))
            return refuse(block_, counted_, message, overloaded_);
        try {
            serve_(message, inbox_);
        } catch (const std::exception& error) {
            refuse(block_, counted_, message, error.what());
        }
    }

    gr::block& block_;
    counters& counted_;
    std::size_t max_backlog_;
    Serve serve_;
    std::string overloaded_;
    Inbox inbox_;
};

} // namespace

void serve_messages(gr::block& block, counters& counted, std::size_t max_backlog, Serve serve)
{
    if (max_backlog == 0)
        throw ::nlc::InputError("max_backlog must be at least 1");
    const auto server =
        std::make_shared<MessageServer>(block, counted, max_backlog, std::move(serve));
    block.message_port_register_in(in_port);
    block.message_port_register_out(error_port);
    block.set_msg_handler(in_port,
                          [server](const pmt::pmt_t& message) { server->handle(message); });
    // A source's "done" can overtake its last messages, since each port has its own queue.
    block.set_msg_handler(pmt::intern("system"), [&block, server](const pmt::pmt_t& notice) {
        server->drain();
        block.system_handler(notice);
    });
}

::nlc::Stop stop_with_flowgraph()
{
    // lock() interrupts too, and an ordinary message should survive that.
    using Clock = std::chrono::steady_clock;
    constexpr std::chrono::milliseconds grace(300);
    return [deadline = Clock::now() + grace] {
        return boost::this_thread::interruption_requested() && Clock::now() > deadline;
    };
}

} // namespace gr::nlc
