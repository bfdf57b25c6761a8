// Encodes the lines of a file, decodes them, and prints them.

#include <gnuradio/nlc/decoder.h>
#include <gnuradio/nlc/encoder.h>
#include <gnuradio/nlc/text_sink.h>
#include <gnuradio/nlc/text_source.h>
#include <gnuradio/top_block.h>

#include <iostream>

int main(int argc, char** argv)
{
    try {
        const auto source = gr::nlc::text_source::make(argc > 1 ? argv[1] : "outbox.txt");
        const auto encoder = gr::nlc::encoder::make();
        const auto decoder = gr::nlc::decoder::make();
        const auto sink = gr::nlc::text_sink::make();

        const auto flowgraph = gr::make_top_block("flowgraph");
        flowgraph->msg_connect(source, "out", encoder, "in");
        flowgraph->msg_connect(encoder, "out", decoder, "in");
        flowgraph->msg_connect(decoder, "out", sink, "in");
        flowgraph->run();
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
