#include <gnuradio/nlc/decoder.h>
#include <gnuradio/nlc/encoder.h>

#include "blocks/coders.h"
#include "blocks/message_server.h"

#include <gnuradio/io_signature.h>

namespace gr::nlc {
namespace {

template <typename Interface, typename Coder>
class pdu_block final : public Interface, public message_server {
public:
    pdu_block(const char* name, Coder coder, std::size_t max_backlog)
        : gr::block(name, io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          message_server(*this, max_backlog), coder_(std::move(coder))
    {
        message_port_register_out(out_port);
    }

    void set_model(const std::string& model) override { coder_.set_model(model); }
    void set_context(const std::string& context) override { coder_.set_context(context); }

private:
    void serve(const pmt::pmt_t& message) override
    {
        const Pdu taken = unpack_pdu(message);
        const Pdu given = coder_.convert(taken);
        this->count_message(taken.bytes.size(), given.bytes.size());
        message_port_pub(out_port, pack_pdu(given));
    }

    Coder coder_;
};

} // namespace

encoder::sptr encoder::make(const std::string& model, bool check, bool bare,
                            std::size_t max_backlog, bool seal, bool armor,
                            const std::string& context)
{
    return gnuradio::make_block_sptr<pdu_block<encoder, PduEncoder>>(
        "nlc_encoder", PduEncoder(model, {check, bare, seal, armor}, context), max_backlog);
}

decoder::sptr decoder::make(const std::string& model, bool check, bool bare,
                            std::size_t max_backlog, const std::vector<std::string>& more_models,
                            bool seal, bool armor, std::size_t max_text, const std::string& context)
{
    return gnuradio::make_block_sptr<pdu_block<decoder, PduDecoder>>(
        "nlc_decoder",
        PduDecoder(model, {check, bare, seal, armor}, more_models, max_text, context), max_backlog);
}

} // namespace gr::nlc
