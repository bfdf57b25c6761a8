#include <gnuradio/nlc/tagged_decoder.h>
#include <gnuradio/nlc/tagged_encoder.h>

#include "blocks/coders.h"
#include "blocks/packets.h"

#include <gnuradio/io_signature.h>
#include <nlc/error.h>

namespace gr::nlc {
namespace {

/// A tag on the first or the last byte stays there; the others keep their share of the way.
void rescale(std::vector<tag_t>& tags, std::size_t from_size, std::size_t to_size)
{
    for (tag_t& tag : tags)
        tag.offset = from_size > 1 ? tag.offset * (to_size - 1) / (from_size - 1) : 0;
}

pmt::pmt_t as_message(const Packet& packet)
{
    pmt::pmt_t metadata = pmt::make_dict();
    for (const tag_t& tag : packet.tags)
        metadata = pmt::dict_add(metadata, tag.key, tag.value);
    return pack_pdu({metadata, packet.bytes});
}

template <typename Interface, typename Coder>
class tagged_block final : public Interface {
public:
    tagged_block(const char* name, Coder coder, const pmt::pmt_t& length_key)
        : gr::block(name, io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          coder_(std::move(coder)), gatherer_(length_key), sender_(length_key)
    {
        this->message_port_register_out(error_port);
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    void set_model(const std::string& model) override { coder_.set_model(model); }
    void set_context(const std::string& context) override { coder_.set_context(context); }

    /// Precedes every start, `unlock()` too, and each empties GNU Radio's buffers.
    bool check_topology(int, int) override
    {
        last_run_ = this->detail();
        input_was_lost_ = stream_input_of(*this).bytes > 0;
        return true;
    }

    bool start() override
    {
        sender_.rewind();
        const bool is_unlock = last_run_.lock() == this->detail();
        if (input_was_lost_ || !is_unlock)
            abandon_packet("the flowgraph stopped before the packet was whole");
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        // Half a packet must be refused while the blocks at `error` still run.
        const bool has_rest = gatherer_.is_within_packet() && stream_input_of(*this).ended;
        required[0] = sender_.waiting() == 0 && !has_rest;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (sender_.waiting() == 0 && available[0] > 0)
            gather({static_cast<const char*>(inputs[0]), static_cast<std::size_t>(available[0])});
        else if (const StreamInput input = stream_input_of(*this); input.ended && input.bytes == 0)
            abandon_packet("the stream ended before the packet did");
        std::vector<tag_t> tags;
        const int sent =
            sender_.send(static_cast<char*>(outputs[0]), room, this->nitems_written(0), tags);
        for (const tag_t& tag : tags)
            this->add_item_tag(0, tag);
        return sent;
    }

private:
    void abandon_packet(const char* fault)
    {
        gatherer_.abandon(fault);
        serve_gathered();
    }

    void gather(::nlc::ByteView input)
    {
        const std::uint64_t offset = this->nitems_read(0);
        // Few bytes at a time, or each short packet would copy the whole buffer's tags.
        constexpr std::size_t step = 1024;
        input = input.substr(0, step);
        std::vector<tag_t> tags;
        this->get_tags_in_range(tags, 0, offset, offset + input.size());
        this->consume(0, static_cast<int>(gatherer_.take(input, offset, std::move(tags))));
        serve_gathered();
    }

    void serve_gathered()
    {
        while (const std::optional<Packet> taken = gatherer_.next()) {
            try {
                if (taken->fault)
                    throw ::nlc::InputError(taken->fault);
                Packet given{coder_.convert({pmt::make_dict(), taken->bytes}).bytes, taken->tags};
                const std::size_t size = given.bytes.size();
                rescale(given.tags, taken->bytes.size(), size);
                sender_.push(std::move(given));
                this->count_message(taken->bytes.size(), size);
            } catch (const std::exception& error) {
                refuse(*this, *this, as_message(*taken), error.what());
            }
        }
    }

    Coder coder_;
    PacketGatherer gatherer_;
    PacketSender sender_;
    std::weak_ptr<gr::block_detail> last_run_;
    bool input_was_lost_ = false;
};

} // namespace

tagged_encoder::sptr tagged_encoder::make(const std::string& model, bool check, bool bare,
                                          const std::string& length_tag_key, bool seal, bool armor,
                                          const std::string& context)
{
    return gnuradio::make_block_sptr<tagged_block<tagged_encoder, PduEncoder>>(
        "nlc_tagged_encoder", PduEncoder(model, {check, bare, seal, armor}, context),
        length_key_of(length_tag_key));
}

tagged_decoder::sptr tagged_decoder::make(const std::string& model, bool check, bool bare,
                                          const std::string& length_tag_key,
                                          const std::vector<std::string>& more_models, bool seal,
                                          bool armor, std::size_t max_text,
                                          const std::string& context)
{
    return gnuradio::make_block_sptr<tagged_block<tagged_decoder, PduDecoder>>(
        "nlc_tagged_decoder",
        PduDecoder(model, {check, bare, seal, armor}, more_models, max_text, context),
        length_key_of(length_tag_key));
}

} // namespace gr::nlc
