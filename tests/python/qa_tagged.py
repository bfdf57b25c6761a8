import itertools
import random

import pmt
from gnuradio import blocks, gr, nlc

TEXT = b"The road to the village is closed."


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))


def length_tags(packets):
    starts = itertools.accumulate(map(len, packets), initial=0)
    return [tag(start, "packet_len", len(packet)) for start, packet in zip(starts, packets)]


def run(chain, stream, tags):
    """The packets, the other tags and the errors that come out."""
    flowgraph, sink, error = gr.top_block(), blocks.vector_sink_b(), blocks.message_debug()
    flowgraph.connect(blocks.vector_source_b(list(stream), False, 1, tags), *chain, sink)
    for block in chain:
        flowgraph.msg_connect(block, "error", error, "store")
    flowgraph.run()
    found = [(t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags()]
    data = bytes(sink.data())
    packets = [data[at : at + size] for at, key, size in found if key == "packet_len"]
    assert b"".join(packets) == data
    errors = [pmt.to_python(error.get_message(i)) for i in range(error.num_messages())]
    # GNU Radio's sink can end with a last message still in its queue.
    while error.nmsgs(pmt.intern("store")):
        errors.append(pmt.to_python(error.delete_head_nowait(pmt.intern("store"))))
    errors = [(about["error"], bytes(content)) for about, content in errors]
    return packets, [entry for entry in found if entry[1] != "packet_len"], errors


def test_packets_of_any_size_come_back_whatever_the_buffers():
    rng = random.Random(1)
    packets = [TEXT, b"x", rng.randbytes(65536), (TEXT * 2000)[:65536], *[TEXT] * 300]
    chain = [nlc.tagged_encoder("web15"), nlc.tagged_decoder("web15")]
    for block in chain:
        block.set_max_output_buffer(4096)
    assert run(chain, b"".join(packets), length_tags(packets)) == (packets, [], [])


def test_other_tags_stay_on_their_packet_and_at_its_ends():
    frame, size = nlc.encode(TEXT), len(TEXT)
    marks = [tag(size, "tx_sob", 1), tag(size + 9, "middle", 2), tag(2 * size - 1, "tx_eob", 3)]
    packets, tags, _ = run([nlc.tagged_encoder()], TEXT * 2, length_tags([TEXT] * 2) + marks)
    assert packets == [frame, frame]
    assert (tags[0], tags[2]) == ((len(frame), "tx_sob", 1), (2 * len(frame) - 1, "tx_eob", 3))
    assert tags[0][0] <= tags[1][0] <= tags[2][0] and tags[1][1:] == ("middle", 2)


def test_broken_packets_go_to_error_and_the_next_one_arrives():
    parts = [b"stray", b"cut", b"a" * 65537, b"b" * 600_000, TEXT]
    tags = length_tags(parts)[1:]
    tags[0] = tag(5, "packet_len", 100)
    packets, _, errors = run([nlc.tagged_encoder("web15")], b"".join(parts), tags)
    assert packets == [nlc.encode(TEXT, "web15")]
    assert b"".join(content for _, content in errors) == b"".join(parts[:-1])
    for (cause, _), words in zip(errors, ["no valid length tag", "cut short", "65536", "longer"]):
        assert words in cause


def test_a_packet_that_the_stream_ends_in_is_counted():
    encoder = nlc.tagged_encoder()
    assert run([encoder], b"half", [tag(0, "packet_len", 8)])[0] == []
    assert encoder.errors() == 1


def test_the_decoder_refuses_bad_frames_and_the_empty_message():
    frames = [b"\x83abc", nlc.encode(""), nlc.encode(TEXT)]
    packets, _, errors = run([nlc.tagged_decoder()], b"".join(frames), length_tags(frames))
    assert packets == [TEXT]
    assert [content for _, content in errors] == frames[:2]


def test_tagged_blocks_code_against_a_context():
    context = TEXT.replace(b"closed", b"open")
    frame = nlc.encode(TEXT, context=context)
    encoder, decoder = nlc.tagged_encoder(context=context), nlc.tagged_decoder()
    assert frame[0] == 11 and run([encoder], TEXT, length_tags([TEXT]))[0] == [frame]
    packets, _, errors = run([nlc.tagged_decoder()], frame, length_tags([frame]))
    assert packets == [] and "needs a context" in str(errors)
    decoder.set_context(context)
    assert run([decoder], frame, length_tags([frame]))[0] == [TEXT]
