#pragma once

#include "blocks/ending.h"
#include "blocks/inbox.h"
#include "blocks/load.h"
#include "blocks/messages.h"

namespace gr::nlc {

/// What blocks with the ports `in` and `error` share: a bounded backlog that outlasts a stop, and
/// ending only after all that feed them. Derive from `message_server` or `pdu_sender`.
class port_block : virtual public gr::block, public Loaded {
public:
    bool check_topology(int inputs, int outputs) override;
    bool start() override;

protected:
    /// Throws InputError if `max_backlog` is 0. `port` takes the place of `in`.
    port_block(counters& counted, std::size_t max_backlog, const pmt::pmt_t& port = in_port,
               Ending::InLoop in_loop = Ending::InLoop::cut_off);

    /// An inbox for a port that has been registered, or will be.
    Inbox inbox_at(const pmt::pmt_t& port);
    /// Has `on_notice` called in the block's thread. Any thread may call this.
    void wake();

    /// A message has come to `in`. No exception may leave this.
    virtual void on_message(const pmt::pmt_t& message) = 0;
    /// The state of `ending()` may have changed, or counted messages wait from before a stop.
    virtual void on_notice() {}

    /// Takes account of the notices that are still queued.
    Ending::State ending();

    /// The oldest message, or null. It counts as in work until the next call, or `show_load`.
    pmt::pmt_t take();
    void show_load(std::size_t in_work) { held_ = inbox_.counted() + in_work; }

    /// Whether more waits there than `max_backlog` allows.
    bool is_overloaded(Inbox& inbox) const;

    void refuse_message(const pmt::pmt_t& message, const std::string& cause);
    void refuse_as_overload(const pmt::pmt_t& message) { refuse_message(message, overloaded_); }

    const std::string& overload_cause() const { return overloaded_; }
    const Wiring& wiring() const { return wiring_; }

    Inbox inbox_;
    const std::size_t max_backlog_bytes_;

private:
    void hear(const pmt::pmt_t& notice);

    counters& counted_;
    std::string overloaded_;
    Wiring wiring_;
    Ending ending_;
    bool warned_of_loop_ = false;
};

} // namespace gr::nlc
