#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>

namespace gr::nlc {

/// Stores each message at `in` in an archive, with the time and with the `snr_db` and `label` of
/// its metadata. Once messages() counts it, it is on disk and other processes can search it.
/// It then leaves by `written`, and one that cannot be stored leaves by `error`.
///
/// The block is the archive's one writer from when it is made until its flowgraph stops.
class NLC_API archive_sink : virtual public gr::block, public counters {
public:
    using sptr = std::shared_ptr<archive_sink>;

    /// \param path the archive; made if there is none. Throws if it has another writer.
    /// \param max_backlog with more messages than this waiting, the oldest go to `error`
    static sptr make(const std::string& path, std::size_t max_backlog = default_max_backlog);
};

} // namespace gr::nlc
