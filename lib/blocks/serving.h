#pragma once

#include "blocks/inbox.h"
#include "blocks/messages.h"

/// How our blocks take messages from `in`, so that none of them can stop or swamp a flowgraph.
namespace gr::nlc {

/// Serves one message. It may take those that wait behind it too, and then answers for them.
using Serve = std::function<void(const pmt::pmt_t& message, Inbox& waiting)>;

/// Registers the ports `in` and `error`, and calls `serve` for each message. If it throws, or more
/// than `max_backlog` messages wait, the message is refused. Messages that are queued when the
/// source ends are still served, and stopping does not wait for them.
void serve_messages(gr::block& block, counters& counted, std::size_t max_backlog, Serve serve);

/// True once the flowgraph has asked the calling block's thread to stop and a grace has passed.
::nlc::Stop stop_with_flowgraph();

} // namespace gr::nlc
