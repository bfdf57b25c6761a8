"""The mesh radios through the makers' real packages, over mock nodes. See scripts/check-mesh."""

import random
import time
from contextlib import closing
from types import SimpleNamespace

import pmt
import pytest
import serial
from block_helpers import halt, pdu
from chat_helpers import Chat
from gnuradio import blocks, gr, nlc
from kiss_helpers import Processes
from link_helpers import stored
from mock_nodes import SNR_DB, Mesh, MeshCoreNode, MeshtasticNode
from nlc_core.mesh import meshcore, meshtastic
from nlc_core.mesh import radio as radio_module
from nlc_core.threaded_radio import NoListener

KINDS = {
    "meshtastic": SimpleNamespace(
        node=MeshtasticNode,
        radio=meshtastic.MeshtasticRadio,
        block=nlc.meshtastic_radio,
        module=meshtastic,
        port=meshtastic.FIRST_PORT,
    ),
    "meshcore": SimpleNamespace(
        node=MeshCoreNode,
        radio=meshcore.MeshCoreRadio,
        block=nlc.meshcore_radio,
        module=meshcore,
        port=meshcore.FIRST_DATA_TYPE,
    ),
}


class Listener(NoListener):
    def __init__(self):
        self.heard, self.sent, self.refused, self.news = [], [], [], []

    def on_packet(self, packet, reception):
        self.heard.append((packet, reception))

    def on_sent(self, packet):
        self.sent.append(packet)

    def on_refused(self, packet, cause):
        self.refused.append(cause)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def long_text(seed):
    """No model shortens it much."""
    return random.Random(seed).randbytes(450).hex()


@pytest.fixture(params=KINDS)
def kind(request):
    return KINDS[request.param]


@pytest.fixture
def mesh(monkeypatch, capfd):
    monkeypatch.setattr(radio_module, "RECONNECT_SECONDS", 0.05)
    with closing(Mesh()) as made:
        yield made
    assert capfd.readouterr() == ("", ""), "it would land in the line being typed"


@pytest.fixture
def start(kind, mesh):
    """Gives a node, a radio that runs on it, and what that reports."""
    radios = []

    def start_radio(is_serial=False, **settings):
        node, listener = mesh.join(kind.node, is_serial=is_serial), Listener()
        radios.append(kind.radio(node.address, duty_cycle=1, tell=listener.news.append, **settings))
        radios[-1].start(listener)
        return node, radios[-1], listener

    yield start_radio
    for radio in radios:
        radio.stop()


def test_any_packet_up_to_the_mtu_arrives_exactly_and_as_often_as_it_was_sent(start):
    (_, radio, sender), (_, _, receiver) = start(channel=2), start(channel=2)
    full = bytes(range(255, 255 - radio.mtu, -1))
    packets = [b"\x0e", b"\x0e\x80" + full[2:], full, b"ok", b"ok"]
    for packet in *packets, full + b"!":
        radio.send(packet)
    wait_until(lambda: len(receiver.heard) == len(sender.sent) == len(packets))
    assert receiver.heard == [(packet, {"hops": 0, "snr_db": SNR_DB}) for packet in packets]
    assert len(sender.refused) == 1 and f"1 to {radio.mtu} bytes" in sender.refused[0]


def test_a_serial_node_works_and_is_locked(kind, start, monkeypatch):
    # A pseudo-terminal has no control lines.
    for setter in "_update_dtr_state", "_update_rts_state":
        monkeypatch.setattr(serial.Serial, setter, lambda _: None)
    (node, first, first_got), (_, second, second_got) = start(is_serial=True), start()
    with pytest.raises(OSError, match="lock|another program"):
        kind.radio(node.address)
    first.send(b"\r\n\x11\x13 out")
    second.send(b"\r\n\x11\x13 in")
    wait_until(lambda: first_got.heard and second_got.heard)
    assert first_got.heard[0][0] == b"\r\n\x11\x13 in"
    assert second_got.heard[0][0] == b"\r\n\x11\x13 out"
    node.switch_off()
    wait_until(lambda: first_got.news)
    assert first_got.news[0].startswith("lost the")


def test_other_traffic_is_passed_over_and_ordinary_texts_are_told(kind, start):
    node, _, got = start()
    node.hear_foreign(kind.port - 1, b"another program's")
    node.hear_foreign(kind.port + 3, b"another program's")
    node.hear_foreign(kind.port, b"on another channel", channel=2)
    node.hear_foreign(kind.port + 1, b"")
    node.hear_foreign(kind.port + 2, b"\x80")
    node.hear_text("Anyone on the hill?")
    wait_until(lambda: got.news)
    assert not got.heard and got.news[0].endswith(": Anyone on the hill?")


def test_a_packet_that_the_node_refuses_is_not_called_sent_and_the_next_goes(start):
    node, radio, got = start()
    node.refusal = node.QUEUE_FULL
    radio.send(b"first")
    wait_until(lambda: got.refused)
    node.refusal = 0
    radio.send(b"second")
    wait_until(lambda: got.sent)
    assert (got.sent, got.refused) == ([b"second"], ["the node refused it: its queue is full"])


def test_it_reconnects_says_so_and_sends_what_waited(start):
    node, radio, got = start()
    node.switch_off()
    wait_until(lambda: got.news)
    radio.send(b"waited")
    node.switch_on()
    wait_until(lambda: got.sent)
    node.hang_up()
    wait_until(lambda: len(got.news) == 4)
    assert [news.split()[0] for news in got.news] == ["lost", "reconnected"] * 2
    assert len(node.sent) == 1


def test_a_node_that_falls_silent_is_lost_and_does_not_hold_up_a_stop(kind, start, monkeypatch):
    monkeypatch.setattr(kind.module, "ANSWER_SECONDS", 1)
    node, radio, got = start()
    radio.send(b"first")
    wait_until(lambda: got.sent)
    node.is_mute = True
    radio.send(b"second")
    wait_until(lambda: got.news and got.refused)
    time.sleep(0.5)
    radio.stop()
    assert "does not answer" in got.news[0] and got.sent == [b"first"]
    assert [cause.split()[-2:] for cause in got.refused] == [["went", "away"]]


def test_a_missing_node_or_channel_is_an_error(kind, mesh):
    node = mesh.join(kind.node)
    with pytest.raises(ValueError, match="channel 1 is not set up"):
        kind.radio(node.address, channel=1)
    node.switch_off()
    with pytest.raises(OSError, match="cannot reach the Mesh"):
        kind.radio(node.address)


def test_two_stations_confirm_long_messages_over_a_rough_mesh(kind, mesh):
    mesh.is_rough = True
    flowgraph, stations = gr.top_block(), []
    for callsign in "M0ABC", "G4XYZ":
        radio = kind.block(mesh.join(kind.node).address)
        callsign = radio.node_callsign or callsign
        station = nlc.station(callsign, "web15", mtu=radio.mtu, retries=radio_module.USUAL_RETRIES)
        status, shown = blocks.message_debug(), blocks.message_debug()
        flowgraph.msg_connect(station, "to_radio", radio, "in")
        flowgraph.msg_connect(radio, "out", station, "from_radio")
        flowgraph.msg_connect(station, "status", status, "store")
        flowgraph.msg_connect(station, "received", shown, "store")
        stations.append(SimpleNamespace(block=station, name=callsign, status=status, shown=shown))
    pairs = list(zip(stations, stations[::-1]))
    for own, other in pairs:
        own.block._post(pmt.intern("send"), pdu(long_text(own.name).encode(), to=other.name))
    flowgraph.start()
    try:
        wait_until(lambda: all(own.status.num_messages() == 2 for own in stations))
    finally:
        halt(flowgraph)
    for own, other in pairs:
        assert [about["state"] for _, about in stored(own.status)] == ["sent", "delivered"]
        ((text, about),) = stored(own.shown)
        assert (text.decode(), about["from"]) == (long_text(other.name), other.name)
    assert mesh.lost >= 2 and mesh.repeated >= 2
    if kind.node is MeshtasticNode:
        assert {packet.decoded.portnum for packet in mesh.nodes[0].sent} == {kind.port + 2}


@pytest.mark.parametrize("name", KINDS)
def test_two_chats_confirm_a_long_message_over_a_rough_mesh(name, mesh, tmp_path):
    mesh.is_rough = True
    first, second = (mesh.join(KINDS[name].node) for _ in range(2))
    radio = ["--radio", name, "--channel", 2, "--modem"]
    sender, own = ("A1B2C300", []) if name == "meshtastic" else ("M0ABC", ["--callsign=M0ABC"])
    with Processes(tmp_path) as processes:
        bob = Chat(processes, *radio, second.address, "--callsign", "G4XYZ")
        ann = Chat(processes, *radio, first.address, *own, "--to", "G4XYZ")
        ann.type(long_text(1))
        status, marks, news = ann.leave()
        assert status == 0 and marks[-1].startswith("[delivered #1 "), (marks, news)
        status, (heard,), _ = bob.leave()
    assert status == 0 and heard.endswith(f"{sender}> {long_text(1)}") and mesh.lost
    assert max(map(len, first.payloads())) > 128, "the chat takes the mesh's mtu"
