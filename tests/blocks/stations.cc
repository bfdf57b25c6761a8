#include "support.h"

#include <gnuradio/nlc/station.h>
#include <gnuradio/nlc/text_sink.h>
#include <gnuradio/nlc/text_source.h>
#include <gnuradio/top_block.h>

#include <thread>

namespace nlc::test {

BOOST_AUTO_TEST_CASE(stations_confirm_a_file_while_another_thread_asks_them_things)
{
    const Scratch scratch;
    std::string lines;
    for (int line = 0; line < 100; ++line)
        lines += "Line " + std::to_string(line) + " is long enough to go in more than one part.\n";
    gr::nlc::station::options options;
    options.model = "web15";
    options.mtu = 24;
    options.turnaround = 0;
    const auto bob = gr::nlc::station::make("G4XYZ", options);
    options.to = "G4XYZ";
    const auto ann = gr::nlc::station::make("M0ABC", options);
    const auto sink = gr::nlc::text_sink::make(scratch.path("heard"));
    const auto flowgraph = gr::make_top_block("stations");
    flowgraph->msg_connect(gr::nlc::text_source::make(scratch.write("typed", lines)), "out", ann,
                           "send");
    flowgraph->msg_connect(ann, "to_radio", bob, "from_radio");
    flowgraph->msg_connect(bob, "to_radio", ann, "from_radio");
    flowgraph->msg_connect(bob, "received", sink, "in");

    flowgraph->start();
    while (sink->messages() < 50) {
        ann->set_to("g4xyz");
        BOOST_REQUIRE(ann->estimate("ok", ann->to()).packets == 1u);
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    flowgraph->wait();
    BOOST_TEST(read_file(scratch.path("heard"), lines.size()) == lines);
    BOOST_TEST(ann->pending() == 0u);
}

} // namespace nlc::test
