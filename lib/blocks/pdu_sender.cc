#include "blocks/pdu_sender.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>

namespace gr::nlc {
namespace {

bool readers_have_ended(gr::buffer& buffer)
{
    for (std::size_t reader = 0; reader < buffer.nreaders(); ++reader)
        if (!has_ended(buffer.reader(reader)->link()))
            return false;
    return true;
}

} // namespace

bool pdu_sender::check_topology(int inputs, int outputs)
{
    // The last run's threads have ended, and its buffers are still there.
    if (detail() && !readers_have_ended(*detail()->output(0))) {
        forget_what_was_read();
        to_write_.insert(to_write_.begin(), written_.begin(), written_.end());
    }
    written_.clear();
    rewind();
    return port_block::check_topology(inputs, outputs);
}

void pdu_sender::on_message(const pmt::pmt_t& message)
{
    ++held_;
    try {
        check(unpack_pdu(message));
        inbox_.add(message);
    } catch (const std::exception& error) {
        ++taken_;
        refuse_message(message, error.what());
    }
    while (inbox_.counted() > max_backlog() ||
           (inbox_.counted() > 1 && inbox_.counted_bytes() > max_backlog_bytes_)) {
        const pmt::pmt_t oldest = take();
        refuse_as_overload(oldest);
        on_dropped(unpack_pdu(oldest));
    }
    show_load(to_write_.size());
}

const Pdu* pdu_sender::pdu_to_send()
{
    if (to_write_.empty() && inbox_.has_counted() && ending() != Ending::State::cut_off)
        to_write_.push_back({unpack_pdu(take()), std::nullopt});
    show_load(to_write_.size());
    return to_write_.empty() ? nullptr : &to_write_.front().pdu;
}

void pdu_sender::finish_pdu(std::uint64_t end)
{
    Outgoing& sent = written_.emplace_back(std::move(to_write_.front()));
    to_write_.pop_front();
    if (!sent.end)
        served_.count_message(sent.pdu.bytes.size(), sent.pdu.bytes.size());
    sent.end = end;
    forget_what_was_read();
}

void pdu_sender::forget_what_was_read()
{
    const gr::buffer_sptr buffer = detail()->output(0);
    const gr::thread::scoped_lock lock(*buffer->mutex());
    std::uint64_t read = std::numeric_limits<std::uint64_t>::max();
    for (std::size_t reader = 0; reader < buffer->nreaders(); ++reader)
        read = std::min(read, buffer->reader(reader)->nitems_read());
    while (!written_.empty() && written_.front().end <= read)
        written_.pop_front();
}

bool pdu_sender::has_sent_all()
{
    const Ending::State state = ending();
    if (state != Ending::State::due)
        return state == Ending::State::cut_off;
    // A feeder's "done" can overtake its last messages, since each port has its own queue.
    while (const pmt::pmt_t message = delete_head_nowait(in_port))
        on_message(message);
    return !inbox_.has_counted();
}

} // namespace gr::nlc
