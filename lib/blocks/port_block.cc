#include "blocks/port_block.h"

#include <nlc/error.h>

#include <fmt/core.h>

#include <utility>

namespace gr::nlc {
namespace {

const pmt::pmt_t wake_notice = pmt::intern("nlc_wake");

/// Any backlog may hold this much, and a longer one so much for each of its messages.
std::size_t backlog_bytes(std::size_t max_backlog)
{
    constexpr std::size_t least = std::size_t{64} << 20;
    constexpr std::size_t each = 512;
    constexpr std::size_t most_messages = std::numeric_limits<std::size_t>::max() / each;
    return std::max(least, std::min(max_backlog, most_messages) * each);
}

} // namespace

port_block::port_block(counters& counted, std::size_t max_backlog, const pmt::pmt_t& port,
                       Ending::InLoop in_loop)
    : Loaded(max_backlog), inbox_(inbox_at(port)), max_backlog_bytes_(backlog_bytes(max_backlog)),
      counted_(counted),
      overloaded_(fmt::format(
          "more than {} messages or {} MiB are waiting; slow the source or raise max_backlog",
          max_backlog, max_backlog_bytes_ >> 20)),
      ending_(wiring_, in_loop)
{
    if (max_backlog == 0)
        throw ::nlc::InputError("max_backlog must be at least 1");
    message_port_register_in(port);
    message_port_register_out(error_port);
    set_msg_handler(port, [this](const pmt::pmt_t& message) { on_message(message); });
    set_msg_handler(system_port, [this](const pmt::pmt_t& notice) {
        hear(notice);
        on_notice();
    });
}

Inbox port_block::inbox_at(const pmt::pmt_t& port)
{
    return Inbox(
        {[this, port] { return nmsgs(port); }, [this, port] { return delete_head_nowait(port); }});
}

void port_block::wake() { _post(system_port, wake_notice); }

bool port_block::check_topology(int, int)
{
    // Blocks that ended after this one left a "done" behind, which must not end the next run.
    for (pmt::pmt_t notice; ending_.unheard() > 0 && (notice = delete_head_nowait(system_port));)
        hear(notice);
    wiring_.prepare();
    return true;
}

bool port_block::start()
{
    wiring_.read(*this);
    ending_.start();
    warned_of_loop_ = false;
    taken_ = 0;
    wake();
    return true;
}

void port_block::hear(const pmt::pmt_t& notice)
{
    if (pmt::equal(notice, done_notice()))
        ending_.hear_done();
    else if (pmt::is_pair(notice) && !pmt::eq(pmt::car(notice), pmt::car(done_notice())))
        system_handler(notice);
}

Ending::State port_block::ending()
{
    while (const pmt::pmt_t notice = delete_head_nowait(system_port))
        hear(notice);
    const Ending::State state = ending_.state();
    if (state == Ending::State::cut_off && !std::exchange(warned_of_loop_, true))
        d_logger->warn("its sources have ended, but messages still go round a loop; ending now");
    return state;
}

pmt::pmt_t port_block::take()
{
    pmt::pmt_t message = inbox_.take();
    taken_ += message != nullptr;
    show_load(message ? 1 : 0);
    return message;
}

bool port_block::is_overloaded(Inbox& inbox) const
{
    return inbox.holds_more_than(max_backlog()) || inbox.holds_more_bytes_than(max_backlog_bytes_);
}

void port_block::refuse_message(const pmt::pmt_t& message, const std::string& cause)
{
    refuse(*this, counted_, message, cause);
}

} // namespace gr::nlc
