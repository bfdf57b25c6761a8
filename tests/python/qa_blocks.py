import itertools
import random

import numpy as np
import pmt
import pytest
from block_helpers import pdu, run_to_end
from gnuradio import blocks, gr, nlc
from link_helpers import post

IN = pmt.intern("in")
TEXT = b"The road to the village is closed."


def stored(sink):
    return [sink.get_message(i) for i in range(sink.num_messages())]


def contents(sink):
    return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in stored(sink)]


def metadata(sink):
    return [pmt.to_python(pmt.car(message)) for message in stored(sink)]


@pytest.fixture
def through(wait_until):
    """Posts messages to a chain of blocks, and returns the sinks of `out` and of `error`."""

    def run(chain, messages):
        flowgraph, out, error = gr.top_block(), blocks.message_debug(), blocks.message_debug()
        for block, following in itertools.pairwise(chain):
            flowgraph.msg_connect(block, "out", following, "in")
        for block in chain:
            flowgraph.msg_connect(block, "error", error, "store")
        flowgraph.msg_connect(chain[-1], "out", out, "store")
        for message in messages:
            chain[0]._post(IN, message)
        flowgraph.start()
        wait_until(lambda: out.num_messages() + error.num_messages() == len(messages))
        flowgraph.stop()
        flowgraph.wait()
        return out, error

    return run


def test_the_encoder_takes_what_text_sources_emit(through):
    symbol, vector = pmt.intern(TEXT.decode()), pmt.cdr(pdu(TEXT))
    forms = [pdu(TEXT), symbol, vector, pmt.cons(pmt.intern("text"), symbol)]
    forms += [pmt.cons(pmt.PMT_NIL, symbol), pmt.cons(pmt.cons(symbol, symbol), vector)]
    out, _ = through([nlc.encoder()], forms)
    assert contents(out) == [nlc.encode(TEXT)] * len(forms)
    assert len(nlc.encode(TEXT)) < len(TEXT) / 2


def test_metadata_passes_through_and_gains_the_model_and_both_sizes(through):
    encoder = nlc.encoder(model="web15", check=True)
    out, _ = through([encoder, nlc.decoder(check=True)], [pdu(TEXT, channel=7)])
    size = len(nlc.encode(TEXT, "web15", check=True))
    sizes = {"nlc_text_bytes": len(TEXT), "nlc_frame_bytes": size}
    assert metadata(out) == [{"channel": 7, "nlc_model": "web15", **sizes}]
    assert (encoder.messages(), encoder.bytes_in(), encoder.bytes_out()) == (1, len(TEXT), size)


@pytest.mark.parametrize("model", nlc.models())
def test_any_bytes_come_back_with_every_model(through, model):
    texts = [b"", b"\0a\0", b"\xff\xfe", b"  two  spaces ", random.Random(1).randbytes(300)]
    out, _ = through([nlc.encoder(model), nlc.decoder()], [pdu(text) for text in texts])
    assert contents(out) == texts


def test_a_bad_message_goes_to_error_whole_and_the_next_one_arrives(through):
    bad = [pmt.from_long(5), pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [1])), pdu(b"a" * 65537)]
    encoder = nlc.encoder()
    out, error = through([encoder, nlc.decoder()], [*bad, pdu(TEXT)])
    assert contents(out) == [TEXT]
    originals = [bad[0], pmt.cdr(bad[1]), pmt.cdr(bad[2])]
    assert all(pmt.equal(pmt.cdr(got), sent) for got, sent in zip(stored(error), originals))
    assert "65536" in metadata(error)[2]["error"]
    assert (encoder.messages(), encoder.errors()) == (1, 3)


def test_a_damaged_frame_goes_to_the_error_port_and_the_next_one_arrives(through):
    out, error = through([nlc.decoder()], [pdu(b"\x83abc", id=1), pdu(nlc.encode(TEXT))])
    assert (contents(out), contents(error)) == ([TEXT], [b"\x83abc"])
    assert metadata(error)[0]["id"] == 1 and "tag 131" in metadata(error)[0]["error"]


def test_a_backlog_past_its_limit_is_refused_and_counted(through):
    texts = [b"%d" % i for i in range(50)]
    out, error = through([nlc.encoder(max_backlog=9), nlc.decoder()], [pdu(t) for t in texts])
    assert (contents(error), contents(out)) == (texts[:40], texts[40:])
    assert "max_backlog" in metadata(error)[0]["error"]


def test_a_hundred_thousand_lines_arrive_in_order_and_the_flowgraph_ends(tmp_path):
    text = "".join(f"Message {i} from the hill station.\n" for i in range(100_000))
    (tmp_path / "sent").write_text(text)
    chain = [nlc.text_source(tmp_path / "sent"), nlc.encoder("web15"), nlc.decoder("web15")]
    flowgraph = gr.top_block()
    for block, following in itertools.pairwise([*chain, nlc.text_sink(tmp_path / "received")]):
        flowgraph.msg_connect(block, "out", following, "in")
    flowgraph.run()
    assert (tmp_path / "received").read_text() == text


def test_changing_the_model_and_restarting_lose_nothing(root, wait_until):
    source = nlc.text_source(root / "examples/sample.txt", interval=0.002, repeat=True)
    encoder, decoder, out = nlc.encoder(), nlc.decoder(), blocks.message_debug()
    flowgraph = gr.top_block()
    flowgraph.msg_connect(source, "out", encoder, "in")
    flowgraph.msg_connect(encoder, "out", decoder, "in")
    flowgraph.msg_connect(decoder, "out", out, "store")
    for model in nlc.models():
        flowgraph.start()
        encoder.set_model(model)
        decoder.set_model(model)
        wait_until(lambda: any(m["nlc_model"] == model for m in metadata(out)[-50:]))
        flowgraph.stop()
        flowgraph.wait()
    with pytest.raises(nlc.ModelError, match="no model 'absent'"):
        encoder.set_model("absent")
    lines = itertools.cycle((root / "examples/sample.txt").read_bytes().splitlines())
    assert contents(out) == list(itertools.islice(lines, out.num_messages()))


def test_the_source_reports_an_unreadable_line_and_the_sink_escapes(tmp_path):
    (tmp_path / "sent").write_bytes(b"\xef\xbb\xbfone\x1b[2J\r\n\r\nnul\0\r\ncaf\xe9")
    source, flowgraph = nlc.text_source(tmp_path / "sent"), gr.top_block()
    sink = nlc.text_sink(tmp_path / "log", prefix="> ")
    flowgraph.msg_connect(source, "out", sink, "in")
    flowgraph.msg_connect(source, "error", sink, "in")
    flowgraph.run()
    first, second, third = (tmp_path / "log").read_text().splitlines()
    assert (first, third) == ("> one\\x1b[2J", "> café")
    assert second.startswith("> error: ") and "line 3" in second
    with pytest.raises(nlc.InputError, match="No such file"):
        nlc.text_source(tmp_path / "absent")


def test_a_message_that_is_served_loses_an_earlier_error_and_no_other_key(through, tmp_path):
    flowgraph, first, second = gr.top_block(), nlc.decoder(check=True), nlc.decoder()
    flowgraph.msg_connect(first, "error", second, "in")
    flowgraph.msg_connect(second, "out", nlc.text_sink(tmp_path / "out"), "in")
    post(first, [nlc.encode(TEXT, "web15")])
    run_to_end(flowgraph)
    assert (tmp_path / "out").read_bytes() == TEXT + b"\n"

    out, _ = through([nlc.encoder("web15")], [pdu(TEXT, error="old", id=1), pdu(TEXT, error=0.5)])
    assert [(m.get("error"), m.get("id")) for m in metadata(out)] == [(None, 1), (0.5, None)]

    flowgraph, packets, sink = gr.top_block(), nlc.pdu_to_stream(), blocks.vector_sink_b()
    flowgraph.connect(packets, sink)
    post(packets, [pdu(TEXT, error="old", id=1)])
    run_to_end(flowgraph)
    assert sorted(str(tag.key) for tag in sink.tags()) == ["id", "packet_len"]


@pytest.mark.parametrize("wild", [np.inf, -np.inf * 1j, np.nan, 3e38 + 3e38j])
def test_gmsk_rx_hears_on_after_wild_samples(wild):
    flowgraph, sender, air = gr.top_block(), nlc.gmsk_tx(), blocks.vector_sink_c()
    flowgraph.connect(sender, air)
    post(sender.packets, [TEXT] * 3)
    run_to_end(flowgraph)
    samples = air.data() + [wild] * 3 + air.data()
    flowgraph, receiver, sink = gr.top_block(), nlc.gmsk_rx(), nlc.text_sink("/dev/null")
    flowgraph.connect(blocks.vector_source_c(samples), receiver)
    flowgraph.msg_connect(receiver, "out", sink, "in")
    run_to_end(flowgraph)
    assert sink.messages() >= 5
