#include <gnuradio/nlc/frame_cutter.h>

#include "blocks/message_server.h"
#include "blocks/packets.h"

#include <gnuradio/io_signature.h>
#include <nlc/frame_cutter.h>

#include <algorithm>
#include <thread>

namespace gr::nlc {
namespace {

class frame_cutter_impl final : public frame_cutter, public message_server {
public:
    frame_cutter_impl(const std::vector<::nlc::ModelPtr>& models, std::size_t max_backlog)
        : gr::block("nlc_frame_cutter", io_signature::make(0, 1, 1), io_signature::make(0, 0, 0)),
          message_server(*this, max_backlog), cutter_(models)
    {
        message_port_register_out(out_port);
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
    }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        cutter_.push({static_cast<const char*>(inputs[0]), static_cast<std::size_t>(available[0])});
        consume(0, available[0]);
        publish_parts();
        release_held_frames([this] { return stream_input_of(*this).bytes > 0; });
        flush_if_stream_ended();
        return 0;
    }

    bool stop() override
    {
        flush_if_stream_ended();
        return true;
    }

private:
    void serve(const pmt::pmt_t& message) override
    {
        const Pdu piece = unpack_pdu(message);
        metadata_ = piece.metadata;
        cutter_.push(piece.bytes);
        publish_parts();
        release_held_frames([this] { return inbox_.holds_more_than(0); });
    }

    void before_ending() override
    {
        cutter_.finish();
        publish_parts();
    }

    void flush_if_stream_ended()
    {
        if (const StreamInput input = stream_input_of(*this); input.ended && input.bytes == 0)
            before_ending();
    }

    /// A link may fall silent just after damage, and no handler is called until it speaks again.
    void release_held_frames(const std::function<bool()>& more_input_waits)
    {
        constexpr std::chrono::milliseconds poll(5);
        while (!more_input_waits() && cutter_.is_held_up()) {
            using Clock = std::chrono::steady_clock;
            for (const auto deadline = cutter_.deadline(Clock::now()); Clock::now() < deadline;) {
                std::this_thread::sleep_for(poll);
                if (more_input_waits())
                    return;
            }
            cutter_.skip_to_whole_frame();
            publish_parts();
        }
    }

    void publish_parts()
    {
        while (auto part = cutter_.next()) {
            const std::size_t size = part->bytes.size();
            const pmt::pmt_t message = pack_pdu({metadata_, std::move(part->bytes)});
            if (part->is_frame) {
                count_message(size, size);
                message_port_pub(out_port, message);
            } else {
                refuse_message(message, ::nlc::FrameCutter::skipped_cause);
            }
        }
    }

    ::nlc::FrameCutter cutter_;
    pmt::pmt_t metadata_ = pmt::make_dict();
};

} // namespace

frame_cutter::sptr frame_cutter::make(const std::vector<std::string>& models,
                                      std::size_t max_backlog)
{
    std::vector<::nlc::ModelPtr> loaded(models.size());
    std::transform(models.begin(), models.end(), loaded.begin(), ::nlc::load_model);
    return gnuradio::make_block_sptr<frame_cutter_impl>(loaded, max_backlog);
}

} // namespace gr::nlc
