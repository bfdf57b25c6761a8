#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>

namespace gr::nlc {

/// A frame at `in` becomes a PDU of text at `out`. What cannot be decoded leaves by `error`.
class NLC_API decoder : virtual public gr::block, public counters {
public:
    using sptr = std::shared_ptr<decoder>;

    /// \param model a model of your own, or the model of bare frames; tags find the shipped ones
    /// \param check frames end in a CRC-16; set on both ends
    /// \param bare frames have no tag; set on both ends
    /// \param max_backlog with more messages than this waiting, the oldest go to `error`
    /// \param more_models further models of your own
    static sptr make(const std::string& model = "", bool check = false, bool bare = false,
                     std::size_t max_backlog = default_max_backlog,
                     const std::vector<std::string>& more_models = {});

    /// Safe while running. If it throws, the model stays as it was.
    virtual void set_model(const std::string& model) = 0;
};

} // namespace gr::nlc
