"""Sealed frames, armor and the limit on text, from Python, the command and the blocks."""

import random
import re
import socket
import subprocess
import textwrap

import pytest
import reference_seal
from block_helpers import chain, halt, pdu, received, run_to_end, text_file
from gnuradio import blocks, gr, network, nlc
from link_helpers import post

TEXTS = [b"ok", b"QZX7 9K", b"The bridge is closed until noon.", "Мост закрыт.".encode() * 20]
FRAMES = [nlc.encode(text, "web15", seal=True) for text in TEXTS]
# The start of a frame that says it is long, and never ends.
STUMP = b"\x7f\x20\x00\xf0\x00\x01"
ROUGH_STREAM = FRAMES[0] + bytes(9) + FRAMES[1] + FRAMES[2][:-1] + FRAMES[2] + STUMP + FRAMES[3]
SLOW_FRAME = b"\x02" + bytes(4095)


@pytest.mark.parametrize("model", nlc.models())
def test_every_model_seals_as_the_format_page_says(model):
    for text in TEXTS:
        inner = nlc.encode(text, model)
        frame = reference_seal.seal(inner, nlc.Model(model).fingerprint if inner[0] else 0)
        assert nlc.encode(text, model, seal=True) == frame
        assert nlc.encode(text, model, seal=True, armor=True) == reference_seal.armor(frame)
        assert nlc.decode_bytes(frame.ljust(600, b"\0"), seal=True) == text
        assert nlc.FrameCutter().push(b"noise" + frame * 2) == [frame, frame]
        with pytest.raises(nlc.DecodeError, match="cut short"):
            nlc.decode_bytes(frame[:-1])


def test_check_has_the_flaw_that_the_format_page_states():
    assert nlc.decode_bytes(nlc.encode("ok", "web15", check=True) + b"\0", check=True) == b"ok\xdb"


def test_python_reads_armor_from_a_string_and_keeps_each_decoders_options_apart():
    armor = nlc.encode("73 de N0CALL", armor=True).decode()
    assert nlc.decode(" ".join(armor), armor=True) == "73 de N0CALL"
    for options, cause in [({"seal": True}, "sealed frames only"), ({"max_text": 5}, "limit of 5")]:
        with pytest.raises(nlc.DecodeError, match=cause):
            nlc.decode(armor, armor=True, **options)
    with pytest.raises(nlc.DecodeError, match="not armor"):
        nlc.decode("привет", armor=True)
    with pytest.raises(TypeError):
        nlc.decode(armor)


def test_pythons_cutter_gives_up_on_a_stump_when_the_link_is_idle(wait_until):
    cutter = nlc.FrameCutter()
    frames = cutter.push(ROUGH_STREAM)
    wait_until(lambda: frames.extend(cutter.push(b"")) or frames == FRAMES)
    assert cutter.push(STUMP + FRAMES[0]) + cutter.finish() == FRAMES[:1]
    assert cutter.skipped_bytes == len(FRAMES[2]) - 1 + 2 * len(STUMP)


def test_the_command_seals_and_armors_lines(command):
    lines = b"".join(text + b"\n" for text in [*TEXTS, b""])
    armor = command("encode", "--lines", "--seal", "--armor", stdin=lines).stdout
    assert re.fullmatch(rb"([A-Za-z0-9+/]+\n){5}", armor)
    assert command("decode", "--lines", "--seal", "--armor", stdin=armor).stdout == lines
    assert command("decode", "--lines", "--armor", stdin=b" \t\n" + armor).stdout == lines
    assert b"only" in command("decode", "--seal", stdin=nlc.encode("ok"), status=1).stderr
    assert b"limit of 99" in command("decode", "--max-text", 99, stdin=SLOW_FRAME, status=1).stderr
    for wrong in ["--seal", "--bare"], ["--stream", "--armor"], ["--max-text", "-1"]:
        command("decode", *wrong, status=2)


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16", "utf-16-be"])
def test_the_command_reads_armor_however_it_was_wrapped_and_saved(command, encoding):
    armor = command("encode", "--armor", stdin=TEXTS[2]).stdout.decode()
    saved = "\r\n  ".join(textwrap.wrap(armor, 5)).encode(encoding)
    assert command("decode", "--armor", stdin=saved).stdout == TEXTS[2]


def test_the_command_cuts_a_stream_and_reports_damage_but_not_padding(command, tmp_path):
    padded = b"".join(frame + bytes(3) for frame in FRAMES)
    assert command("decode", "--stream", stdin=padded).stdout.splitlines() == TEXTS
    (tmp_path / "capture").write_bytes(ROUGH_STREAM)
    done = command("decode", "--stream", tmp_path / "capture", status=1)
    assert done.stdout.splitlines() == TEXTS and done.stderr.count(b"skipped") == 2
    assert b"No such file" in command("decode", "--stream", tmp_path / "absent", status=1).stderr


def test_the_command_prints_what_follows_damage_while_the_stream_stays_open():
    pipes = {name: subprocess.PIPE for name in ("stdin", "stdout", "stderr")}
    with subprocess.Popen(["nlc", "decode", "--stream"], bufsize=0, **pipes) as run:
        run.stdin.write(ROUGH_STREAM)
        assert [run.stdout.readline()[:-1] for _ in TEXTS] == TEXTS


@pytest.mark.parametrize("tagged", [False, True])
def test_the_blocks_seal_armor_and_limit(tagged):
    options = {"model": "web15", "seal": True, "armor": True}
    flowgraph, first = gr.top_block(), nlc.pdu_to_stream() if tagged else nlc.encoder(**options)
    if tagged:
        encoder, decoder = nlc.tagged_encoder(**options), nlc.tagged_decoder(**options, max_text=99)
        flowgraph.connect(first, encoder, decoder, blocks.null_sink(1))
    else:
        encoder, decoder = first, nlc.decoder(**options, max_text=99)
        chain(flowgraph, encoder, decoder)
    post(first, TEXTS)
    run_to_end(flowgraph)
    assert encoder.bytes_out() == sum(len(reference_seal.armor(frame)) for frame in FRAMES)
    assert (decoder.bytes_out(), decoder.errors()) == (len(b"".join(TEXTS[:3])), 1)
    with pytest.raises(nlc.InputError, match="seal or bare"):
        type(encoder)(seal=True, bare=True)


@pytest.mark.parametrize("step", [None, 1, 1000], ids=["stream", "bytes", "one_pdu"])
def test_the_cutter_block_gives_every_frame_and_the_damage_between(step):
    flowgraph, cutter = gr.top_block(), nlc.frame_cutter()
    out, errors = blocks.message_debug(), blocks.message_debug()
    flowgraph.msg_connect(cutter, "out", out, "store")
    flowgraph.msg_connect(cutter, "error", errors, "store")
    stream = ROUGH_STREAM + b"rest"
    if step:
        post(cutter, [pdu(stream[at : at + step], port=3) for at in range(0, len(stream), step)])
    else:
        flowgraph.connect(blocks.vector_source_b(list(stream)), cutter)
    run_to_end(flowgraph)
    assert received(out) == [(frame, {"port": 3} if step else None) for frame in FRAMES]
    assert [content for content, _ in received(errors)] == [FRAMES[2][:-1], STUMP, b"rest"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def test_frames_cross_socket_pdu_over_tcp(tmp_path, wait_until):
    rng, port = random.Random(1), free_port()
    lines = [f"Line {n}: " + "the road is open " * rng.randrange(40) for n in range(300)]
    flowgraph, sink = gr.top_block(), nlc.text_sink(tmp_path / "out")
    # Reads of at most 50 bytes both split frames and join them.
    server = network.socket_pdu("TCP_SERVER", "127.0.0.1", str(port), 50)
    client = network.socket_pdu("TCP_CLIENT", "127.0.0.1", str(port))
    encoder, cutter = nlc.encoder("web15", seal=True), nlc.frame_cutter()
    chain(flowgraph, nlc.text_source(text_file(tmp_path / "in", lines)), encoder)
    flowgraph.msg_connect(encoder, "out", client, "pdus")
    flowgraph.msg_connect(server, "pdus", cutter, "in")
    chain(flowgraph, cutter, nlc.decoder(seal=True), sink)
    flowgraph.start()
    wait_until(lambda: sink.messages() == len(lines))
    with socket.create_connection(("127.0.0.1", port)) as other:
        other.sendall(STUMP + FRAMES[0])
        wait_until(lambda: sink.messages() > len(lines))
    halt(flowgraph)
    assert (tmp_path / "out").read_text().splitlines() == [*lines, "ok"]
