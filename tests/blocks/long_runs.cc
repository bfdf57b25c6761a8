#include "support.h"

#include <gnuradio/nlc/decoder.h>
#include <gnuradio/nlc/encoder.h>
#include <gnuradio/nlc/text_sink.h>
#include <gnuradio/nlc/text_source.h>
#include <gnuradio/top_block.h>
#include <nlc/frame.h>

#include <fmt/core.h>

#include <thread>

namespace nlc::test {
namespace {

void post(const gr::basic_block_sptr& block, ByteView bytes)
{
    const auto* data = reinterpret_cast<const std::uint8_t*>(bytes.data());
    block->_post(pmt::intern("in"),
                 pmt::cons(pmt::PMT_NIL, pmt::init_u8vector(bytes.size(), data)));
}

template <typename Condition>
void wait_until(Condition holds)
{
    while (!holds())
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

std::size_t resident_bytes()
{
    std::size_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages >> pages;
    return pages * sysconf(_SC_PAGESIZE);
}

} // namespace

BOOST_AUTO_TEST_CASE(a_million_messages_leave_memory_flat_and_are_all_counted)
{
    constexpr std::uint64_t batch = 2000, total = 1'000'000;
    const ModelPtr model = load_model("web15");
    const auto decoder = gr::nlc::decoder::make("web15", true);
    const auto encoder = gr::nlc::encoder::make("web15");
    const auto errors = gr::nlc::text_sink::make("/dev/null");
    const auto flowgraph = gr::make_top_block("long run");
    flowgraph->msg_connect(decoder, "out", encoder, "in");
    flowgraph->msg_connect(decoder, "error", errors, "in");
    flowgraph->start();
    std::mt19937 random(11);
    std::size_t settled = 0;
    for (std::uint64_t sent = 1; sent <= total; ++sent) {
        Bytes frame = encode(*model, fmt::format("The river is at {} now.", sent), {true, false});
        // In the check, so that no damage goes unnoticed by chance; or anywhere in the tag.
        if (sent % 10 == 0)
            (sent % 20 ? frame.back() : frame.front()) ^= static_cast<char>(0x80 | random());
        post(decoder, frame);
        if (sent % batch == 0)
            wait_until([&] {
                return encoder->messages() + encoder->errors() + errors->messages() == sent;
            });
        if (sent == total / 10)
            settled = resident_bytes();
    }
    BOOST_TEST(resident_bytes() < settled + (4 << 20));
    flowgraph->stop();
    flowgraph->wait();
    BOOST_TEST(encoder->errors() == 0u);
    BOOST_TEST(decoder->errors() == total / 10);
    BOOST_TEST(decoder->messages() == total - total / 10);
}

BOOST_AUTO_TEST_CASE(stopping_does_not_wait_for_a_slow_message_or_the_queue)
{
    const auto encoder = gr::nlc::encoder::make("english");
    const auto flowgraph = gr::make_top_block("slow");
    flowgraph->msg_connect(encoder, "out", gr::nlc::text_sink::make("/dev/null"), "in");
    std::mt19937 random(12);
    for (int count = 0; count < 3; ++count)
        post(encoder, random_bytes(random, max_message_bytes));
    flowgraph->start();
    wait_until([&] { return encoder->nmsgs(pmt::intern("in")) < 3; });
    flowgraph->stop();
    flowgraph->wait();
    BOOST_TEST(encoder->messages() == 0u);
    BOOST_TEST(encoder->errors() == 1u);
    BOOST_TEST(encoder->nmsgs(pmt::intern("in")) == 2u);
}

BOOST_AUTO_TEST_CASE(a_backlog_that_has_left_the_port_outlasts_stops_in_order)
{
    const Scratch scratch;
    const auto encoder = gr::nlc::encoder::make("web15");
    const auto decoder = gr::nlc::decoder::make("web15");
    const auto flowgraph = gr::make_top_block("backlog");
    flowgraph->msg_connect(encoder, "out", decoder, "in");
    flowgraph->msg_connect(decoder, "out", gr::nlc::text_sink::make(scratch.path("out")), "in");
    std::string lines;
    for (int number = 0; number < 20'000; ++number) {
        post(encoder, std::to_string(number));
        lines += std::to_string(number) + '\n';
    }
    flowgraph->start();
    wait_until([&] { return encoder->messages() > 0; });
    flowgraph->stop();
    flowgraph->wait();
    BOOST_TEST(encoder->nmsgs(pmt::intern("in")) == 0u);
    encoder->_post(pmt::intern("system"), pmt::cons(pmt::intern("done"), pmt::from_long(1)));
    flowgraph->run();
    BOOST_TEST((read_file(scratch.path("out"), lines.size()) == lines));
}

BOOST_AUTO_TEST_CASE(models_change_while_messages_flow)
{
    const auto source =
        gr::nlc::text_source::make(source_folder / "examples/sample.txt", 0.001, true);
    const auto encoder = gr::nlc::encoder::make("web15", true);
    const auto decoder = gr::nlc::decoder::make("web15", true);
    const auto flowgraph = gr::make_top_block("changing");
    flowgraph->msg_connect(source, "out", encoder, "in");
    flowgraph->msg_connect(encoder, "out", decoder, "in");
    flowgraph->start();
    for (int round = 0; round < 3; ++round) {
        for (const char* model : {"nybble", "varbyte", "web15"}) {
            encoder->set_model(model);
            decoder->set_model(model);
            const std::uint64_t before = decoder->messages();
            wait_until([&] { return decoder->messages() + decoder->errors() > before + 20; });
        }
    }
    flowgraph->stop();
    flowgraph->wait();
    BOOST_TEST(encoder->errors() + decoder->errors() == 0u);
}

} // namespace nlc::test
