import functools
import importlib.util
import multiprocessing
import os
import subprocess

import pmt
import pytest
from gnuradio import nlc, qtgui  # noqa: F401 (qtgui is slow to import in each child)
from link_helpers import heard_on, pdu, post, station_on
from PyQt5 import Qt

FREQUENCY = 433.92e6
TEXT = b"The river is rising slowly."
TRANSMITTERS = ["hackrf_tx", "usrp_tx"]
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
    names = ["burst_loopback", *TRANSMITTERS, *RECEIVERS]
    subprocess.run(["grcc", "-o", folder, *(root / f"examples/{n}.grc" for n in names)], check=True)

    def load_example(name):
        specification = importlib.util.spec_from_file_location(name, folder / f"{name}.py")
        module = importlib.util.module_from_spec(specification)
        specification.loader.exec_module(module)
        return module

    return load_example


def build(load, name):
    """The flowgraph as its script has it just before the start."""
    example = load(name)
    flowgraph = getattr(example, name)(freq=FREQUENCY)
    example.snippets_main_after_init(flowgraph)
    return flowgraph


def type_into(flowgraph, text):
    flowgraph.encoder._post(pmt.intern("in"), pmt.intern(text.decode()))


def run_until(flowgraph, condition, wait_until):
    flowgraph.start()
    try:
        wait_until(condition)
    finally:
        flowgraph.stop()
        flowgraph.wait()


@in_own_process
def test_the_loopback_delivers_its_beacon_and_what_is_typed(air, load, wait_until, capfd):
    flowgraph = load("burst_loopback").burst_loopback()
    type_into(flowgraph, TEXT)
    run_until(flowgraph, lambda: flowgraph.received.messages() >= 2, wait_until)
    shown = capfd.readouterr().out
    assert f"received: {TEXT.decode()}" in shown and "the road is still open" in shown


@pytest.mark.parametrize("name", TRANSMITTERS)
@in_own_process
def test_only_what_is_typed_leaves_on_frequency_at_the_lowest_gain(
    name, air, load, wait_until, capfd
):
    flowgraph = build(load, name)
    radio, transmitter = flowgraph.radio, flowgraph.transmitter
    texts = [TEXT, b"Out."]
    for text in texts:
        type_into(flowgraph, text)

    def all_taken():
        return transmitter.messages() >= 2 and radio.nitems_read(0) == transmitter.nitems_written(0)

    run_until(flowgraph, all_taken, wait_until)
    frames = [nlc.encode(text, "world") for text in texts]
    assert heard_on(FREQUENCY, radio, closed_at_once=False) == frames
    assert set(radio.gains.values()) == {0}
    image = 2 * radio.oscillator - FREQUENCY
    assert 433.05e6 < image < 434.79e6 and abs(radio.oscillator - FREQUENCY) > 30e3
    assert f"image at {image / 1e6:.3f} MHz, inside" in capfd.readouterr().out


@in_own_process
def test_the_time_of_a_message_reaches_the_usrp(air, load, wait_until):
    flowgraph = build(load, "usrp_tx")
    timed = pmt.cons(pmt.to_pmt({"tx_time": 12.25}), pmt.cdr(pdu(TEXT)))
    post(flowgraph.encoder, [b"At once.", timed], then_end=False)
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
def test_a_weak_station_off_frequency_is_shown(name, air, load, wait_until, capfd):
    air.incoming.append(station_on(FREQUENCY, nlc.encode(TEXT)))
    flowgraph = build(load, name)
    run_until(flowgraph, flowgraph.received.messages, wait_until)
    assert f"received: {TEXT.decode()}" in capfd.readouterr().out


@pytest.mark.parametrize("name", TRANSMITTERS)
@in_own_process
def test_nothing_starts_without_a_frequency(name, air, load):
    example = load(name)
    with pytest.raises(SystemExit, match="Set freq"):
        example.main(options=example.argument_parser().parse_args([]))
    assert [sink.has_streamed for sink in air.sinks] == [False]
