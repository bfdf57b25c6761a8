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


def spectrum_of(audio):
    """The frequencies between which 99% of the power lies, at 8000 samples a second."""
    power = np.cumsum(np.abs(np.fft.rfft(audio)) ** 2)
    return np.searchsorted(power / power[-1], [0.005, 0.995]) * 8000 / len(audio)


def converse(nodes, seconds, interference=lambda times: 0):
    """Returns what each has played."""
    random, played = np.random.default_rng(1), [[np.zeros(320)], [np.zeros(320)]]
    for step in range(25 * seconds):
        noise = random.normal(0, 0.01, 320) + interference((320 * step + np.arange(320)) / 8000)
        for node, own, other in zip(nodes, played, [played[1][-1], played[0][-1]]):
            own.append(node.process(other + noise))
    return [np.concatenate(pieces) for pieces in played]


def test_a_narrow_station_calls_in_a_quiet_place_and_is_answered_there():
    def carrier(times):
        return 0.2 * np.sin(2 * np.pi * 1500 * times)

    nodes = [nlc.AudioNode(call, 8000, seed=1, bandwidth=500) for call in ("M0ABC", "G4XYZ")]
    converse(nodes, 2, carrier)
    nodes[0].send("Hello.", to="G4XYZ")
    call, reply = map(spectrum_of, converse(nodes, 9, carrier))
    assert call[1] - call[0] < 500 and not call[0] < 1500 < call[1]
    assert reply == pytest.approx(call, abs=40)
    assert of_kind(nodes[0], "status")[-1].state == "delivered"


def test_broadcasts_take_the_speed_that_is_set_and_the_sign_off_has_morse():
    ann = nlc.AudioNode("K1E", 8000, seed=1, morse_id=True)
    bob = nlc.AudioNode("G4XYZ", 8000, seed=2)
    with pytest.raises(nlc.InputError, match="cannot broadcast"):
        ann.set_broadcast_speed("fast", 1000)
    ann.set_broadcast_speed("fast", 600)
    ann.send(TEXT)
    played, _ = converse([ann, bob], 9)
    [heard] = of_kind(bob, "received")
    assert (heard.text, heard.mode, heard.symbol_rate) == (TEXT, "fast", 600)
    end = np.flatnonzero(played)[-1]
    assert np.ptp(spectrum_of(played[end - 8000 : end])) < 150
    ann.sign_off()
    assert ann.pending() == 1
    converse([ann, bob], 3)
    assert ann.pending() == 0


def test_a_mode_and_a_rate_that_are_given_stay_fixed():
    fixed = {"mode": "fast", "symbol_rate": 600}
    nodes = [nlc.AudioNode(call, 8000, seed=1, **fixed) for call in ("M0ABC", "G4XYZ")]
    nodes[0].send(bytes(range(150)), to="G4XYZ")
    converse(nodes, 9)
    events = nodes[0].events()
    assert events[-1].state == "delivered"
    assert {(event.mode, event.symbol_rate) for event in events} == {("fast", 600)}
