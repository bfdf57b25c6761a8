#pragma once

#include "blocks/port_block.h"

#include <deque>
#include <optional>

namespace gr::nlc {

/// A block that turns the PDUs at `in` into a stream, each when the stream has room for it.
/// Past `max_backlog` the oldest that wait are refused.
///
/// Every start, `unlock()` too, empties GNU Radio's buffers. So a PDU is kept until the next block
/// has read it, and is otherwise sent again from its beginning.
class pdu_sender : public port_block {
public:
    bool check_topology(int inputs, int outputs) override;

protected:
    pdu_sender(counters& counted, std::size_t max_backlog)
        : port_block(counted, max_backlog), served_(counted)
    {
    }

    /// Throws if the PDU cannot be sent. Called as it arrives, so that it takes no other's place.
    virtual void check(const Pdu& pdu) const = 0;

    /// The PDU has passed `check`, and is dropped since too many wait.
    virtual void on_dropped(const Pdu&) {}

    /// Forget how much of the current PDU has been written.
    virtual void rewind() = 0;

    // The rest is for `general_work`.

    /// The same PDU until `finish_pdu`, and then the next. Null if none waits.
    const Pdu* pdu_to_send();

    /// Counts the PDU as served. Its last item that matters is just before `end` in the stream.
    void finish_pdu(std::uint64_t end);

    /// When there is no PDU to send: whether to return WORK_DONE.
    bool has_sent_all();

private:
    struct Outgoing {
        Pdu pdu;
        /// Set once it has been written whole, and counted.
        std::optional<std::uint64_t> end;
    };

    void on_message(const pmt::pmt_t& message) final;
    void forget_what_was_read();

    counters& served_;
    std::deque<Outgoing> written_;
    /// The current PDU, and after a restart those that follow it.
    std::deque<Outgoing> to_write_;
};

} // namespace gr::nlc
