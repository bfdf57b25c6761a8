#include <gnuradio/nlc/pdu_to_stream.h>

#include "blocks/packets.h"
#include "blocks/serving.h"

#include <fmt/core.h>
#include <gnuradio/io_signature.h>
#include <nlc/error.h>

namespace gr::nlc {
namespace {

class pdu_to_stream_impl final : public pdu_to_stream {
public:
    pdu_to_stream_impl(const pmt::pmt_t& length_key, std::size_t max_bytes, std::size_t max_backlog)
        : gr::block("nlc_pdu_to_stream", io_signature::make(0, 0, 0), io_signature::make(1, 1, 1)),
          length_key_(length_key), max_bytes_(max_bytes), max_backlog_(max_backlog),
          sender_(length_key)
    {
        serve_messages(*this, *this, max_backlog,
                       [this](const pmt::pmt_t& message, Inbox&) { enqueue(unpack_pdu(message)); });
    }

    int general_work(int room, gr_vector_int&, gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        if (sender_.waiting() == 0 && finished())
            return WORK_DONE;
        std::vector<tag_t> tags;
        const int sent =
            sender_.send(static_cast<char*>(outputs[0]), room, nitems_written(0), tags);
        for (const tag_t& tag : tags)
            add_item_tag(0, tag);
        return sent;
    }

private:
    void enqueue(Pdu pdu)
    {
        const std::size_t size = pdu.bytes.size();
        if (max_bytes_ > 0 && size > max_bytes_)
            throw ::nlc::InputError(
                fmt::format("the packet is longer than this link's {} bytes", max_bytes_));
        if (sender_.waiting() >= max_backlog_)
            throw ::nlc::InputError(
                fmt::format("{} packets are waiting for the stream already", max_backlog_));
        Packet packet{std::move(pdu.bytes), {}};
        for (pmt::pmt_t rest = pdu.metadata; pmt::is_pair(rest); rest = pmt::cdr(rest))
            if (pmt::is_symbol(pmt::caar(rest)) && !pmt::eq(pmt::caar(rest), length_key_))
                packet.tags.push_back(tag_at(0, pmt::caar(rest), pmt::cdar(rest)));
        sender_.push(std::move(packet));
        count_message(size, size);
    }

    pmt::pmt_t length_key_;
    std::size_t max_bytes_;
    std::size_t max_backlog_;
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
