"""The station as a block. tests/link has its protocol."""

import random

import pmt
import pytest
from block_helpers import await_end, halt, pdu, received, run_to_end, text_file
from gnuradio import blocks, channels, gr, nlc
from gnuradio.nlc.radios.ports import RadioBlock
from nlc_core.radio import RadioProfile
from nlc_core.threaded_radio import ThreadedRadio

TEXT = b"The river is rising slowly."
QUICK = {"model": "web15", "turnaround": 0}


class Desk:
    """A station, and all that leaves it."""

    def __init__(self, flowgraph, callsign, **settings):
        self.station = nlc.station(callsign, **{**QUICK, **settings})
        self.stores = {}
        for port in "received", "status", "to_radio", "error":
            self.stores[port] = blocks.message_debug()
            flowgraph.msg_connect(self.station, port, self.stores[port], "store")

    def post(self, port, message):
        self.station._post(pmt.intern(port), message)

    def count(self, port):
        return self.stores[port].num_messages()

    def __getitem__(self, port):
        return received(self.stores[port])

    def states(self):
        return [metadata["state"] for _, metadata in self["status"]]


@pytest.fixture
def flowgraph():
    flowgraph = gr.top_block()
    yield flowgraph
    halt(flowgraph)


def join(flowgraph, *desks):
    for sender in desks:
        for hearer in desks:
            flowgraph.msg_connect(sender.station, "to_radio", hearer.station, "from_radio")


def test_a_message_and_its_fate_carry_the_metadata_of_sender_and_modem(flowgraph, wait_until):
    ann = Desk(flowgraph, "m0abc", model="world", ack_timeout=600)
    bob = Desk(flowgraph, "G4XYZ")
    flowgraph.start()
    ann.post("send", pdu(TEXT, to="g4xyz", id=7))
    wait_until(lambda: ann.count("to_radio"))
    bob.post("from_radio", pdu(ann["to_radio"][0][0], snr_db=4.2, freq_offset=-30.4, mode="fast"))
    wait_until(lambda: bob.count("to_radio"))
    ann.post("from_radio", pdu(bob["to_radio"][0][0], snr_db=9.0))
    wait_until(lambda: ann.count("status") == 2 and ann.station.pending() == 0)
    halt(flowgraph)

    [(text, heard)] = bob["received"]
    assert text == TEXT
    assert (heard["from"], heard["to"], heard["label"]) == ("M0ABC", "G4XYZ", "M0ABC")
    assert (heard["snr_db"], heard["mode"], heard["nlc_model"]) == (4.2, "fast", "world")
    assert ann.states() == ["sent", "delivered"]
    text, fate = ann["status"][1]
    assert (text, fate["id"], fate["tries"], fate["snr_db"]) == (TEXT, 7, 1, 9)
    assert (fate["remote_snr_db"], fate["remote_freq_offset"]) == (4, -30)
    cost = ann.station.estimate(TEXT, "G4XYZ")
    assert cost.bytes == fate["packet_bytes"] == len(nlc.encode(TEXT, "world")) + 12
    assert cost.airtime == fate["airtime"] == nlc.burst_tx.airtime(cost.bytes, "robust")


def test_files_cross_both_ways_over_the_modem_and_the_flowgraph_ends(flowgraph, tmp_path):
    lines = [f"Line {number} of the report." for number in range(4)]
    lines.insert(2, random.Random(1).randbytes(150).hex())
    desks = [
        Desk(flowgraph, own, to=other, mode="fast", retries=100)
        for own, other in (("M0ABC", "G4XYZ"), ("G4XYZ", "M0ABC"))
    ]
    for sender, hearer in desks, desks[::-1]:
        source = nlc.text_source(text_file(tmp_path / "lines", lines))
        transmitter = nlc.burst_tx(38400, mode="fast", pad_after=8000)
        receiver = nlc.burst_rx(38400, max_freq_offset=500)
        flowgraph.msg_connect(source, "out", sender.station, "send")
        flowgraph.msg_connect(sender.station, "to_radio", transmitter, "in")
        flowgraph.connect(transmitter, channels.channel_model(0.1, 0.001), receiver)
        flowgraph.msg_connect(receiver, "out", hearer.station, "from_radio")
        flowgraph.msg_connect(receiver, "busy", hearer.station, "busy")
    run_to_end(flowgraph)
    for desk in desks:
        assert [text.decode() for text, _ in desk["received"]] == lines
        assert desk.states() == ["sent", "delivered"] * len(lines)


def test_the_flowgraph_ends_only_when_an_unanswered_message_has_failed(flowgraph, tmp_path):
    ann = Desk(flowgraph, "M0ABC", to="G4XYZ", retries=3, ack_timeout=0.02)
    source = nlc.text_source(text_file(tmp_path / "lines", ["One.", "Two."]))
    flowgraph.msg_connect(source, "out", ann.station, "send")
    run_to_end(flowgraph)
    assert ann.states() == ["sent", "failed"] * 2
    assert ann["status"][1][1]["error"] == "no acknowledgement came"
    packets = [packet for packet, _ in ann["to_radio"]]
    assert packets == [packets[0]] * 4 + [packets[4]] * 4


def test_the_metadata_outweighs_the_usual_addressee(flowgraph, wait_until):
    ann, bob = Desk(flowgraph, "M0ABC", to="N0BODY"), Desk(flowgraph, "G4XYZ")
    join(flowgraph, ann, bob)
    flowgraph.start()
    ann.station.set_to("g4xyz")
    ann.post("send", pmt.intern("For Bob."))
    ann.post("send", pdu(b"For all.", to=""))
    wait_until(lambda: bob.count("received") == 2)
    halt(flowgraph)
    assert [metadata["to"] for _, metadata in bob["received"]] == ["G4XYZ", ""]
    assert ann["received"] == []


def test_bad_messages_fail_with_their_cause_and_the_next_is_served(flowgraph, wait_until):
    ann = Desk(flowgraph, "M0ABC")
    flowgraph.start()
    texts = [pdu(TEXT, to="no one", id=1), pdu(TEXT, to=5), pdu(bytes(20000)), pmt.from_long(3)]
    for message in [*texts, pdu(TEXT, tx_time="soon"), pdu(TEXT, tx_time=2.5)]:
        ann.post("send", message)
    for message in pdu(b""), pdu(b"\x0e\x80"), pmt.PMT_T, pdu(nlc.encode(TEXT), **{"from": "K1D"}):
        ann.post("from_radio", message)
    ann.post("busy", pmt.intern("very"))
    expected = {"status": 6, "received": 1, "to_radio": 1, "error": 9}
    wait_until(lambda: all(ann.count(port) >= count for port, count in expected.items()))
    halt(flowgraph)
    assert ann.states() == ["failed"] * 5 + ["sent"]
    causes = ["call sign", "`to` must be", "max_text", "not a PDU", "tx_time"]
    for (_, metadata), cause in zip(ann["status"], causes):
        assert cause in metadata["error"]
    assert ann["status"][0] == (TEXT, {**ann["status"][0][1], "id": 1})
    assert ann.station.errors() == 9
    assert ann["to_radio"][0][1] == {"tx_time": (2, 0.5)}
    assert [(text, metadata["from"]) for text, metadata in ann["received"]] == [(TEXT, "K1D")]


def test_past_its_backlog_a_message_fails_and_none_vanishes(flowgraph, wait_until):
    ann = Desk(flowgraph, "M0ABC", to="G4XYZ", max_backlog=5, ack_timeout=600)
    for number in range(20):
        ann.post("send", pdu(TEXT, id=number))
    flowgraph.start()
    wait_until(lambda: ann.count("status") == 16 and ann.station.pending() == 5)
    halt(flowgraph)
    assert sorted(ann.states()) == ["failed"] * 15 + ["sent"]


def test_nothing_goes_while_it_is_busy_or_stopped_and_nothing_is_lost(flowgraph, wait_until):
    ann, bob = Desk(flowgraph, "M0ABC"), Desk(flowgraph, "G4XYZ")
    join(flowgraph, ann, bob)
    ann.post("busy", pmt.cons(pmt.make_dict(), pmt.PMT_T))
    flowgraph.start()
    ann.post("send", pdu(TEXT, to="G4XYZ"))
    bob.post("send", pdu(b"First."))
    wait_until(lambda: ann.count("received") and ann.station.messages() == 2)
    flowgraph.lock()
    assert ann.count("to_radio") == 0
    flowgraph.unlock()
    ann.post("busy", pmt.PMT_F)
    wait_until(lambda: ann.count("status") == 2)
    halt(flowgraph)
    assert ann.states() == ["sent", "delivered"]


def test_a_memory_file_keeps_a_repeat_from_being_shown_after_a_restart(root, tmp_path):
    packet = bytes.fromhex((root / "tests/golden/packets.tsv").read_text().split()[3])
    counts = []
    for _ in range(2):
        flowgraph = gr.top_block()
        bob = Desk(flowgraph, "G4XYZ", memory=tmp_path / "memory")
        flowgraph.start()
        bob.post("from_radio", pdu(packet))
        bob.post("system", pmt.cons(pmt.intern("done"), pmt.from_long(1)))
        await_end(flowgraph)
        counts.append((len(bob["received"]), len(bob["to_radio"])))
    assert counts == [(1, 1), (0, 1)]


def test_another_file_is_not_taken_for_a_memory_or_overwritten(tmp_path):
    notes = text_file(tmp_path / "notes", ["Buy batteries."])
    for path, cause in (notes, "another kind"), (tmp_path / "no/such", "cannot write"):
        with pytest.raises(nlc.InputError, match=cause):
            nlc.station("M0ABC", "web15", memory=path)
    assert notes.read_text() == "Buy batteries.\n"


@pytest.mark.parametrize(
    "setting, value",
    [
        ("mtu", 15),
        ("mtu", 5000),
        ("ack_timeout", -1),
        ("ack_timeout", float("nan")),
        ("turnaround", float("inf")),
        ("symbol_rate", 0),
        ("bit_rate", -1),
        ("mode", "loud"),
        ("duty_cycle", 10),
        ("duty_cycle", 1e-6),
        ("duty_window", 0),
        ("max_text", 0),
        ("max_backlog", 0),
    ],
)
def test_a_bad_setting_is_named(setting, value):
    with pytest.raises(ValueError, match=setting):
        nlc.station("M0ABC", "web15", **{setting: value})


def over_burst_tx(flowgraph, desk, transmitter):
    flowgraph.msg_connect(desk.station, "to_radio", transmitter, "in")
    flowgraph.connect(transmitter, blocks.null_sink(gr.sizeof_gr_complex))


def test_it_plans_by_the_mode_that_its_transmitter_has_now(flowgraph, wait_until):
    ann = Desk(flowgraph, "M0ABC", mode="fast")
    transmitter = nlc.burst_tx(38400, mode="fast")
    over_burst_tx(flowgraph, ann, transmitter)
    flowgraph.start()
    for count, mode in enumerate(["fast", "robust"], 1):
        transmitter.set_mode(mode)
        ann.post("send", pdu(TEXT))
        wait_until(lambda: ann.count("status") == count)
        fate = ann["status"][-1][1]
        assert fate["airtime"] == nlc.burst_tx.airtime(fate["packet_bytes"], mode, 9600)
    assert ann["status"][1][1]["airtime"] > 2 * ann["status"][0][1]["airtime"]


def test_with_confirm_connected_only_what_was_written_is_acknowledged(flowgraph, wait_until):
    ann = Desk(flowgraph, "M0ABC", retries=2, ack_timeout=0.05)
    cat = Desk(flowgraph, "DL1CAT", ack_timeout=600)
    full, sound = Desk(flowgraph, "G4XYZ"), Desk(flowgraph, "K1ABC")
    join(flowgraph, ann, full)
    join(flowgraph, cat, sound)
    for desk, path in (full, "/dev/full"), (sound, "/dev/null"):
        sink = nlc.text_sink(path)
        flowgraph.msg_connect(desk.station, "received", sink, "in")
        flowgraph.msg_connect(sink, "written", desk.station, "confirm")
    flowgraph.start()
    ann.post("send", pdu(TEXT, to="G4XYZ"))
    cat.post("send", pdu(TEXT, to="K1ABC"))
    wait_until(lambda: ann.count("status") == cat.count("status") == 2 and full.count("received"))
    assert (ann.states(), full.count("to_radio")) == (["sent", "failed"], 0)
    assert cat.states() == ["sent", "delivered"]


def test_without_carrier_sense_it_sends_though_the_channel_is_busy(flowgraph, wait_until):
    ann = Desk(flowgraph, "M0ABC", carrier_sense=False, bit_rate=1)
    ann.post("busy", pmt.PMT_T)
    flowgraph.start()
    for _ in range(3):
        ann.post("send", pdu(TEXT))
    wait_until(lambda: ann.count("to_radio") == 3)


def test_a_broadcast_that_lacks_a_fragment_is_reported_at_the_end(flowgraph):
    sender = nlc.PacketNode("M0ABC", bit_rate=1e6, model="web15")
    sender.send(random.Random(1).randbytes(300))
    first, _, last = sender.poll(1e9)
    bob = Desk(flowgraph, "G4XYZ")
    flowgraph.start()
    for packet in first, last:
        bob.post("from_radio", pdu(packet))
    bob.post("system", pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    await_end(flowgraph)
    [(_, report)] = bob["error"]
    assert (report["from"], report["packets"], list(report["missing"])) == ("M0ABC", 3, [1])


class UnpluggedRadio(ThreadedRadio):
    profile = RadioProfile()

    def run(self):
        while not self.stopping.is_set():
            self.finish(self.take(1), "the card is unplugged")


def test_what_the_radio_refuses_is_not_called_sent(flowgraph, wait_until):
    ann = Desk(flowgraph, "M0ABC", retries=1, ack_timeout=0.02)
    radio = RadioBlock("radio", UnpluggedRadio("the radio", tell=lambda news: None))
    flowgraph.msg_connect(ann.station, "to_radio", radio, "in")
    flowgraph.start()
    ann.post("send", pdu(TEXT))
    ann.post("send", pdu(TEXT, to="G4XYZ"))
    wait_until(lambda: ann.count("status") == 2)
    assert ann.states() == ["failed", "failed"]
    assert {fate["error"] for _, fate in ann["status"]} == {"the card is unplugged"}
