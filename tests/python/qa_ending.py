"""A block ends when all that feed it have ended: no sooner, and no later."""

import os
import time

import numpy as np
import pmt
import pytest
from block_helpers import Valve, await_end, chain, halt, pdu, run_to_end, text_file
from gnuradio import blocks, gr, nlc
from gnuradio import pdu as stock_pdu
from link_helpers import post

LINES = [f"The river is at {n} now." for n in range(20)]


def with_null_sink(flowgraph, block, size):
    flowgraph.connect(block, blocks.null_sink(size))
    return block


TAKERS = {
    "encoder": lambda flowgraph, folder: nlc.encoder("web15"),
    "decoder": lambda flowgraph, folder: nlc.decoder(),
    "text_sink": lambda flowgraph, folder: nlc.text_sink(folder / "out"),
    "archive_sink": lambda flowgraph, folder: nlc.archive_sink(folder / "log.nlca"),
    "burst_tx": lambda flowgraph, folder: with_null_sink(flowgraph, nlc.burst_tx(19200), 8),
    "pdu_to_stream": lambda flowgraph, folder: with_null_sink(flowgraph, nlc.pdu_to_stream(), 1),
}


def stock_source(flowgraph, count, *between):
    """GNU Radio's own blocks, which send `count` PDUs of five bytes and end."""
    to_pdus = stock_pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
    packets = blocks.stream_to_tagged_stream(1, 1, 5, "packet_len")
    flowgraph.connect(blocks.vector_source_b(list(b"hello" * count)), *between, packets, to_pdus)
    return to_pdus


class Replier(gr.basic_block):
    """Answers each line once, and no answer."""

    def __init__(self):
        super().__init__("replier", None, None)
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(pmt.intern("out"))
        self.set_msg_handler(pmt.intern("in"), self.answer)

    def answer(self, message):
        text = bytes(pmt.u8vector_elements(pmt.cdr(message)))
        if not text.startswith(b"re: "):
            self.message_port_pub(pmt.intern("out"), pdu(b"re: " + text))


@pytest.mark.parametrize("name", TAKERS)
def test_a_short_source_does_not_cut_off_a_slow_one(tmp_path, name):
    flowgraph = gr.top_block()
    block = TAKERS[name](flowgraph, tmp_path)
    chain(flowgraph, nlc.text_source(text_file(tmp_path / "short", ["hello"])), block)
    chain(flowgraph, nlc.text_source(text_file(tmp_path / "slow", LINES), 0.01), block)
    run_to_end(flowgraph)
    assert block.messages() + block.errors() == 21


def test_other_peoples_blocks_are_waited_for_also_inside_a_hierarchy(wait_until):
    flowgraph, sender, valve = gr.top_block(), nlc.gmsk_tx(), Valve(np.uint8)
    flowgraph.msg_connect(stock_source(flowgraph, 1), "pdus", sender, "in")
    flowgraph.msg_connect(stock_source(flowgraph, 30, valve), "pdus", sender, "in")
    flowgraph.connect(sender, blocks.null_sink(8))
    flowgraph.start()
    wait_until(lambda: sender.packets.messages() == 1)
    valve.allow(1000)
    await_end(flowgraph)
    assert sender.packets.messages() == 31


def test_one_sink_for_text_and_errors_writes_both(tmp_path):
    source = nlc.text_source(text_file(tmp_path / "in", ["x" * 60000, *LINES]))
    encoder, decoder = nlc.encoder("web15"), nlc.decoder()
    sender, receiver = nlc.burst_tx(48000), nlc.burst_rx(48000)
    flowgraph, sink = gr.top_block(), nlc.text_sink(tmp_path / "out")
    flowgraph.connect(sender, receiver)
    chain(flowgraph, source, encoder, sender)
    chain(flowgraph, receiver, decoder, sink)
    for block in source, encoder, sender, decoder:
        flowgraph.msg_connect(block, "error", sink, "in")
    run_to_end(flowgraph)
    error, *lines = (tmp_path / "out").read_text().splitlines()
    assert "4096" in error and lines == LINES


def test_a_source_that_never_ends_is_served_after_another_has_ended(tmp_path, wait_until):
    flowgraph, encoder = gr.top_block(), nlc.encoder("web15")
    source = nlc.text_source(text_file(tmp_path / "in", ["hello"]))
    chain(flowgraph, source, encoder)
    flowgraph.msg_connect(blocks.message_strobe(pmt.intern("beacon"), 10), "strobe", encoder, "in")
    flowgraph.start()
    wait_until(lambda: source.messages() == 1 and encoder.messages() > 40)
    halt(flowgraph)


@pytest.mark.parametrize("over_the_air", [False, True])
def test_a_loop_ends_once_its_replies_have_arrived(tmp_path, over_the_air):
    encoder, decoder, replier = nlc.encoder("web15"), nlc.decoder(), Replier()
    flowgraph, sink = gr.top_block(), nlc.text_sink(tmp_path / "out")
    chain(flowgraph, nlc.text_source(text_file(tmp_path / "in", LINES)), encoder)
    chain(flowgraph, decoder, replier, encoder)
    chain(flowgraph, decoder, sink)
    if over_the_air:
        sender, receiver = nlc.burst_tx(48000), nlc.burst_rx(48000)
        chain(flowgraph, encoder, sender)
        flowgraph.connect(sender, receiver)
        chain(flowgraph, receiver, decoder)
    else:
        chain(flowgraph, encoder, decoder)
    run_to_end(flowgraph)
    expected = LINES + [f"re: {line}" for line in LINES]
    assert sorted((tmp_path / "out").read_text().splitlines()) == sorted(expected)


def test_a_loop_waits_for_a_source_that_feeds_another_of_its_blocks(tmp_path):
    flowgraph, encoder, decoder = gr.top_block(), nlc.encoder("web15"), nlc.decoder()
    chain(flowgraph, nlc.text_source(text_file(tmp_path / "a", ["hello"])), encoder, decoder)
    chain(flowgraph, nlc.text_source(text_file(tmp_path / "b", ["no frame"] * 2), 1.3), decoder)
    flowgraph.msg_connect(decoder, "error", encoder, "in")
    run_to_end(flowgraph)
    assert (decoder.messages(), decoder.errors()) == (3, 2)


@pytest.mark.parametrize("blocks_in_loop", [1, 2])
def test_messages_that_go_round_for_ever_do_not_keep_a_flowgraph_alive(tmp_path, blocks_in_loop):
    flowgraph, decoders = gr.top_block(), [nlc.decoder() for _ in range(blocks_in_loop)]
    chain(flowgraph, nlc.text_source(text_file(tmp_path / "in", LINES)), decoders[0])
    for decoder, following in zip(decoders, reversed(decoders)):
        flowgraph.msg_connect(decoder, "error", following, "in")
    run_to_end(flowgraph)
    assert all(decoder.errors() > len(LINES) for decoder in decoders)


def test_a_loop_that_has_ended_runs_again_until_it_is_told_to_end():
    flowgraph, encoder, decoder = gr.top_block(), nlc.encoder("web15"), nlc.decoder()
    chain(flowgraph, encoder, decoder)
    flowgraph.msg_connect(decoder, "error", encoder, "in")
    post(encoder, [b"first"])
    run_to_end(flowgraph)
    # The decoder's "done" came after the encoder's end.
    assert encoder.nmsgs(pmt.intern("system")) > 0
    flowgraph.start()
    time.sleep(1.3)
    post(encoder, [b"second"])
    await_end(flowgraph)
    assert decoder.messages() == 2


def test_a_source_from_an_earlier_flowgraph_is_not_waited_for(tmp_path, wait_until):
    encoder = nlc.encoder("web15")
    first, endless = gr.top_block(), blocks.message_strobe(pmt.intern("beacon"), 10)
    first.msg_connect(endless, "strobe", encoder, "in")
    first.start()
    wait_until(lambda: encoder.messages() > 0)
    halt(first)
    second, source = gr.top_block(), nlc.text_source(text_file(tmp_path / "in", LINES))
    chain(second, source, encoder)
    run_to_end(second)
    assert encoder.bytes_in() >= source.bytes_out() > 0


def test_a_source_added_under_lock_is_waited_for(tmp_path, wait_until):
    os.mkfifo(tmp_path / "pipe")
    flowgraph, encoder = gr.top_block(), nlc.encoder("web15")
    chain(flowgraph, nlc.text_source(text_file(tmp_path / "short", ["hello"])), encoder)
    chain(flowgraph, nlc.text_source(tmp_path / "pipe"), encoder)
    flowgraph.start()
    wait_until(lambda: encoder.messages() == 1)
    flowgraph.lock()
    chain(flowgraph, nlc.text_source(text_file(tmp_path / "slow", LINES), 0.02), encoder)
    flowgraph.unlock()
    text_file(tmp_path / "pipe", ["from the pipe"])
    await_end(flowgraph)
    assert encoder.messages() == 22


def test_half_a_packet_at_the_end_of_a_stream_reaches_the_error_sink(tmp_path):
    length = gr.tag_utils.python_to_tag((0, pmt.intern("packet_len"), pmt.from_long(8), pmt.PMT_F))
    flowgraph, encoder = gr.top_block(), nlc.tagged_encoder("web15")
    source = blocks.vector_source_b(list(b"half"), False, 1, [length])
    flowgraph.connect(source, encoder, blocks.null_sink(1))
    flowgraph.msg_connect(encoder, "error", nlc.text_sink(tmp_path / "out"), "in")
    run_to_end(flowgraph)
    assert (tmp_path / "out").read_text() == "error: the stream ended before the packet did\n"
