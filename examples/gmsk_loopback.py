#!/usr/bin/env python3
"""Sends the lines of a file over a simulated GMSK link and prints what arrives."""

import sys

from gnuradio import channels, gr, nlc

gr.logging().set_default_level(gr.log_levels.warn)
flowgraph = gr.top_block()
source = nlc.text_source(
    sys.argv[1] if sys.argv[1:] else nlc.data_folder() + "/examples/sample.txt"
)
encoder, transmitter = nlc.encoder("world"), nlc.gmsk_tx()
receiver, decoder, sink = nlc.gmsk_rx(), nlc.decoder(), nlc.text_sink()

flowgraph.msg_connect(source, "out", encoder, "in")
flowgraph.msg_connect(encoder, "out", transmitter, "in")
flowgraph.connect(transmitter, channels.channel_model(noise_voltage=0.2), receiver)
flowgraph.msg_connect(receiver, "out", decoder, "in")
flowgraph.msg_connect(decoder, "out", sink, "in")
flowgraph.run()
