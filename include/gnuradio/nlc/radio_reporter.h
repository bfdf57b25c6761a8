#pragma once

#include <nlc/link.h>

namespace gr::nlc {

/// How a radio block tells the stations that are connected to it what it is, and what became of
/// their packets. It needs no port, so flowgraphs need no further connection. Any thread may use
/// it.
class NLC_API radio_reporter {
public:
    /// `block_id` is the radio block's `unique_id()`.
    radio_reporter(long block_id, ::nlc::link::RadioProfile profile);
    radio_reporter(const radio_reporter&) = delete;
    radio_reporter& operator=(const radio_reporter&) = delete;
    ~radio_reporter();

    void set_profile(::nlc::link::RadioProfile profile);

    /// With `reports_sent` in the profile, one of these follows each packet.
    void sent(::nlc::ByteView packet) const;
    void refused(::nlc::ByteView packet, const std::string& cause) const;
    /// Whether any signal is in the way, ours or not, if the radio can tell.
    void set_occupied(bool is_occupied) const;

private:
    long block_id_;
};

} // namespace gr::nlc
