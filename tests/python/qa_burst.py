import random

import numpy as np
import pmt
import pytest
import reference_burst
from gnuradio import blocks, channels, gr, nlc
from link_helpers import demodulate, modulate, post, run_transmitter, stored

MODES = ["steady", "robust", "fast"]


@pytest.mark.parametrize("mode", nlc.mode_names())
@pytest.mark.parametrize("size", [1, 25, 200])
def test_the_samples_are_those_that_the_specification_describes(mode, size):
    payload = bytes(range(size))
    expected = reference_burst.samples(payload, mode, 4)
    peak = 10 ** (nlc.crest_factor_db(mode) / 20)
    samples = modulate([payload], 4 * 9600, amplitude=peak, mode=mode)
    errors = np.abs(samples[: len(expected)] - expected)
    has_limited_peaks = mode == "fast" or mode in reference_burst.LONG
    assert np.mean(errors**2) < 0.01 if has_limited_peaks else errors.max() < 0.001
    assert not samples[len(expected) :].any()
    assert nlc.burst_tx.symbols(size, mode) == len(reference_burst.symbols(payload, mode))
    assert nlc.burst_tx.airtime(size, mode, 9600) == pytest.approx(len(samples) / (4 * 9600))


@pytest.mark.parametrize("mode", ["robust", "fast", "brief"])
def test_the_examples_in_the_specification_are_right_and_are_received(mode):
    sent = reference_burst.symbols(b"NLC", mode)
    eighths = np.round(np.angle(sent[:48]) * 4 / np.pi).astype(int) % 8
    assert "".join(map(str, eighths)) in reference_burst.SPECIFICATION
    samples = np.pad(reference_burst.samples(b"NLC", mode, 4), (0, 4 * 32))
    assert [payload for payload, _ in demodulate(samples, 4 * 9600)] == [b"NLC"]


def test_the_default_mode_is_steady_and_a_fast_burst_is_short():
    assert np.array_equal(modulate([b"x"], 48000), modulate([b"x"], 48000, mode="steady"))
    assert nlc.burst_tx.symbols(25) == 864
    assert nlc.burst_tx.airtime(25, "fast", symbol_rate=1) <= 400


@pytest.mark.parametrize("mode", MODES)
def test_no_sample_exceeds_the_amplitude_and_little_power_leaves_the_channel(mode):
    samples = modulate([random.Random(1).randbytes(1000)], 100e3, amplitude=0.9, mode=mode)
    assert np.mean(np.abs(samples) ** 2) > 0.93 * (0.9 / 1.25) ** 2
    assert 0.85 < np.abs(samples).max() <= 0.9
    power = np.abs(np.fft.fft(samples)) ** 2
    outside = np.abs(np.fft.fftfreq(len(samples), 1 / 100e3)) > 0.75 * 9600
    assert power[outside].sum() < 1e-5 * power.sum()


def test_each_burst_is_padded_and_tagged_at_both_ends():
    transmitter = nlc.burst_tx(
        48000, pad_before=700, pad_after=300, pad_multiple=4096, length_tag_key="burst"
    )
    sink = run_transmitter(transmitter, [b"a", bytes(100)])
    tags = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]
    assert sorted(tags) == [
        (0, "burst", 4096),
        (0, "tx_sob", True),
        (4095, "tx_eob", True),
        (4096, "burst", 16384),
        (4096, "tx_sob", True),
        (20479, "tx_eob", True),
    ]
    assert len(sink.data()) == 20480
    assert np.flatnonzero(sink.data())[0] in (700, 701)


@pytest.mark.parametrize("mode", MODES)
def test_payloads_of_every_size_arrive_with_their_metadata_and_the_last_needs_no_push(mode):
    payloads = [random.Random(size).randbytes(size) for size in (1, 2, 60, 255, 4096, 1)]
    received = demodulate(modulate(payloads, 48000, offset=-3000, mode=mode), 48000)
    assert [payload for payload, _ in received] == payloads
    metadata = received[0][1]
    assert (metadata["mode"], metadata["copies"], metadata["iq_swapped"]) == (mode, 1, False)
    assert metadata["snr_db"] > (30 if mode == "steady" else 24)
    assert metadata["freq_offset"] == pytest.approx(-3000, abs=1)
    assert metadata["sample"] == 7 * 5


def test_a_sent_burst_is_reported_with_its_metadata_and_the_mode_can_change(wait_until):
    flowgraph, sent, sink = gr.top_block(), blocks.message_debug(), blocks.vector_sink_c()
    transmitter = nlc.burst_tx(48000, pad_after=100, mode="robust")
    flowgraph.connect(transmitter, sink)
    flowgraph.msg_connect(transmitter, "sent", sent, "store")
    flowgraph.start()
    labelled = pmt.cons(pmt.to_pmt({"id": 7}), pmt.init_u8vector(1, [65]))
    post(transmitter, [labelled], then_end=False)
    wait_until(lambda: sent.num_messages() == 1)
    transmitter.set_mode("fast")
    post(transmitter, [b"B"], then_end=False)
    wait_until(lambda: sent.num_messages() == 2)
    post(transmitter, [])
    flowgraph.wait()

    (first_bytes, first), (_, second) = stored(sent)
    assert (first_bytes, first["id"], first["mode"], first["sample"]) == (b"A", 7, "robust", 0)
    assert second["sample"] == round(first["airtime"] * 48000) == (513 + 46) * 5 + 100
    assert [m["mode"] for _, m in demodulate(np.array(sink.data()), 48000)] == ["robust", "fast"]


def listen(samples, port, wait_until, count):
    """The first `count` messages of a port. A sink can miss the last if the flowgraph ends."""
    flowgraph, store = gr.top_block(), blocks.message_debug()
    receiver = nlc.burst_rx(38400, 9600, 0)
    flowgraph.connect(blocks.vector_source_c(np.pad(samples, (0, 4000)), True), receiver)
    flowgraph.msg_connect(receiver, port, store, "store")
    flowgraph.start()
    wait_until(lambda: store.num_messages() >= count)
    flowgraph.stop()
    flowgraph.wait()
    messages = map(store.get_message, range(count))
    return [(pmt.to_python(pmt.car(m)), pmt.to_python(pmt.cdr(m))) for m in messages]


def test_busy_tells_where_a_burst_begins_and_ends(wait_until):
    samples = modulate([bytes(50)], 38400, pad_before=1000, mode="robust")
    (begin, is_busy), (end, is_still_busy) = listen(samples, "busy", wait_until, 2)
    assert (is_busy, is_still_busy) == (True, False)
    assert begin["sample"] == 1000 + 7 * 4 and end["sample"] == pytest.approx(len(samples), abs=300)


@pytest.mark.parametrize("seed", range(1, 5))
def test_a_burst_that_cannot_be_corrected_is_reported_with_its_snr(wait_until, seed):
    samples = modulate([bytes(100)], 38400, amplitude=1.25, mode="fast")
    noise = np.random.default_rng(seed).normal(0, np.sqrt(2 * 10**0.1), 2 * len(samples))
    ((metadata, content),) = listen(samples + noise.view(complex), "error", wait_until, 1)
    assert (metadata["mode"], metadata["payload_bytes"], len(content)) == ("fast", 100, 0)
    assert metadata["snr_db"] == pytest.approx(-1, abs=1.5) and "corrected" in metadata["error"]


def test_swapped_i_and_q_are_pointed_out_once(capfd):
    received = demodulate(modulate([b"one", b"two"], 48000, offset=3000).conj(), 48000)
    assert [metadata["iq_swapped"] for _, metadata in received] == [True, True]
    assert "".join(capfd.readouterr()).count("I and Q seem swapped") == 1


def test_text_crosses_a_noisy_channel_and_the_flowgraph_ends_after_the_last_message(root):
    lines = [line.encode() for line in nlc.read_lines(root / "examples/sample.txt")]
    flowgraph, store = gr.top_block(), blocks.message_debug()
    encoder, decoder = nlc.encoder(), nlc.decoder()
    transmitter, receiver = nlc.burst_tx(96000, amplitude=1.25), nlc.burst_rx(96000)
    flowgraph.msg_connect(encoder, "out", transmitter, "in")
    flowgraph.connect(transmitter, channels.channel_model(10**0.5, 0.17, 1.00004, [1]), receiver)
    flowgraph.msg_connect(receiver, "out", decoder, "in")
    flowgraph.msg_connect(decoder, "out", store, "store")
    post(encoder, lines)
    flowgraph.run()

    assert [text for text, _ in stored(store)] == lines
    assert all(abs(metadata["snr_db"]) < 1.5 for _, metadata in stored(store))
    assert transmitter.bytes_in() == receiver.bytes_out() == sum(len(nlc.encode(x)) for x in lines)


def test_what_no_burst_can_carry_goes_to_the_error_port_and_the_next_pdu_is_sent():
    flowgraph, errors, sink = gr.top_block(), blocks.message_debug(), blocks.vector_sink_c()
    transmitter = nlc.burst_tx(48000)
    flowgraph.connect(transmitter, sink)
    flowgraph.msg_connect(transmitter, "error", errors, "store")
    post(transmitter, [b"", bytes(4097), pmt.from_long(3), b"next"])
    flowgraph.run()

    causes = [pmt.to_python(pmt.car(errors.get_message(i)))["error"] for i in range(3)]
    assert "empty" in causes[0] and "4096" in causes[1] and "PDU" in causes[2]
    assert [payload for payload, _ in demodulate(np.array(sink.data()), 48000)] == [b"next"]


def test_a_source_faster_than_the_air_has_every_message_sent_or_refused():
    transmitter = nlc.burst_tx(19200, max_backlog=10)
    run_transmitter(transmitter, [b"x"] * 100)
    assert (transmitter.messages(), transmitter.errors()) == (10, 90)


def test_a_continuous_transmitter_sends_zeros_until_a_message_comes(wait_until):
    flowgraph, store = gr.top_block(), blocks.message_debug()
    transmitter, receiver = nlc.burst_tx(48000, continuous=True), nlc.burst_rx(48000)
    flowgraph.connect(transmitter, receiver)
    flowgraph.msg_connect(receiver, "out", store, "store")
    flowgraph.start()
    wait_until(lambda: receiver.nitems_read(0) > 50_000)
    post(transmitter, [b"late"])
    flowgraph.wait()
    ((payload, metadata),) = stored(store)
    assert payload == b"late" and metadata["sample"] > 50_000


@pytest.mark.parametrize(
    "block, settings, cause",
    [
        (nlc.burst_tx, {"samp_rate": 9600}, "samp_rate"),
        (nlc.burst_tx, {"samp_rate": 48000, "amplitude": 0}, "amplitude"),
        (nlc.burst_tx, {"samp_rate": 48000, "pad_multiple": 0}, "pad_multiple"),
        (nlc.burst_tx, {"samp_rate": 48000, "mode": "quick"}, "one of steady, robust, fast"),
        (nlc.burst_tx.airtime, {"payload_bytes": 1, "symbol_rate": 0}, "symbol_rate"),
        (nlc.radio_path, {"samp_rate": 48000, "path": "flying"}, "walking"),
        (nlc.burst_rx, {"samp_rate": 48000, "symbol_rate": 0}, "symbol_rate"),
        (nlc.burst_rx, {"samp_rate": 2e6, "max_freq_offset": 1e6}, "max_freq_offset"),
    ],
)
def test_an_impossible_setting_is_named(block, settings, cause):
    with pytest.raises(ValueError, match=cause):
        block(**settings)
