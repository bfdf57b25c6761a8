#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>
#include <nlc/message.h>

namespace gr::nlc {

/// Each frame of a tagged byte stream becomes a packet of text, and keeps its other tags.
/// What cannot be decoded leaves by `error`; so does the empty message, which has no byte to tag.
class NLC_API tagged_decoder : virtual public gr::block, public counters {
public:
    using sptr = std::shared_ptr<tagged_decoder>;

    /// \param model, check, bare, more_models, seal, armor, max_text, context as for `decoder`
    /// \param length_tag_key the tag that starts a packet and holds its length
    static sptr make(const std::string& model = "", bool check = false, bool bare = false,
                     const std::string& length_tag_key = "packet_len",
                     const std::vector<std::string>& more_models = {}, bool seal = false,
                     bool armor = false, std::size_t max_text = ::nlc::max_message_bytes,
                     const std::string& context = "");

    /// Safe while running. If it throws, the model stays as it was.
    virtual void set_model(const std::string& model) = 0;
    /// Likewise; empty for none. It holds from the next message that the block takes up.
    virtual void set_context(const std::string& context) = 0;
};

} // namespace gr::nlc
