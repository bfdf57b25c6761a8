#pragma once

#include "blocks/port_block.h"

namespace gr::nlc {

/// A block that serves each message at `in` as it comes, so that none can stop or swamp a
/// flowgraph. What is queued when the sources end is still served; stopping does not wait for it.
class message_server : public port_block {
protected:
    using port_block::port_block;

    /// If it throws, the message is refused. It may `take` more, and then answers for them.
    virtual void serve(const pmt::pmt_t& message) = 0;
    /// All that was sent has been served. It may be called more than once.
    virtual void before_ending() {}

private:
    void on_message(const pmt::pmt_t& message) final;
    void on_notice() final;
    void serve_or_refuse(const pmt::pmt_t& message);
};

/// True once the flowgraph has asked the calling block's thread to stop and a grace has passed.
::nlc::Stop stop_with_flowgraph();

} // namespace gr::nlc
