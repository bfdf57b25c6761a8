"""What the mesh radios do without the makers' packages. tests/mesh has the rest."""

import heapq
import random
import sys

import nlc
import pytest
from nlc_core.mesh import elision
from nlc_core.mesh.connection import Connection, host_and_port
from nlc_core.mesh.elision import Elided
from nlc_core.mesh.lora import LoRa
from nlc_core.mesh.meshcore import MeshCoreRadio
from nlc_core.mesh.meshtastic import OVERHEAD_BYTES, PRESETS, MeshtasticRadio
from nlc_core.mesh.radio import USUAL_RETRIES
from nlc_core.threaded_radio import NoListener

NODE_NUMBER, NODE_CALLSIGN = 0x0A1B2C3D, "0A1B2C3D"
START = 1.8e9
STEP_SECONDS = 0.25


def message_and_reply(sender, addressee):
    ann, bob = (nlc.PacketNode(callsign, model="web15", seed=1) for callsign in (sender, addressee))
    ann.send("ok", to=addressee)
    (message,) = ann.poll(START) or ann.poll(ann.next_due())
    bob.hear(message, START + 1)
    (reply,) = bob.poll(START + 5)
    return message, reply


def test_the_mark_is_left_out_and_so_is_a_call_sign_that_is_the_nodes_number():
    by_node, _ = message_and_reply(NODE_CALLSIGN, "G4XYZ")
    by_name, reply_by_node = message_and_reply("M0ABC", NODE_CALLSIGN)
    frame = nlc.encode("ok")
    for packet, wanted, saved in [
        (by_node, Elided.MARK_AND_SENDER, 8),
        (reply_by_node, Elided.MARK_AND_SENDER, 8),
        (by_name, Elided.MARK, 1),
        (frame, Elided.NOTHING, 0),
    ]:
        elided, payload = elision.elide(packet, NODE_NUMBER)
        assert (elided, len(packet) - len(payload)) == (wanted, saved)
        assert elision.restore(elided, payload, NODE_NUMBER) == packet
    assert elision.is_reply(reply_by_node) and not elision.is_reply(by_node)


def test_what_goes_on_the_mesh_is_as_the_golden_file_has_it(root):
    lines = (root / "tests/golden/mesh.tsv").read_text().splitlines()
    assert len(lines) > 4
    for packet, offset, payload in map(str.split, lines):
        sent = Elided(int(offset)), bytes.fromhex(payload)
        assert elision.elide(bytes.fromhex(packet), NODE_NUMBER) == sent
        assert elision.restore(*sent, NODE_NUMBER).hex() == packet


def test_any_bytes_come_back_exactly():
    draw = random.Random(1)
    pieces = [b"\x0e", b"\x00", b"\x20", b"\x80", elision.packed_callsign_of(NODE_NUMBER)]
    for _ in range(5000):
        packet = b"".join(draw.choices(pieces, k=draw.randint(1, 7)))
        for node in NODE_NUMBER, None:
            assert elision.restore(*elision.elide(packet, node), node) == packet


@pytest.mark.parametrize(
    "lora, frame_bytes, seconds",
    [(LoRa(125e3, 7, 5, 8), 23, 0.0617), (LoRa(125e3, 12, 5, 8), 23, 1.4828)],
)
def test_airtime_is_that_of_a_lorawan_frame_with_ten_bytes(lora, frame_bytes, seconds):
    assert lora.airtime(frame_bytes) == pytest.approx(seconds, abs=1e-4)


class SimulatedStation(Connection, NoListener):
    """A node and a radio on LONG_FAST, with a mesh that loses, delays and repeats packets."""

    lora = PRESETS["LONG_FAST"]

    def __init__(self, callsign, clock):
        self.clock, self.inbox, self.starts, self.events = clock, [], [], []
        self.radio = type("Radio", (MeshtasticRadio,), {"connect": lambda _: self})("simulated")
        self.radio.listener = self
        settings = {"model": "web15", "mtu": self.radio.mtu, "retries": USUAL_RETRIES, "seed": 1}
        self.node = nlc.PacketNode(callsign, radio=self.radio, **settings)

    def step(self):
        while self.inbox and self.inbox[0][0] <= self.clock():
            self.node.hear(heapq.heappop(self.inbox)[1], self.clock())
        for packet in self.node.poll(self.clock()):
            self.radio._queue(packet)
        self.radio._exchange(self)
        self.events += self.node.events()

    def frame_bytes(self, packet):
        return len(packet) + OVERHEAD_BYTES

    def send(self, packet):
        self.starts.append((self.clock(), self.lora.airtime(self.frame_bytes(packet))))
        count = len(self.starts)
        for delay in [3 + 12 * (count % 2), *[40] * (count % 3 == 0)] * (count % 5 != 2):
            heapq.heappush(self.peer.inbox, (self.clock() + delay, packet))

    def receive(self, seconds):
        return []

    def close(self):
        pass

    def on_sent(self, packet):
        self.node.sent(packet, self.clock())


def test_the_defaults_get_long_messages_across_and_keep_a_duty_cycle_of_a_tenth(monkeypatch):
    now = START
    monkeypatch.setattr("nlc_core.mesh.radio.monotonic", lambda: now)
    ann, bob = (SimulatedStation(callsign, lambda: now) for callsign in ("M0ABC", "G4XYZ"))
    ann.peer, bob.peer = bob, ann
    text = random.Random(1).randbytes(900).hex()
    for station in ann, bob:
        station.node.send(text, to=station.peer.node.callsign)
    while ann.node.pending() or bob.node.pending():
        now += STEP_SECONDS
        ann.step()
        bob.step()
    for station in ann, bob:
        assert [e.state for e in station.events if e.kind == "status"] == ["sent", "delivered"]
        assert [e.text for e in station.events if e.kind == "received"] == [text]
        packets = station.node.estimate(text, "G0AAA").packets
        assert 4 < packets < len(station.starts) <= 2 * packets
        for (began, airtime), (next_began, _) in zip(station.starts, station.starts[1:]):
            assert next_began - began >= 10 * airtime - 1e-3


@pytest.mark.parametrize("radio", [MeshtasticRadio, MeshCoreRadio])
@pytest.mark.parametrize(
    "settings, error, cause",
    [
        ({"modem": ""}, ValueError, "never searched for"),
        ({"channel": 256}, ValueError, "channel is 0 to"),
        ({"duty_cycle": 10}, ValueError, "duty_cycle"),
        ({}, OSError, "pip install mesh"),
    ],
)
def test_a_bad_setting_or_a_missing_package_is_named(radio, settings, error, cause, monkeypatch):
    for package in "meshtastic", "meshcore":
        monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(error, match=cause):
        radio(**{"modem": "/dev/null"} | settings)


def test_an_address_may_leave_out_its_port_but_not_its_host():
    addresses = ["node.lan", "node.lan:1", "[::1]", "[::1]:2"]
    wanted = [("node.lan", 4403), ("node.lan", 1), ("::1", 4403), ("::1", 2)]
    assert [host_and_port(address, 4403) for address in addresses] == wanted
    for address in ":4403", "node.lan:", "node.lan:70000":
        with pytest.raises(ValueError, match="HOST:PORT"):
            host_and_port(address, 4403)
