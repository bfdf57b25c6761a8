#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>

namespace gr::nlc {

/// Shows each message at `in` on a line, with control characters escaped.
/// For a message from an `error` port it shows the cause. What it has shown leaves by `written`.
class NLC_API text_sink : virtual public gr::block, public counters {
public:
    using sptr = std::shared_ptr<text_sink>;

    /// \param path a file to append to; empty for standard output, which is Companion's console
    /// \param prefix starts each line
    static sptr make(const std::string& path = "", const std::string& prefix = "");
};

} // namespace gr::nlc
