#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>
#include <nlc/message.h>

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
    /// \param seal take sealed frames only
    /// \param armor frames are printable ASCII; set on both ends
    /// \param max_text a frame is refused as soon as its text passes this many bytes
    /// \param context the encoder's, byte for byte; frames that need another go to `error`
    static sptr make(const std::string& model = "", bool check = false, bool bare = false,
                     std::size_t max_backlog = default_max_backlog,
                     const std::vector<std::string>& more_models = {}, bool seal = false,
                     bool armor = false, std::size_t max_text = ::nlc::max_message_bytes,
                     const std::string& context = "");

    /// Safe while running. If it throws, the model stays as it was.
    virtual void set_model(const std::string& model) = 0;
    /// Likewise; empty for none. It holds from the next message that the block takes up.
    virtual void set_context(const std::string& context) = 0;
};

} // namespace gr::nlc
