"""What waits, what is refused, and what a restart does with it."""

import os
import subprocess
import sys

import numpy as np
import pmt
import pytest
from block_helpers import Valve, await_end, chain, halt, pdu, received, run_to_end, text_file
from gnuradio import blocks, gr, nlc
from link_helpers import post, run_transmitter

SENDERS = {
    "burst_tx": (lambda **more: nlc.burst_tx(19200, **more), np.complex64, blocks.vector_sink_c),
    "pdu_to_stream": (nlc.pdu_to_stream, np.uint8, blocks.vector_sink_b),
}
each_sender = pytest.mark.parametrize("make, kind, make_sink", SENDERS.values(), ids=SENDERS)


def tags_of(sink):
    return [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]


@each_sender
@pytest.mark.parametrize("behind_an_encoder", [False, True])
def test_a_file_waits_for_a_slow_link(
    tmp_path, wait_until, make, kind, make_sink, behind_an_encoder
):
    source = nlc.text_source(text_file(tmp_path / "in", ["qzx7 " * 60] * 400))
    flowgraph, sender, valve = gr.top_block(), make(max_backlog=20), Valve(kind)
    sender.set_max_output_buffer(4096)
    chain(flowgraph, source, *[nlc.encoder("web15")] * behind_an_encoder, sender)
    flowgraph.connect(sender, valve, blocks.null_sink(np.dtype(kind).itemsize))
    flowgraph.start()
    wait_until(lambda: source.messages() >= 10)
    valve.allow(60_000)
    wait_until(lambda: valve.passed == 60_000)
    assert source.messages() <= sender.messages() + 20 and source.messages() < 400
    valve.allow(10**9)
    await_end(flowgraph)
    assert (sender.messages(), sender.errors()) == (400, 0)


def test_a_link_that_has_ended_does_not_hold_up_the_file(tmp_path):
    flowgraph, sender = gr.top_block(), nlc.burst_tx(19200)
    source = nlc.text_source(text_file(tmp_path / "in", ["a line"] * 2000))
    chain(flowgraph, source, nlc.encoder("web15"), sender)
    flowgraph.connect(sender, blocks.head(8, 100), blocks.null_sink(8))
    run_to_end(flowgraph)
    assert source.messages() == 2000


@each_sender
def test_a_sender_refuses_the_oldest_and_a_bad_pdu_takes_no_place(make, kind, make_sink):
    flowgraph, sender, errors = gr.top_block(), make(max_backlog=3), blocks.message_debug()
    flowgraph.connect(sender, make_sink())
    flowgraph.msg_connect(sender, "error", errors, "store")
    post(sender, [b"1", b"2", b"3", b"4", b"5", b""])
    run_to_end(flowgraph)
    assert [content for content, _ in received(errors)] == [b"1", b"2", b""]
    assert sender.messages() == 3


@pytest.mark.parametrize("name", ["decoder", "pdu_to_stream"])
def test_a_backlog_is_bounded_in_bytes_too(name):
    flowgraph, errors, block = gr.top_block(), blocks.message_debug(), getattr(nlc, name)()
    if name == "pdu_to_stream":
        flowgraph.connect(block, blocks.null_sink(1))
    flowgraph.msg_connect(block, "error", errors, "store")
    large = pmt.make_u8vector(65536, 0)
    post(block, [pmt.cons(pmt.to_pmt({"number": n}), large) for n in range(1030)])
    run_to_end(flowgraph)
    refused = [about for _, about in received(errors)]
    # 1024 of them make 64 MiB, and the one that a decoder is serving does not wait.
    assert [about["number"] for about in refused] == list(range(6 - (name == "decoder")))
    assert "64 MiB" in refused[0]["error"] and block.messages() == 1030 - len(refused)


@each_sender
@pytest.mark.parametrize("by_lock", [False, True])
def test_a_restart_sends_again_whole_what_the_link_had_not_taken(
    wait_until, make, kind, make_sink, by_lock
):
    payloads = [b"taken", b"half taken", b"in the buffer", bytes(range(256)) * 16, b"waiting"]
    reference, flowgraph, sender = make_sink(), gr.top_block(), make()
    flowgraph.connect(sender, reference)
    post(sender, payloads)
    run_to_end(flowgraph)
    second = [offset for offset, key, _ in tags_of(reference) if key == "packet_len"][1]

    flowgraph, sender, valve, sink = gr.top_block(), make(), Valve(kind, second + 3), make_sink()
    sender.set_max_output_buffer(4096)
    flowgraph.connect(sender, valve, sink)
    post(sender, payloads, then_end=False)
    flowgraph.start()
    wait_until(lambda: len(sink.data()) == second + 3 and sender.messages() >= 3)
    flowgraph.lock() if by_lock else halt(flowgraph)
    flowgraph.unlock() if by_lock else flowgraph.start()
    valve.allow(10**9)
    post(sender, [])
    await_end(flowgraph)
    assert sink.data()[second + 3 :] == reference.data()[second:]
    lengths = [(at - second, key, size) for at, key, size in tags_of(reference) if at >= second]
    assert tags_of(sink)[-len(lengths) :] == lengths and sender.messages() == 5


@each_sender
def test_a_sender_that_has_ended_sends_again_only_what_was_not_read(
    wait_until, make, kind, make_sink
):
    flowgraph, sender, valve, sink = gr.top_block(), make(), Valve(kind), make_sink()
    flowgraph.connect(sender, valve, sink)
    post(sender, [b"short"])
    flowgraph.start()
    wait_until(lambda: sender.messages() == 1)
    halt(flowgraph)
    valve.allow(10**9)
    for _ in range(2):
        post(sender, [])
        run_to_end(flowgraph)
    assert [size for _, key, size in tags_of(sink) if key == "packet_len"] == [len(sink.data())]


def test_a_tagged_block_neither_joins_nor_sends_halves_over_a_restart(wait_until):
    text = np.random.default_rng(1).bytes(60_000)
    sender, coder, sink = nlc.pdu_to_stream(), nlc.tagged_encoder("web15"), blocks.vector_sink_b()
    flowgraph, before, after = gr.top_block(), Valve(np.uint8, 100), Valve(np.uint8, 100)
    for block in sender, coder:
        block.set_max_output_buffer(4096)
    flowgraph.connect(sender, before, coder, after, sink)
    post(sender, [text], then_end=False)
    flowgraph.start()
    wait_until(lambda: coder.nitems_read(0) == 100)
    halt(flowgraph)
    before.allow(10**9)
    flowgraph.start()
    wait_until(lambda: after.passed == 100)
    halt(flowgraph)
    sink.reset()
    after.allow(10**9)
    post(sender, [])
    run_to_end(flowgraph)
    frame = nlc.encode(text, "web15")
    assert bytes(sink.data()) == frame and tags_of(sink)[-1] == (0, "packet_len", len(frame))
    assert (coder.messages(), coder.errors()) == (1, 1)


def test_tx_time_becomes_a_tag_in_the_form_that_radios_take():
    times = [
        pmt.make_tuple(pmt.from_uint64(1_800_000_000), pmt.from_double(0.123456789012)),
        pmt.cons(pmt.from_long(7), pmt.from_double(1.25)),
        pmt.from_double(9.5),
        pmt.intern("soon"),
        pmt.from_double(float("nan")),
    ]
    about = [pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), time) for time in times]
    sender = nlc.burst_tx(19200, pad_before=50)
    sink = run_transmitter(sender, [*[pmt.cons(m, pmt.cdr(pdu(b"x"))) for m in about], b"x"])
    starts = [offset for offset, key, _ in tags_of(sink) if key == "tx_sob"]
    timed = [tag for tag in sink.tags() if str(tag.key) == "tx_time"]
    assert [(tag.offset, pmt.to_python(tag.value)) for tag in timed] == list(
        zip(starts, [(1_800_000_000, 0.123456789012), (8, 0.25), (9, 0.5)])
    )
    assert all(pmt.is_uint64(pmt.tuple_ref(tag.value, 0)) for tag in timed)
    assert (sender.messages(), sender.errors()) == (4, 2)


def test_a_dash_is_standard_input():
    program = """
from gnuradio import gr, nlc
flowgraph = gr.top_block()
flowgraph.msg_connect(nlc.text_source("-"), "out", nlc.text_sink(), "in")
flowgraph.run()
"""
    saved = "one\r\n\r\ncafé".encode("utf-16")
    shown = subprocess.check_output([sys.executable, "-c", program], input=saved, timeout=120)
    assert shown.decode() == "one\ncafé\n"
    with pytest.raises(nlc.InputError, match="repeat needs a regular file"):
        nlc.text_source("-", repeat=True)
    with pytest.raises(nlc.InputError, match="neither"):
        nlc.text_source("/dev/zero")


def test_a_silent_pipe_does_not_hold_up_a_stop_and_half_a_line_outlasts_it(tmp_path, wait_until):
    os.mkfifo(tmp_path / "pipe")
    flowgraph, sink = gr.top_block(), nlc.text_sink(tmp_path / "out")
    chain(flowgraph, nlc.text_source(tmp_path / "pipe"), sink)
    flowgraph.start()
    with open(tmp_path / "pipe", "wb", buffering=0) as pipe:
        pipe.write(b"one\ntw")
        wait_until(lambda: sink.messages() == 1)
        halt(flowgraph)
        flowgraph.start()
        pipe.write(b"o\n")
    await_end(flowgraph)
    assert (tmp_path / "out").read_text() == "one\ntwo\n"
