#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>

namespace gr::nlc {

/// Sends each line of a text file from `out` as a PDU of UTF-8, no faster than the blocks
/// downstream take them, and then lets the flowgraph end. Unreadable lines are reported at `error`.
class NLC_API text_source : virtual public gr::block, public counters {
public:
    using sptr = std::shared_ptr<text_source>;

    /// \param path a regular file, a named pipe, or "-" for standard input; empty lines are skipped
    /// \param interval seconds between lines
    /// \param repeat start again at the end of a regular file
    static sptr make(const std::string& path, double interval = 0, bool repeat = false);
};

} // namespace gr::nlc
