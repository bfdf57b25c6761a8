#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>

namespace gr::nlc {

/// Byte PDUs at `in` become a tagged stream, with their metadata as tags. Unlike GNU Radio's
/// pdu_to_tagged_stream it sends all that is queued before the flowgraph ends, and what it
/// cannot send leaves by `error`.
class NLC_API pdu_to_stream : virtual public gr::block, public counters {
public:
    using sptr = std::shared_ptr<pdu_to_stream>;

    /// \param length_tag_key the tag that starts a packet and holds its length
    /// \param max_bytes the longest packet that the blocks downstream can take; 0 for any
    /// \param max_backlog with more PDUs than this waiting, the oldest go to `error`
    static sptr make(const std::string& length_tag_key = "packet_len", std::size_t max_bytes = 0,
                     std::size_t max_backlog = default_max_backlog);
};

} // namespace gr::nlc
