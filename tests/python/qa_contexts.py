"""Contexts in Python, the command and the blocks."""

import json

import pytest
from block_helpers import chain, received, run_to_end, text_file
from gnuradio import blocks, gr, nlc

BLANK = "Shelter: \nBeds free: \nWater for how many days: \nApproved by the manager: "
FILLED = (
    "Shelter: East school\nBeds free: 12\nWater for how many days: 3\nApproved by the manager: Jo"
)
REPORTS = [f'{{"id":"buoy2","wave":1.{i},"wind":12,"seq":31{i}}}' for i in range(4)]


@pytest.mark.parametrize("model", ["world", "english"])
def test_a_blank_form_shortens_a_filled_one_and_is_needed_to_read_it(model):
    frame = nlc.encode(FILLED, model, context=BLANK)
    assert frame[0] == 11 and len(frame) < 0.7 * len(nlc.encode(FILLED, model))
    assert nlc.Model(model).encode(FILLED.encode(), context=BLANK.encode()) == frame
    assert nlc.decode(frame, context=BLANK) == FILLED
    assert nlc.decode_bytes(frame, context=memoryview(BLANK.encode())) == FILLED.encode()
    assert "".join(lexeme.text for lexeme in nlc.explain(FILLED, model, BLANK)) == FILLED
    for context, words in (None, "needs a context"), ("", "needs a context"), ("x", "another"):
        with pytest.raises(nlc.ContextError, match=words):
            nlc.decode(frame, context=context)


def test_a_context_of_the_wrong_kind_is_named():
    assert issubclass(nlc.ContextError, nlc.DecodeError)
    with pytest.raises(TypeError, match="join messages"):
        nlc.encode(FILLED, context=REPORTS)
    with pytest.raises(nlc.InputError, match="bare"):
        nlc.encode(FILLED, bare=True, context=BLANK)


@pytest.mark.parametrize("name, required", [("telemetry", 6), ("forms", 9)])
def test_world_reaches_its_ratios_with_the_last_four_messages(root, name, required):
    path = root / f"../shared/corpus/series/{name}.json"
    if not path.exists():
        pytest.skip("the corpus is not beside the checkout")
    series = json.loads(path.read_text())
    contexts = ["\n".join(series[max(0, at - 4) : at]) for at in range(len(series))]
    frames = [nlc.encode(text, "world", context=c) for text, c in zip(series, contexts)]
    assert len("".join(series).encode()) / len(b"".join(frames)) >= required


def test_the_command_takes_a_context_from_a_file(command, tmp_path):
    (tmp_path / "blank").write_text(BLANK)
    option = "--context", tmp_path / "blank"
    frame = command("encode", *option, stdin=FILLED.encode()).stdout
    assert frame == nlc.encode(FILLED, context=BLANK)
    assert command("decode", *option, stdin=frame).stdout.decode() == FILLED
    assert b"--context" in command("decode", stdin=frame, status=1).stderr
    assert frame.hex() in command("explain", *option, FILLED).stdout.decode()
    assert b"does not help" in command("explain", *option, "See you tonight.").stdout
    assert b"cannot read" in command("encode", "--context", tmp_path / "absent", status=1).stderr
    assert b"both the context" in command("encode", "--context", "-", status=1).stderr
    command("encode", "--bare", *option, status=2)


def test_lines_and_streams_share_one_context(command, tmp_path):
    option = "--context", text_file(tmp_path / "typical", REPORTS[:1])
    lines = "".join(f"{line}\n" for line in [*REPORTS[1:], "Anything else."]).encode()
    frames = command("encode", "--lines", "--seal", *option, stdin=lines).stdout
    assert command("decode", "--lines", *option, stdin=frames).stdout == lines
    stream = bytes.fromhex(frames.decode())
    assert command("decode", "--stream", *option, stdin=stream).stdout == lines
    done = command("decode", "--stream", stdin=stream, status=1)
    assert done.stdout == b"Anything else.\n" and done.stderr.count(b"needs a context") == 3


def test_pdu_blocks_code_against_a_context_and_refuse_what_needs_another(tmp_path):
    flowgraph, frames, texts, errors = gr.top_block(), *(blocks.message_debug() for _ in range(3))
    source = nlc.text_source(text_file(tmp_path / "reports", REPORTS[1:]))
    encoder, decoder = nlc.encoder(context=REPORTS[0]), nlc.decoder(context="another")
    decoder.set_context(REPORTS[0].encode())
    stranger = nlc.decoder(context=BLANK)
    chain(flowgraph, source, encoder, decoder)
    chain(flowgraph, encoder, stranger)
    flowgraph.msg_connect(encoder, "out", frames, "store")
    flowgraph.msg_connect(decoder, "out", texts, "store")
    flowgraph.msg_connect(stranger, "error", errors, "store")
    run_to_end(flowgraph)
    expected = [nlc.encode(text, context=REPORTS[0]) for text in REPORTS[1:]]
    assert [frame for frame, _ in received(frames)] == expected
    assert [text.decode() for text, _ in received(texts)] == REPORTS[1:]
    assert ["another context" in fields["error"] for _, fields in received(errors)] == [True] * 3


def test_a_bare_block_takes_no_context():
    with pytest.raises(nlc.InputError, match="bare"):
        nlc.decoder(bare=True, context=BLANK)
    with pytest.raises(nlc.InputError, match="bare"):
        nlc.encoder(bare=True).set_context(BLANK)
