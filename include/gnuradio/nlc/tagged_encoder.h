#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>

namespace gr::nlc {

/// Each packet of a tagged byte stream becomes a frame, and keeps its other tags.
/// Packets may be larger than the buffers. What cannot be coded leaves by `error`.
class NLC_API tagged_encoder : virtual public gr::block, public counters {
public:
    using sptr = std::shared_ptr<tagged_encoder>;

    /// \param model, check, bare, seal, armor, context as for `encoder`
    /// \param length_tag_key the tag that starts a packet and holds its length
    static sptr make(const std::string& model = "", bool check = false, bool bare = false,
                     const std::string& length_tag_key = "packet_len", bool seal = false,
                     bool armor = false, const std::string& context = "");

    /// Safe while running. If it throws, the model stays as it was.
    virtual void set_model(const std::string& model) = 0;
    /// Likewise; empty for none. It holds from the next message that the block takes up.
    virtual void set_context(const std::string& context) = 0;
};

} // namespace gr::nlc
