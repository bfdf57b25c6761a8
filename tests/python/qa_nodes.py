"""The nodes from Python. tests/link has their protocol."""

import numpy as np
import pytest
from gnuradio import nlc

TEXT = "Река поднимается. The river is rising."


def of_kind(node, kind):
    return [event for event in node.events() if event.kind == kind]


def test_two_packet_nodes_exchange_text_and_bytes_exactly():
    ann, bob = nlc.PacketNode("m0abc", seed=1), nlc.PacketNode("G4XYZ", seed=2)
    ids = [ann.send(message, to="G4XYZ") for message in (TEXT, bytes(range(256)))]
    for now in np.arange(1.8e9, 1.8e9 + 30, 0.1):
        for sender, hearer in (ann, bob), (bob, ann):
            for packet in sender.poll(now):
                hearer.hear(packet, now, snr_db=7)
    first, second = of_kind(bob, "received")
    assert (first.text, first.sender, first.model, first.snr_db) == (TEXT, "M0ABC", "world", 7)
    assert second.data == bytes(range(256))
    states = [(status.id, status.state) for status in of_kind(ann, "status")]
    assert states == [(id, state) for id in ids for state in ("sent", "delivered")]
    assert ann.pending() == bob.pending() == 0


@pytest.mark.parametrize("sample_rate, piece", [(8000, 320), (44100, 1001)])
def test_two_audio_nodes_exchange_text_and_are_silent_otherwise(sample_rate, piece):
    ann, bob = (
        nlc.AudioNode(call, sample_rate, seed=seed) for seed, call in enumerate(["M0ABC", "G4XYZ"])
    )
    random = np.random.default_rng(1)
    ann.send(TEXT, to="G4XYZ")
    played = [np.zeros(piece)] * 2
    for _ in range(6 * sample_rate // piece):
        heard = [audio + random.normal(0, 0.05, piece) for audio in played]
        played = [ann.process(heard[1]), bob.process(heard[0])]
        for node, audio in zip((ann, bob), played):
            assert np.abs(audio).max() <= (0.5 if node.transmitting else 0)
    assert [event.text for event in of_kind(bob, "received")] == [TEXT]
    assert [status.state for status in of_kind(ann, "status")] == ["sent", "delivered"]


@pytest.mark.parametrize(
    "make, error, cause",
    [
        (lambda: nlc.PacketNode("M0 ABC"), nlc.InputError, "call sign"),
        (lambda: nlc.PacketNode("M0ABC", bit_rate=0), nlc.InputError, "bit_rate"),
        (lambda: nlc.PacketNode("M0ABC", retrys=1), TypeError, "retrys"),
        (lambda: nlc.PacketNode("M0ABC").poll(float("nan")), nlc.InputError, "seconds"),
        (lambda: nlc.PacketNode("M0ABC").send("Hello.", to="m0abc"), nlc.InputError, "itself"),
        (lambda: nlc.AudioNode("M0ABC", level=2), nlc.InputError, "level"),
        (lambda: nlc.AudioNode("M0ABC", bandwidth=5), nlc.InputError, "bandwidth"),
        (lambda: nlc.AudioNode("M0ABC").process(np.zeros((9, 2))), nlc.InputError, "one channel"),
    ],
)
def test_a_bad_argument_is_named(make, error, cause):
    with pytest.raises(error, match=cause):
        make()
