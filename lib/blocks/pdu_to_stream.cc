#include <gnuradio/nlc/pdu_to_stream.h>

#include "blocks/packets.h"
#include "blocks/pdu_sender.h"

#include <fmt/core.h>
#include <gnuradio/io_signature.h>
#include <nlc/error.h>

namespace gr::nlc {
namespace {

class pdu_to_stream_impl final : public pdu_to_stream, public pdu_sender {
public:
    pdu_to_stream_impl(const pmt::pmt_t& length_key, std::size_t max_bytes, std::size_t max_backlog)
        : gr::block("nlc_pdu_to_stream", io_signature::make(0, 0, 0), io_signature::make(1, 1, 1)),
          pdu_sender(*this, max_backlog), length_key_(length_key), max_bytes_(max_bytes),
          sender_(length_key)
    {
    }

    int general_work(int room, gr_vector_int&, gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        auto* const out = static_cast<char*>(outputs[0]);
        std::vector<tag_t> tags;
        int sent = 0;
        for (const Pdu* pdu; sent < room && (pdu = pdu_to_send());) {
            if (sender_.waiting() == 0)
                sender_.push(packet_of(*pdu));
            sent += sender_.send(out + sent, room - sent, nitems_written(0) + sent, tags);
            if (sender_.waiting() == 0)
                finish_pdu(nitems_written(0) + sent);
        }
        for (const tag_t& tag : tags)
            add_item_tag(0, tag);
        return sent == 0 && has_sent_all() ? WORK_DONE : sent;
    }

private:
    void check(const Pdu& pdu) const override
    {
        require_bytes_to_tag(pdu.bytes);
        if (max_bytes_ > 0 && pdu.bytes.size() > max_bytes_)
            throw ::nlc::InputError(
                fmt::format("the packet is longer than this link's {} bytes", max_bytes_));
    }

    void rewind() override { sender_ = PacketSender(length_key_); }

    Packet packet_of(const Pdu& pdu) const
    {
        Packet packet{pdu.bytes, {}};
        for (pmt::pmt_t rest = pdu.metadata; pmt::is_pair(rest); rest = pmt::cdr(rest))
            if (pmt::is_symbol(pmt::caar(rest)) && !pmt::eq(pmt::caar(rest), length_key_))
                packet.tags.push_back(tag_at(0, pmt::caar(rest), pmt::cdar(rest)));
        return packet;
    }

    pmt::pmt_t length_key_;
    std::size_t max_bytes_;
    PacketSender sender_;
};

} // namespace

pdu_to_stream::sptr pdu_to_stream::make(const std::string& length_tag_key, std::size_t max_bytes,
                                        std::size_t max_backlog)
{
    return gnuradio::make_block_sptr<pdu_to_stream_impl>(length_key_of(length_tag_key), max_bytes,
                                                         max_backlog);
}

} // namespace gr::nlc
