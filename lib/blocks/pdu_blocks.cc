#include <gnuradio/nlc/decoder.h>
#include <gnuradio/nlc/encoder.h>

#include "blocks/coders.h"
#include "blocks/serving.h"

#include <gnuradio/io_signature.h>

namespace gr::nlc {
namespace {

template <typename Interface, typename Coder>
class pdu_block final : public Interface {
public:
    pdu_block(const char* name, Coder coder, std::size_t max_backlog)
        : gr::block(name, io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          coder_(std::move(coder))
    {
        this->message_port_register_out(out_port);
        serve_messages(*this, *this, max_backlog, [this](const pmt::pmt_t& message, Inbox&) {
            const Pdu taken = unpack_pdu(message);
            const Pdu given = coder_.convert(taken);
            this->count_message(taken.bytes.size(), given.bytes.size());
            this->message_port_pub(out_port, pack_pdu(given));
        });
    }

    void set_model(const std::string& model) override { coder_.set_model(model); }

private:
    Coder coder_;
};

} // namespace

encoder::sptr encoder::make(const std::string& model, bool check, bool bare,
                            std::size_t max_backlog)
{
    return gnuradio::make_block_sptr<pdu_block<encoder, PduEncoder>>(
        "nlc_encoder", PduEncoder(model, {check, bare}), max_backlog);
}

decoder::sptr decoder::make(const std::string& model, bool check, bool bare,
                            std::size_t max_backlog, const std::vector<std::string>& more_models)
{
    return gnuradio::make_block_sptr<pdu_block<decoder, PduDecoder>>(
        "nlc_decoder", PduDecoder(model, {check, bare}, more_models), max_backlog);
}

} // namespace gr::nlc
