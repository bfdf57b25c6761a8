#pragma once

#include <gnuradio/block.h>
#include <gnuradio/nlc/counters.h>

namespace gr::nlc {

/// Text at `in` becomes a frame at `out`. What cannot be coded leaves by `error`.
/// Takes byte-vector PDUs, byte vectors, symbols, and pairs that end in either.
class NLC_API encoder : virtual public gr::block, public counters {
public:
    using sptr = std::shared_ptr<encoder>;

    /// \param model a model's name or file; empty for the default one
    /// \param check append a CRC-16; set on both ends
    /// \param bare leave the tag out; set on both ends
    /// \param max_backlog with more messages than this waiting, the oldest go to `error`
    /// \param seal give frames their length and a check, in place of `check`; any decoder reads
    ///        them
    /// \param armor frames are printable ASCII; set on both ends
    /// \param context text that both ends hold, such as a blank form; not with `bare`
    static sptr make(const std::string& model = "", bool check = false, bool bare = false,
                     std::size_t max_backlog = default_max_backlog, bool seal = false,
                     bool armor = false, const std::string& context = "");

    /// Safe while running. If it throws, the model stays as it was.
    virtual void set_model(const std::string& model) = 0;
    /// Likewise; empty for none. It holds from the next message that the block takes up.
    virtual void set_context(const std::string& context) = 0;
};

} // namespace gr::nlc
