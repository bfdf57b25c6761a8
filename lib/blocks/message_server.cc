#include "blocks/message_server.h"

#include <boost/thread/thread.hpp>

#include <chrono>
#include <thread>

namespace gr::nlc {

void message_server::on_message(const pmt::pmt_t& message)
{
    inbox_.add(message);
    show_load(0);
    on_notice();
}

void message_server::on_notice()
{
    using State = Ending::State;
    constexpr std::chrono::milliseconds loop_poll(5);
    for (State state; (state = ending()) != State::cut_off;) {
        if (state == State::running && !inbox_.has_counted())
            return;
        // A feeder's "done" can overtake its last messages, since each port has its own queue.
        if (const pmt::pmt_t message = take())
            serve_or_refuse(message);
        else if (state == State::looping)
            std::this_thread::sleep_for(loop_poll);
        else
            break;
        show_load(0);
        // The scheduler empties the whole queue before it looks for a request to stop.
        boost::this_thread::interruption_point();
    }
    before_ending();
    system_handler(done_notice());
}

void message_server::serve_or_refuse(const pmt::pmt_t& message)
{
    const bool overloaded = is_overloaded(inbox_);
    show_load(1);
    if (overloaded)
        return refuse_as_overload(message);
    try {
        serve(message);
    } catch (const std::exception& error) {
        refuse_message(message, error.what());
    }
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
