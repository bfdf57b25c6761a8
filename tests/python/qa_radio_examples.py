import contextlib
import functools
import importlib.util
import multiprocessing
import os
import subprocess

import pmt
import pytest
from block_helpers import halt, pdu, received
from gnuradio import blocks, gr, nlc, qtgui  # noqa: F401 (qtgui is slow to import in each child)
from link_helpers import heard_on, station_on
from PyQt5 import Qt, QtTest
from stand_in_cards import Cards
from stand_in_radios import PEER, Air

FREQUENCY = 433.92e6
TEXT = b"The river is rising slowly."
MARKUP = "<b>Привет</b> &amp; <img src=x>"
TRANSMITTERS = ["hackrf_tx", "usrp_tx"]
TRANSCEIVERS = ["hackrf_transceiver", "usrp_transceiver"]
RECEIVERS = ["hackrf_rx", "usrp_rx", "rtlsdr_rx"]


def in_own_process(test):
    """Companion's probe threads never end, and Qt allows one application in a process."""

    def run(fixtures):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        application = Qt.QApplication([])
        Qt.QApplication = lambda _: application
        test(**fixtures)
        assert fixtures["air"].violations == []

    @functools.wraps(test)
    def fork(**fixtures):
        child = multiprocessing.get_context("fork").Process(target=run, args=(fixtures,))
        child.start()
        child.join()
        assert child.exitcode == 0

    return fork


@pytest.fixture(scope="module")
def load(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("flowgraphs")
    subprocess.run(["grcc", "-o", folder, *(root / "examples").glob("*.grc")], check=True)

    def load_example(name):
        specification = importlib.util.spec_from_file_location(name, folder / f"{name}.py")
        module = importlib.util.module_from_spec(specification)
        specification.loader.exec_module(module)
        return module

    return load_example


def build(load, name, freq=FREQUENCY):
    """The flowgraph as its script has it just before the start."""
    example = load(name)
    settings = {} if name in RECEIVERS else {"callsign": "M0ABC"}
    flowgraph = getattr(example, name)(freq=freq, **settings)
    example.snippets_main_after_init(flowgraph)
    return flowgraph


def type_into(chat, text, to=None):
    panel = chat.qwidget()
    if to is not None:
        panel.addressee.setText(to)
    panel.entry.setText(text)
    QtTest.QTest.keyClick(panel.entry, Qt.Qt.Key_Return)


def shown_in(chat):
    QtTest.QTest.qWait(1)
    return chat.qwidget().transcript.toPlainText()


def run_until(flowgraph, condition, wait_until):
    flowgraph.start()
    try:
        wait_until(condition)
    finally:
        halt(flowgraph)


def through_station(station, port_in, messages, port_out, wait_until):
    """The bytes and metadata that leave `port_out`, once there is a PDU for each message."""
    flowgraph, store = gr.top_block(), blocks.message_debug()
    flowgraph.msg_connect(station, port_out, store, "store")
    for message in messages:
        station._post(pmt.intern(port_in), pdu(message))
    run_until(flowgraph, lambda: store.num_messages() == len(messages), wait_until)
    return received(store)


def converse(flowgraph, radio, wait_until):
    """Has a transceiver exchange confirmed messages with another station, which is on `radio`."""
    timing = {name: getattr(radio, name) for name in ("symbol_rate", "mode", "turnaround")}
    station = nlc.station("M0XYZ", "web15", **timing)
    chat = nlc.chat_widget(station)
    flowgraph.msg_connect(chat, "send", station, "send")
    flowgraph.msg_connect(station, "to_radio", radio, "in")
    flowgraph.msg_connect(radio, "out", station, "from_radio")
    for port in "received", "status":
        flowgraph.msg_connect(station, port, chat, port)
    flowgraph.start()
    try:
        type_into(flowgraph.chat, "Hello?", to="M0XYZ")
        wait_until(lambda: "delivered" in shown_in(flowgraph.chat))
        type_into(chat, "Hello.", to="M0ABC")
        wait_until(lambda: "delivered" in shown_in(chat) and "Hello." in shown_in(flowgraph.chat))
        wait_until(flowgraph.received.messages)
    finally:
        halt(flowgraph)
    assert "M0ABC → M0XYZ   SNR" in shown_in(chat) and "Hello?" in shown_in(chat)
    assert "M0XYZ → M0ABC   SNR" in shown_in(flowgraph.chat)
    # Its station has the symbol rate and the mode of its radio.
    cost = flowgraph.station.estimate("Hello?")
    airtime = nlc.burst_tx.airtime(cost.bytes, radio.mode, radio.symbol_rate)
    assert cost.airtime == pytest.approx(airtime)


@in_own_process
def test_the_loopback_delivers_its_beacon_and_what_is_typed(air, load, wait_until, capfd):
    flowgraph = load("burst_loopback").burst_loopback()
    flowgraph.encoder._post(pmt.intern("in"), pdu(TEXT))
    run_until(flowgraph, lambda: flowgraph.received.messages() >= 2, wait_until)
    shown = capfd.readouterr().out
    assert f"received: {TEXT.decode()}" in shown and "the road is still open" in shown


@in_own_process
def test_the_two_stations_adapt(air, load, wait_until):
    flowgraph, attempts = load("two_stations").two_stations(), blocks.message_debug()
    flowgraph.msg_connect(flowgraph.station_a, "attempt", attempts, "store")
    flowgraph.start()
    type_into(flowgraph.chat_a, TEXT.decode())
    wait_until(lambda: "delivered" in shown_in(flowgraph.chat_a))
    halt(flowgraph)
    assert received(attempts)[0][1]["symbol_rate"] == 2400


@in_own_process
def test_two_stations_that_send_at_once_confirm_each_other(air, load, wait_until):
    # After a collision, stations that adapt try their slow rates, which takes up to a minute.
    station = nlc.station
    nlc.station = lambda **settings: station(**settings | {"adaptive": False})
    flowgraph = load("two_stations").two_stations()
    chats = flowgraph.chat_a, flowgraph.chat_b
    flowgraph.set_path("driving")
    flowgraph.start()
    type_into(flowgraph.chat_a, MARKUP)
    type_into(flowgraph.chat_b, TEXT.decode())
    wait_until(lambda: all("delivered" in shown_in(chat) for chat in chats))
    wait_until(lambda: all(" SNR " in shown_in(chat) for chat in chats))
    halt(flowgraph)
    for chat in chats:
        assert sorted(shown_in(chat).split("\n")[1::2]) == [MARKUP, TEXT.decode()]


@pytest.mark.parametrize("name", TRANSMITTERS)
@in_own_process
def test_only_what_is_typed_leaves_on_frequency_at_the_lowest_gain(
    name, air, load, wait_until, capfd
):
    flowgraph = build(load, name)
    radio, transmitter = flowgraph.radio, flowgraph.transmitter
    texts = [TEXT, b"Out."]
    flowgraph.start()
    for text in texts:
        type_into(flowgraph.chat, text.decode())

    def all_taken():
        return transmitter.messages() >= 2 and radio.nitems_read(0) == transmitter.nitems_written(0)

    wait_until(all_taken)
    halt(flowgraph)
    packets = heard_on(FREQUENCY, radio, closed_at_once=False)
    heard = through_station(nlc.station(""), "from_radio", packets, "received", wait_until)
    assert [(text, about["from"], about["to"]) for text, about in heard] == [
        (text, "M0ABC", "") for text in texts
    ]
    assert set(radio.gains.values()) == {0}
    image = 2 * radio.oscillator - FREQUENCY
    assert 433.05e6 < image < 434.79e6 and abs(radio.oscillator - FREQUENCY) > 30e3
    assert f"image at {image / 1e6:.3f} MHz, inside" in capfd.readouterr().out


@in_own_process
def test_the_time_of_a_message_reaches_the_usrp(air, load, wait_until):
    flowgraph = build(load, "usrp_tx")
    for message in pdu(b"At once."), pdu(TEXT, tx_time=12.25):
        flowgraph.station._post(pmt.intern("send"), message)
    run_until(flowgraph, lambda: flowgraph.radio.burst_times, wait_until)
    assert flowgraph.radio.burst_times == [(12, 0.25)]


@pytest.mark.parametrize(
    "usrp, name, port, highest",
    [
        ("B200", "usrp_rx", "TX/RX", 76),
        ("narrow gains", "usrp_rx", "A", 6),
        ("narrow gains", "usrp_tx", "A", 0),
    ],
)
@in_own_process
def test_the_port_and_the_range_of_the_gain_are_the_usrps_own(usrp, name, port, highest, air, load):
    air.usrp = usrp
    flowgraph = build(load, name)
    flowgraph.set_gain(flowgraph._gain_range.max)
    assert (flowgraph.radio.get_antenna(0), flowgraph.radio.gains[""]) == (port, highest)


@pytest.mark.parametrize("name", RECEIVERS)
@in_own_process
def test_weak_packets_and_plain_frames_off_frequency_are_shown(name, air, load, wait_until, capfd):
    sender = nlc.station("M0ABC", "web15", to="M0XYZ")
    ((packet, _),) = through_station(sender, "send", [b"For you."], "to_radio", wait_until)
    from_chat_1_0 = b"\x05G4OLD" + nlc.encode("From the old chat.")
    for payload in packet, from_chat_1_0, nlc.encode(TEXT):
        air.arrive(station_on(FREQUENCY, payload))
    flowgraph = build(load, name)

    def all_shown():
        return flowgraph.received.messages() == 3 and TEXT.decode() in shown_in(flowgraph.chat)

    run_until(flowgraph, all_shown, wait_until)
    texts = ["For you.", "From the old chat.", TEXT.decode()]
    lines = shown_in(flowgraph.chat).split("\n")
    senders = [heading.split("   ")[1] for heading in lines[::2]]
    assert senders == ["M0ABC → M0XYZ", "G4OLD → all", "No call sign"] and lines[1::2] == texts
    assert "".join(f"received: {text}\n" for text in texts) in capfd.readouterr().out


@pytest.mark.parametrize("name", TRANSCEIVERS)
@in_own_process
def test_a_transceiver_converses_at_the_lowest_gain(name, air, load, wait_until, capfd):
    Air(air)
    # The channel counts as occupied until 0.4 s of silence have come.
    air.idle_samples = 20_000 if name.startswith("hackrf") else 5000
    flowgraph = build(load, name)
    converse(flowgraph, type(flowgraph.radio)(FREQUENCY, device=PEER), wait_until)
    assert {gain for sink in air.sinks for gain in sink.gains.values()} == {0}
    assert "received: Hello.\n" in capfd.readouterr().out


@in_own_process
def test_the_sound_card_transceiver_converses(air, load, wait_until, tmp_path, monkeypatch):
    with contextlib.closing(Cards(tmp_path, monkeypatch)) as cards:
        flowgraph = load("audio_transceiver").audio_transceiver(callsign="M0ABC", **cards.a.devices)
        converse(flowgraph, nlc.audio_radio(**cards.b.devices), wait_until)


@pytest.mark.parametrize("name", TRANSMITTERS + TRANSCEIVERS)
@in_own_process
def test_no_radio_is_opened_without_a_frequency_and_a_call_sign(name, air, load):
    example = load(name)
    for given, missing in ("--callsign=M0ABC", "freq"), ("--freq=433.92M", "callsign"):
        with pytest.raises(SystemExit, match=f"Set {missing}"):
            example.main(options=example.argument_parser().parse_args([given]))
    assert air.sinks == air.sources == []


@in_own_process
def test_no_flowgraph_starts_on_a_frequency_that_its_radio_lacks(air, load):
    for name in TRANSMITTERS + TRANSCEIVERS + RECEIVERS:
        with pytest.raises((SystemExit, ValueError), match="write 433.92e6"):
            build(load, name, 433.92)
    assert not any(device.has_streamed for device in air.sinks + air.sources)


@in_own_process
def test_no_sound_card_is_opened_without_a_call_sign(air, load, monkeypatch):
    monkeypatch.delattr(nlc, "audio_radio")
    example = load("audio_transceiver")
    with pytest.raises(SystemExit, match="Set callsign"):
        example.main(options=example.argument_parser().parse_args([]))
