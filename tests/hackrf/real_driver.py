"""The HackRF through its real driver, over libhackrf.cc. Only scripts/check-hackrf may run this."""

import ctypes
import fcntl
import functools
import json
import multiprocessing
import os
import re
import runpy
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from block_helpers import halt
from gnuradio import blocks, gr, nlc
from gnuradio.nlc.radios import hackrf_turn, soapy_library, tuning
from link_helpers import post, stored

ROOT = Path(__file__).resolve().parents[2]
FREQUENCY = 433.92e6
# So that two chats keep up on two busy cores.
SLOWDOWN = 3
STALL_SECONDS = 0.05 * SLOWDOWN
CHANNEL_SAMPLES_A_BUFFER = 4096
CHAT = ["--radio", "hackrf", "--model", "web15"]
PINGS = 3
# It runs nlc-chat, and the first argument is how long all its Python is held up, now and then.
STALLING_CHAT = f"""
import ctypes, runpy, shutil, sys, threading, time
from gnuradio.nlc.radios import hackrf_turn
hackrf_turn.BUFFER_SECONDS *= {SLOWDOWN}
def stall(microseconds):
    while True:
        time.sleep(0.4)
        ctypes.PyDLL(None).usleep(microseconds)
threading.Thread(target=stall, args=[int(sys.argv.pop(1))], daemon=True).start()
runpy.run_path(shutil.which("nlc-chat"), run_name="__main__")
"""

assert [name for _, name in socket.if_nameindex()] in (["lo"], []), "the network must be absent"
assert os.path.exists(f"{os.environ.get('SOAPY_SDR_ROOT')}/libhackrf.so.0"), "no stand-in"
hackrf_turn.BUFFER_SECONDS *= SLOWDOWN


class Bench:
    """The folder of libhackrf.cc."""

    def __init__(self, folder):
        self.folder = folder
        self.set("slowdown", SLOWDOWN)
        self.set("radio-1")
        self.set("log")
        self.set("sending")

    def set(self, name, value=""):
        (self.folder / name).write_text(str(value))

    def remove(self, name):
        (self.folder / name).unlink()

    def is_sending(self, buffers):
        return buffers in (self.folder / "sending").read_text()

    def turns(self):
        """For each: the radio, its oscillator, and the length of each run of full buffers."""
        lines = [line.split() for line in (self.folder / "log").read_text().splitlines()]
        return [
            (int(radio), int(hertz), [len(run) for run in re.findall("#+", buffers)])
            for radio, hertz, buffers in lines
        ]


class Running:
    def __init__(self, **settings):
        self.news, self.errors = [], blocks.message_debug()
        self.radio = nlc.hackrf_radio(FREQUENCY, tell=self.news.append, **settings)
        self.flowgraph = gr.top_block()
        self.flowgraph.msg_connect(self.radio, "error", self.errors, "store")

    def __enter__(self):
        self.flowgraph.start()
        return self

    def __exit__(self, *_):
        halt(self.flowgraph)

    def send(self, packet):
        post(self.radio, [packet], then_end=False)
        assert self.radio.wait_sent(60)

    def has_told(self, words):
        return any(words in news for news in self.news)


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.setenv("NLC_HACKRF_BENCH", str(tmp_path))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    return Bench(tmp_path)


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flowgraphs")
    flowgraphs = (ROOT / "examples").glob("hackrf_?x.grc")
    subprocess.run(["grcc", "-o", folder, *flowgraphs], check=True, stdout=subprocess.DEVNULL)
    return folder


def in_own_process(test):
    """A crash in the driver then fails one test."""

    @functools.wraps(test)
    def fork(**fixtures):
        child = multiprocessing.get_context("fork").Process(target=test, kwargs=fixtures)
        child.start()
        child.join(100)
        child.kill()
        assert child.exitcode == 0

    return fork


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def built(examples, name, **parameters):
    from PyQt5 import Qt

    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = Qt.QApplication([])
    script = runpy.run_path(str(examples / f"{name}.py"))
    flowgraph = script[name](freq=FREQUENCY, **parameters)
    flowgraph.application = application
    script["snippets_main_after_init"](flowgraph)
    return flowgraph


def hold_up_python(seconds):
    """A call through PyDLL keeps Python's lock."""
    ctypes.PyDLL(None).usleep(round(seconds * 1e6))


def stall_python(times):
    for _ in range(times):
        time.sleep(STALL_SECONDS)
        hold_up_python(STALL_SECONDS)


def breaks_in(tone):
    """How many buffers do not carry on the phase of the one before."""
    steps = tone[1:] * tone[:-1].conj()
    usual = np.exp(1j * np.median(np.angle(steps)))
    steady = tone * usual ** -np.arange(len(tone))
    whole = len(steady) // CHANNEL_SAMPLES_A_BUFFER * CHANNEL_SAMPLES_A_BUFFER
    means = steady[:whole].reshape(-1, CHANNEL_SAMPLES_A_BUFFER).mean(axis=1)
    jumps = means[2:] * means[1:-1].conj()
    drift = np.median(np.angle(jumps))
    assert len(jumps) > 60
    breaks = int(np.sum(abs(np.angle(jumps * np.exp(-1j * drift))) > 0.3))
    print(f"{breaks} breaks in {len(jumps)} buffers")
    return breaks


def assert_in_order(tone):
    # A buffer out of place makes two breaks. The driver may misplace one by itself, when a busy
    # computer runs its own thread late; the stalls would misplace one each.
    assert breaks_in(tone) <= 4


@pytest.fixture(scope="session", autouse=True)
def only_the_hackrfs_module():
    """Listing modules loads none."""
    soapy, count = soapy_library.library(), ctypes.c_size_t()
    soapy.SoapySDR_listModules.restype = ctypes.POINTER(ctypes.c_char_p)
    modules = soapy.SoapySDR_listModules(ctypes.byref(count))[: count.value]
    assert [os.path.basename(module) for module in modules] == [b"libHackRFSupport.so"]


@in_own_process
def test_stalls_leave_the_buffers_in_order(bench):
    bench.set("carrier", FREQUENCY + 1000)
    with Running(listen=True, record=bench.folder / "tone"):
        wait_until((bench.folder / "tone.sigmf-data").exists)
        stall_python(15)
    assert_in_order(np.fromfile(bench.folder / "tone.sigmf-data", np.complex64))


class Tap(gr.sync_block):
    def __init__(self, keeps=True):
        super().__init__("tap", [np.complex64], None)
        self.keeps, self.pieces = keeps, []

    def work(self, inputs, _):
        if self.keeps:
            self.pieces.append(inputs[0].copy())
        return len(inputs[0])


@in_own_process
def test_stalls_leave_the_buffers_in_order_in_the_receiver_flowgraph(bench, examples):
    bench.set("carrier", FREQUENCY + 1000)
    flowgraph, tap = built(examples, "hackrf_rx"), Tap()
    flowgraph.connect(flowgraph.channel, tap)
    # Through this one, a stall of Python holds up the source.
    brake = Tap(keeps=False)
    flowgraph.connect(flowgraph.radio, brake)
    flowgraph.start()
    wait_until(lambda: tap.pieces)
    stall_python(15)
    halt(flowgraph)
    assert_in_order(np.concatenate(tap.pieces))


def assert_whole(bench, packet_bytes):
    ((_, _, runs),) = bench.turns()
    buffers = nlc.burst_tx.airtime(packet_bytes, "robust", 9600) * 8e6 / 131_072
    assert len(runs) == 1 and runs[0] >= buffers - 1


@in_own_process
def test_a_slow_computer_leaves_no_hole_in_a_burst(bench):
    bench.set("cpu_share", 0.25)
    with Running() as running:
        running.send(bytes(400))
    assert_whole(bench, 400)
    assert running.radio.unsent == 0


@in_own_process
def test_a_slow_computer_leaves_no_hole_in_the_transmitter_flowgraphs_burst(bench, examples):
    bench.set("cpu_share", 0.1)
    flowgraph = built(examples, "hackrf_tx", callsign="M0ABC")
    flowgraph.start()
    post(flowgraph.transmitter, [bytes(128)], then_end=False)
    wait_until(lambda: bench.is_sending("#" + "." * 8))
    halt(flowgraph)
    assert_whole(bench, 128)


@in_own_process
def test_a_burst_with_a_hole_is_not_called_sent(bench):
    with Running() as running:
        post(running.radio, [bytes(300)], then_end=False)
        wait_until(lambda: bench.is_sending("#"))
        hold_up_python(0.5 * SLOWDOWN)
        assert running.radio.wait_sent(60)
    ((_, _, runs),) = bench.turns()
    ((_, about),) = stored(running.errors)
    assert len(runs) > 1 and "left a hole" in about["error"]


@in_own_process
def test_its_own_turn_does_not_make_the_channel_seem_occupied(bench):
    running, changes = Running(), []
    running.radio.on_occupied = changes.append
    receiver = running.radio.receiver
    with running:
        wait_until(lambda: receiver.position > 150_000)
        running.send(b"Hello.")
        position = receiver.position
        wait_until(lambda: receiver.position > position + 150_000)
    assert changes == []


@in_own_process
def test_it_keeps_to_the_radio_that_it_first_opened(bench):
    bench.set("radio-2")
    with (bench.folder / "radio-1").open() as in_use:
        fcntl.flock(in_use, fcntl.LOCK_EX)
        running = Running()
    with running:
        running.send(b"Hello.")
    assert [turn[:2] for turn in bench.turns()] == [(2, FREQUENCY + 100e3)]


@pytest.mark.parametrize("freq", ["433.92", "6.5e9"])
def test_a_chat_on_a_frequency_out_of_range_neither_sends_nor_crashes(freq, bench):
    command = ["nlc-chat", *CHAT, "--freq", freq, "--callsign", "M0ABC"]
    done = subprocess.run(command, input=b"Hello.\n", capture_output=True, timeout=60)
    assert done.returncode > 0 and b"covers 1 to 6000 MHz" in done.stderr and not bench.turns()


@in_own_process
def test_the_rtl_sdr_flowgraphs_check_suits_gr_soapy(bench, examples):
    radio = built(examples, "hackrf_rx").radio
    tuning.check_soapy("it", radio, FREQUENCY, 600e3)
    with pytest.raises(ValueError, match="and tuned to 434520000 Hz"):
        tuning.check_soapy("it", radio, FREQUENCY)


@in_own_process
def test_it_outlasts_a_pulled_plug_and_a_gain_that_is_set_meanwhile(bench):
    with Running() as running:
        bench.remove("radio-1")
        running.radio.set_rx_gain(40)
        running.send(b"Anyone?")
        wait_until(lambda: running.has_told("lost the HackRF"))
        bench.set("radio-1")
        wait_until(lambda: running.has_told("is back"))
        running.send(b"Again.")
    ((packet, about),) = stored(running.errors)
    assert packet == b"Anyone?" and "cannot open" in about["error"] and len(bench.turns()) == 1


@pytest.mark.parametrize(
    "name, slider, parameters",
    [("hackrf_rx", "lna_gain", {}), ("hackrf_tx", "gain", {"callsign": "M0ABC"})],
)
@in_own_process
def test_a_flowgraphs_slider_outlasts_a_pulled_plug(name, slider, parameters, bench, examples):
    flowgraph = built(examples, name, **parameters)
    bench.remove("radio-1")
    getattr(flowgraph, f"set_{slider}")(24)
    assert getattr(flowgraph, f"get_{slider}")() == 24


@pytest.mark.parametrize("call", ["set_sample_rate", "set_baseband_filter_bandwidth", "start_tx"])
@in_own_process
def test_a_turn_that_the_radio_refuses_is_not_called_sent(call, bench, capfd):
    with Running() as running:
        bench.set(f"fail-{call}")
        running.send(b"Hello.")
    capfd.readouterr()
    assert running.radio.unsent == 1 and not bench.turns()


def suspend_now_and_then(process, is_over):
    """The driver's own threads stop too, and its transfers then arrive in a bunch."""
    while not is_over.wait(1.7):
        process.send_signal(signal.SIGSTOP)
        time.sleep(STALL_SECONDS)
        process.send_signal(signal.SIGCONT)


@pytest.mark.parametrize("stall", [0, STALL_SECONDS], ids=["calm", "stalled"])
def test_two_chats_confirm_pings(stall, bench):
    bench.set("radio-2")
    chat = [sys.executable, "-c", STALLING_CHAT, str(round(stall * 1e6)), *CHAT]
    chat += ["--freq", "433.92e6", "--turnaround", str(0.5 * SLOWDOWN), "--callsign"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    is_over = threading.Event()
    with subprocess.Popen([*chat, "G4XYZ"], **pipes) as bob:
        try:
            assert any(b"listening" in line for line in bob.stderr)
            if stall:
                threading.Thread(target=suspend_now_and_then, args=[bob, is_over]).start()
            pings = ["M0ABC", "--to", "G4XYZ", "--ping", str(PINGS), "--json"]
            ann = subprocess.run([*chat, *pings], capture_output=True, timeout=90)
            shown = bob.communicate(timeout=30)[0].decode()
        finally:
            is_over.set()
            bob.kill()
    report = json.loads(ann.stdout)
    print(f"{report['delivered']} of {PINGS} delivered, {report['first_try']} at the first try")
    assert (ann.returncode, bob.returncode, report["delivered"]) == (0, 0, PINGS)
    assert re.findall(r"ping (\d) of", shown) == [str(number + 1) for number in range(PINGS)]
    assert b"Opening" not in ann.stderr
    assert {turn[0] for turn in bench.turns()} == {1, 2}
