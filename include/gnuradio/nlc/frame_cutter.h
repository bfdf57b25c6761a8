#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>
#include <nlc/api.h>

namespace gr::nlc {

/// Cuts sealed frames out of a byte stream, and publishes each at `out`. The stream comes as PDUs
/// of any size at `in`, or else at the stream input. Bytes between frames leave by `error`, but
/// for runs of zeros.
class NLC_API frame_cutter : virtual public gr::block, public counters {
public:
    using sptr = std::shared_ptr<frame_cutter>;

    /// \param models the models of your own to expect, since a frame's check covers its model
    /// \param max_backlog with more PDUs than this waiting, the oldest go to `error`
    static sptr make(const std::vector<std::string>& models = {},
                     std::size_t max_backlog = default_max_backlog);
};

} // namespace gr::nlc
