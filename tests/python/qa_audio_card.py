"""The live path: libasound on stand-in cards, and rigctld's dummy rig."""

import errno
import itertools
import os
import signal
import socket
import socketserver
import subprocess
import sys
import threading
import time
import wave
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import numpy as np
import pmt
import pytest
from audio_paths import RATE
from block_helpers import halt, pdu, received
from gnuradio import blocks, gr, nlc
from nlc_core import AudioReceiver
from nlc_core.audio import alsa, card, guard, keying, playout
from nlc_core.audio.radio import AudioRadio
from nlc_core.radio import TunedPacket
from nlc_core.threaded_radio import NoListener
from stand_in_cards import PERIODS_A_SECOND, Cards

needs_rigctld = pytest.mark.needs("rigctld")
SHORT = {"mode": "fast", "lead_in": 0.05, "tail": 0.05}
# Half a minute on the air, so that it is still being sent when something happens.
LONG_PACKET = bytes(4000)
SENDER = f"""
import signal, sys, pmt
from gnuradio import gr, nlc
# A background job starts with these ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
radio = nlc.audio_radio("a_in", "a_out", mode="fast", ptt="rigctld", rigctld=sys.argv[1])
flowgraph = gr.top_block()
flowgraph.msg_connect(radio, "error", nlc.text_sink(), "in")
flowgraph.start()
packet = pmt.make_u8vector({len(LONG_PACKET)}, 0)
radio._post(pmt.intern("in"), pmt.cons(pmt.PMT_NIL, packet))
raise RuntimeError(input())
"""
WITHOUT_STOP = """
import sys, time
sys.modules["gnuradio"] = None
from nlc_core.audio.radio import AudioRadio
from nlc_core.threaded_radio import NoListener
radio = AudioRadio("a_in", "a_out")
radio.start(NoListener())
while not radio.input_levels:
    time.sleep(0.01)
"""


class DummyRig:
    def __init__(self, wait_until):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.address, self.wait_until = f"127.0.0.1:{self.port}", wait_until
        self.settings = {"ptt": "rigctld", "rigctld": self.address}
        self.start()

    def start(self, *options):
        self.question = b"t currVFO\n" if "--vfo" in options else b"t\n"
        command = ["rigctld", "-m", "1", "-P", "RIG", "-T", "127.0.0.1", "-t", str(self.port)]
        self.process = subprocess.Popen([*command, *options])
        self.wait_until(self.connect, 60)

    def connect(self):
        with suppress(ConnectionRefusedError):
            self.connection = socket.create_connection(("127.0.0.1", self.port))
            return True

    def ask(self, question):
        self.connection.sendall(question)
        return self.connection.recv(100)

    def is_keyed(self):
        return int(self.ask(self.question)) != 0

    def stop(self):
        self.process.kill()
        self.process.wait()
        self.connection.close()


@contextmanager
def mock_rigctld(port=0, **quirks):
    """For what the dummy rig never does: refuse, take long, ignore a command, or tell no state."""
    usual = {"ptt": 0, "reply": "RPRT 0", "seconds_to_key": 0, "obeys": (0, 1), "state": None}
    rig, connections = SimpleNamespace(**usual | quirks), []

    def answer(command, value=None):
        if command == b"T":
            time.sleep(rig.seconds_to_key * int(value))
            if rig.reply == "RPRT 0" and int(value) in rig.obeys:
                rig.ptt = int(value)
            return f"{rig.reply}\n"
        if command == b"t":
            return f"{rig.ptt}\n" if rig.state is None else rig.state
        return "0\n"

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            connections.append(self.connection)
            for line in self.rfile:
                self.wfile.write(answer(*line.split()).encode())

    class Server(socketserver.ThreadingTCPServer):
        allow_reuse_address = True

    with Server(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        rig.address = f"127.0.0.1:{server.server_address[1]}"
        rig.settings = {"ptt": "rigctld", "rigctld": rig.address}
        try:
            yield rig
        finally:
            server.shutdown()
            for connection in connections:
                with suppress(OSError):
                    connection.shutdown(socket.SHUT_RDWR)


@pytest.fixture
def rig(wait_until):
    dummy = DummyRig(wait_until)
    yield dummy
    dummy.stop()


@pytest.fixture
def cards(tmp_path, monkeypatch):
    stand_ins = Cards(tmp_path, monkeypatch)
    yield stand_ins
    stand_ins.close()


class Running:
    def __init__(self, card, **settings):
        self.news, self.out, self.errors = [], blocks.message_debug(), blocks.message_debug()
        self.radio = nlc.audio_radio(**card.devices | SHORT | settings, tell=self.news.append)
        self.flowgraph = gr.top_block()
        self.flowgraph.msg_connect(self.radio, "out", self.out, "store")
        self.flowgraph.msg_connect(self.radio, "error", self.errors, "store")

    def send(self, packet):
        self.radio._post(pmt.intern("in"), pdu(packet))

    def finish(self):
        assert self.radio.wait_sent(120)

    def said(self, words):
        return [news for news in self.news if words in news]

    def causes(self):
        """Once it has stopped."""
        return [metadata["error"] for _, metadata in received(self.errors)]


@contextmanager
def running(card, **settings):
    station = Running(card, **settings)
    station.flowgraph.start()
    try:
        yield station
    finally:
        halt(station.flowgraph)


@pytest.mark.parametrize(
    "sender, listener",
    [((44100, [1, 1]), (8000, [0, 1])), ((96000, [1]), (44100, [1, -1]))],
    ids=["right channel", "inverted channel"],
)
def test_packets_cross_between_cards_of_any_rate_and_the_input_is_recorded(
    cards, tmp_path, wait_until, sender, listener
):
    cards.a.configure(*sender)
    cards.b.configure(*listener)
    recording = tmp_path / "heard.wav"
    with running(cards.b, listen=True, record=recording) as b, running(cards.a) as a:
        a.send(b"one")
        a.send(b"two")
        b.send(b"never")
        wait_until(lambda: b.out.num_messages() == 2)
    assert [packet for packet, _ in received(b.out)] == [b"one", b"two"]
    assert b.causes() == ["this radio only listens"] and cards.b.played == []
    with wave.open(str(recording)) as file:
        assert (file.getframerate(), file.getnchannels()) == (listener[0], 2)
        assert np.frombuffer(file.readframes(file.getnframes()), "<i2").max() > 15_000


@pytest.mark.parametrize("added_delay", [0, 0.4])
def test_the_cards_latency_is_within_the_turnaround(cards, wait_until, added_delay):
    """All times are on the card's own clock."""
    cards.a.configure(added_delay=added_delay)
    with running(cards.a) as a:
        output = a.radio.radio._output.playout
        play, asked_at = output.play, []

        def timed_play(*given):
            with output.changed:
                asked_at.append(len(cards.a.played))
                play(*given)

        output.play = timed_play
        wait_until(lambda: output.latency > added_delay + 0.1)
        a.send(b"packet")
        a.finish()
    silent_periods = [period.any() for period in cards.a.played[asked_at[0] :]].index(True)
    latency = silent_periods / PERIODS_A_SECOND
    assert latency <= 0.2 + added_delay
    assert latency + 0.1 < a.radio.profile.turnaround < 0.5 + added_delay


def test_it_sends_again_after_an_unlock_and_after_a_new_start(cards, wait_until):
    with running(cards.b, listen=True) as b, running(cards.a) as a:
        a.flowgraph.lock()
        a.flowgraph.unlock()
        a.send(b"one")
        wait_until(lambda: b.out.num_messages() == 1, 60)
        halt(a.flowgraph)
        a.flowgraph.start()
        a.send(b"two")
        wait_until(lambda: b.out.num_messages() == 2, 60)


def test_an_input_that_clips_or_stops_is_reported(cards, wait_until, monkeypatch):
    cards.paths[cards.a] = SimpleNamespace(carry=np.ones_like)
    with running(cards.b, listen=True) as b:
        wait_until(lambda: b.said("clipping"))
        cards.b.is_stuck = True
        monkeypatch.setattr(card, "STUCK_SECONDS", 0.2)
        wait_until(lambda: b.said("lost the sound input 'b_in': it stood still"))
        monkeypatch.setattr(card, "STUCK_SECONDS", 60)


@pytest.mark.parametrize(
    "error, cause", [(errno.ENODEV, "No such device"), (errno.ESTRPIPE, "was suspended")]
)
def test_a_lost_card_is_reported_refuses_packets_and_is_opened_again(
    cards, wait_until, monkeypatch, capfd, error, cause
):
    monkeypatch.setattr(card, "REOPEN_SECONDS", 0.02)
    monkeypatch.setattr(playout, "REOPENING_SECONDS", 0.1)
    cards.echo = 1
    with running(cards.a) as a:
        a.send(LONG_PACKET)
        wait_until(cards.a.has_sounded)
        cards.a.unplug(error)
        a.finish()
        a.send(b"meanwhile")
        a.finish()
        wait_until(lambda: not (cards.a.input.is_open or cards.a.output.is_open))
        cards.a.configure(44100)
        cards.a.plug_in()
        wait_until(lambda: len(a.said("is back")) == 2)
        a.send(b"afterwards")
        wait_until(a.out.num_messages)
    refusals = [metadata["error"] for packet, metadata in received(a.errors) if packet]
    assert len(refusals) == 2 and cause in refusals[0] and "'a_out' is lost" in refusals[1]
    assert [cause in news for news in a.said("lost the sound")] == [True, True]
    assert received(a.out)[0][0] == b"afterwards" and capfd.readouterr() == ("", "")


def test_a_burst_with_a_gap_is_begun_again_and_nothing_is_printed(cards, wait_until, capfd):
    def run_dry_once(period):
        if period.any():
            cards.a.must_run_dry, cards.a.on_play = True, lambda period: None

    cards.echo, cards.a.on_play = 1, run_dry_once
    with running(cards.a) as a:
        a.send(b"whole")
        a.finish()
        wait_until(a.out.num_messages)
    assert [packet for packet, _ in received(a.out)] == [b"whole"]
    assert a.causes() == [] and capfd.readouterr() == ("", "")


def test_a_tone_follows_the_level_shows_on_the_meter_and_ends(cards, wait_until):
    def last_peak():
        return round(np.abs(cards.a.played[-1]).max(), 2) if cards.a.played else None

    cards.echo, station, meter = 0.5, Running(cards.a), blocks.message_debug()
    station.flowgraph.msg_connect(station.radio, "meter", meter, "store")
    station.flowgraph.start()
    try:
        station.radio.tune(60)
        wait_until(lambda: last_peak() == 0.5)
        station.radio.set_level(7)
        station.radio.set_level(0.2)
        wait_until(lambda: "-23 dBFS, peak -20" in map(str, station.radio.input_levels))
        station.radio.set_tuning(False)
        wait_until(lambda: last_peak() == 0, 30)
        begins = len(cards.a.played)
        station.radio.tune(0.1)
        wait_until(lambda: not station.radio.is_tuning)
    finally:
        halt(station.flowgraph)
    assert sum(period.any() for period in cards.a.played[begins:]) in (10, 11)
    assert station.said("level must be") == ["level must be 0.001 to 1, not 7"]
    peaks = [pmt.to_long(pmt.cdr(meter.get_message(i))) for i in range(meter.num_messages())]
    assert -20 in peaks


def tuned(content, **attributes):
    packet = TunedPacket(content)
    vars(packet).update(attributes)
    return packet


@pytest.fixture
def patient_gathering(monkeypatch):
    """Two packets share a keying even if a busy machine comes between them."""
    monkeypatch.setattr("nlc_core.audio.radio.GATHER_SECONDS", 0.4)


@pytest.mark.usefixtures("patient_gathering")
def test_a_narrow_burst_and_its_morse_avoid_a_signal_that_is_in_the_way(cards, wait_until):
    class Listener(NoListener):
        occupied, sent, heard = [], [], []
        on_occupied, on_sent = occupied.append, sent.append

        def on_packet(self, packet, reception):
            self.heard.append(packet)

    def band(period):
        """Noise, and after a second a carrier at the centre."""
        clock[:] += len(period)
        return rng.normal(0, 0.01, len(period)) + 0.2 * (clock > RATE) * np.sin(np.pi / 16 * clock)

    rng, clock = np.random.default_rng(1), np.arange(RATE // PERIODS_A_SECOND)
    cards.echo, cards.paths[cards.b] = 0.5, SimpleNamespace(carry=band)
    radio = AudioRadio(**cards.a.devices, **SHORT)
    assert ("robust", 18.75) in radio.profile.speeds and radio.profile.sends_morse
    radio.start(Listener())
    try:
        wait_until(lambda: True in Listener.occupied and clock[0] > 1.5 * RATE)
        radio.send(tuned(b"hi", mode="fast", symbol_rate=600, may_move=True))
        radio.send(tuned(b"E", mode="morse", symbol_rate=0, may_move=True))
        wait_until(lambda: len(Listener.sent) == 2)
    finally:
        radio.stop()
    played = np.concatenate(cards.a.played)
    power, hertz = np.abs(np.fft.rfft(played)) ** 2, np.fft.rfftfreq(len(played), 1 / RATE)
    assert power[np.abs(hertz - 1500) < 20].sum() < 1e-3 * power.sum()
    receiver = AudioReceiver(RATE)
    bursts = [e for e in receiver.receive(played) + receiver.flush() if e.kind == "burst"]
    dot = np.abs(np.fft.rfft(np.trim_zeros(played, "b")[-RATE // 20 :], RATE))
    assert [burst.payload for burst in bursts] == [b"hi"] and Listener.heard == []
    assert dot.argmax() == pytest.approx(bursts[0].reception["frequency"], abs=5)


def test_a_program_without_gnu_radio_may_leave_with_its_radio_running(cards):
    done = subprocess.run([sys.executable, "-c", WITHOUT_STOP], capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"") and not cards.a.output.is_open


def test_the_devices_are_listed(cards):
    listed = {device.name: device.description for device in alsa.list_devices()}
    assert listed == {name: f"Stand-in {name}" for name in ("a_in", "a_out", "b_in", "b_out")}


def test_a_card_that_was_refused_or_stopped_is_let_go(cards):
    with pytest.raises(OSError):
        nlc.audio_radio("absent", "a_out")
    assert not cards.a.output.is_open
    with running(cards.a) as a:
        a.send(b"packet")
        a.finish()
    assert not (cards.a.input.is_open or cards.a.output.is_open)


@pytest.mark.parametrize("device", ["input_device", "output_device"])
def test_a_missing_device_is_named(cards, device):
    with pytest.raises(OSError, match=f"sound {device.removesuffix('_device')} 'absent'"):
        nlc.audio_radio(**cards.a.devices | {device: "absent"})


@needs_rigctld
@pytest.mark.parametrize("ptt, options", [("rigctld", []), ("rigctld-data", ["--vfo"])])
def test_the_radio_is_keyed_for_all_the_audio_that_leaves_the_card(cards, rig, ptt, options):
    rig.stop()
    rig.start(*options)
    keyed = []
    cards.a.configure(added_delay=0.3 * (ptt == "rigctld"))
    cards.a.on_play = lambda period: period.any() and keyed.append(rig.is_keyed())
    with running(cards.a, **rig.settings | {"ptt": ptt}, tail=0) as a:
        assert not rig.is_keyed()
        a.send(b"packet")
        a.finish()
        assert not rig.is_keyed()
    sounding = 0.05 + nlc.burst_tx.airtime(6, "fast", 1200)
    assert all(keyed) and len(keyed) == pytest.approx(sounding * PERIODS_A_SECOND, abs=2)
    assert a.causes() == []


@needs_rigctld
def test_a_radio_that_another_program_has_keyed_is_left_alone(cards, rig):
    rig.ask(b"T 1\n")
    with running(cards.a, **rig.settings) as a:
        a.send(b"packet")
        a.finish()
    assert rig.is_keyed() and not cards.a.has_sounded()
    assert "transmitting already" in a.causes()[0]


@pytest.mark.usefixtures("patient_gathering")
def test_a_slow_radio_sends_all_that_waits_in_one_keying(cards):
    keyed = []
    with mock_rigctld(seconds_to_key=0.3) as rig:
        a = Running(cards.a, **rig.settings)
        cards.a.on_play = lambda period: keyed.append((rig.ptt, period.any()))
        a.send(b"one")
        a.send(b"two")
        a.flowgraph.start()
        a.finish()
        halt(a.flowgraph)
    assert [ptt for ptt, _ in itertools.groupby(ptt for ptt, _ in keyed)].count(1) == 1
    assert (0, True) not in keyed and a.causes() == []


def test_only_a_radio_that_is_always_slow_lengthens_the_turnaround(cards):
    with mock_rigctld(seconds_to_key=0.21) as rig:
        radio = AudioRadio(**cards.a.devices, **rig.settings)
        keyer, turnarounds = radio._output.keying, [radio.profile.turnaround]
        for _ in range(3):
            keyer.key(600)
            keyer.unkey()
            turnarounds.append(radio.profile.turnaround)
        keyer.close()
    assert turnarounds[0] == turnarounds[2] < turnarounds[3] - 0.19


def test_a_packet_that_has_left_is_sent_though_the_radio_stays_keyed_and_that_is_told(cards):
    with mock_rigctld(obeys=[1]) as rig, running(cards.a, **rig.settings) as a:
        a.send(b"packet")
        a.finish()
        rig.obeys = [0]
    assert a.said("cannot unkey the radio, and will keep trying: it still transmits")
    assert a.causes() == []


@pytest.mark.parametrize(
    "quirks, answer",
    [
        ({"obeys": [0]}, "it stays unkeyed; is it on?"),
        ({"state": ""}, "it does not tell the radio's state; is the radio on?"),
        ({"state": "RPRT -11\n"}, guard.OK),
    ],
    ids=["ignores the command", "off under Hamlib 4.5", "cannot tell its state"],
)
def test_the_state_is_read_back_where_it_can_be(monkeypatch, quirks, answer):
    monkeypatch.setattr(guard, "SETTLING_SECONDS", 0)
    with mock_rigctld(**quirks) as rig:
        connection = guard.Rigctld(*keying.parse_address(rig.address))
        connection.connect()
        if quirks.get("state") == "":
            monkeypatch.setattr(guard, "REPLY_SECONDS", 0.5)
        assert guard.Guard(connection, guard.PTT_ON).key(1).endswith(answer)
        connection.close()


@needs_rigctld
def test_a_stop_unkeys_and_reports_what_was_not_sent(cards, rig, wait_until):
    with running(cards.a, **rig.settings) as a:
        a.send(LONG_PACKET)
        wait_until(cards.a.has_sounded)
        assert rig.is_keyed()
        guard_process = a.radio.radio._output.keying.process
    assert not rig.is_keyed() and guard_process.wait(60) == 0
    assert a.causes() == ["the radio was stopped"]


@needs_rigctld
def test_a_card_that_sticks_does_not_leave_the_radio_keyed(cards, rig, monkeypatch, wait_until):
    with running(cards.a, **rig.settings) as a:
        a.send(LONG_PACKET)
        wait_until(cards.a.has_sounded)
        cards.a.is_stuck = True
        monkeypatch.setattr(card, "STUCK_SECONDS", 0.1)
        a.finish()
        monkeypatch.setattr(card, "STUCK_SECONDS", 60)
        assert not rig.is_keyed()
    assert "'a_out' was lost: it stood still" in a.causes()[0]


@needs_rigctld
def test_nothing_is_sent_while_keying_fails_and_then_it_works_again(cards, rig):
    with running(cards.a, **rig.settings) as a:
        rig.stop()
        a.send(b"no rigctld")
        a.finish()
        with mock_rigctld(rig.port, reply="RPRT -1"):
            a.send(b"no PTT")
            a.finish()
        assert not cards.a.has_sounded()
        rig.start()
        a.send(b"sent")
        a.finish()
        assert cards.a.has_sounded() and not rig.is_keyed()
    refused, without_ptt = a.causes()
    assert "cannot key the radio: Connection refused" in refused
    assert "cannot key the radio: it answered 'RPRT -" in without_ptt


@needs_rigctld
@pytest.mark.parametrize("ending", ["exception", "SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_the_radio_is_unkeyed_however_the_program_ends(cards, rig, wait_until, ending):
    command = [sys.executable, "-c", SENDER, rig.address]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, start_new_session=True) as sender:
        try:
            wait_until(cards.a.has_sounded)
            assert rig.is_keyed()
            if ending == "exception":
                sender.stdin.close()
            else:
                os.killpg(sender.pid, getattr(signal, ending))
            # Sooner than the packet's end, or the watchdog.
            wait_until(lambda: not rig.is_keyed(), 20)
            status = 1 if ending == "exception" else -getattr(signal, ending)
            assert sender.wait(60) == status
            # The guard shares this pipe, and would go on trying if the rig went before it.
            sender.stderr.read()
        finally:
            sender.kill()


@pytest.fixture
def keyer(rig):
    keyer = keying.RigctldKeying(rig.address, guard.PTT_ON)
    yield keyer
    keyer.close()


@needs_rigctld
def test_the_watchdog_unkeys_for_a_program_that_hangs(rig, keyer, wait_until):
    keyer.key(0.2)
    wait_until(lambda: not rig.is_keyed(), 60)
    with pytest.raises(OSError, match="watchdog"):
        keyer.unkey()
    keyer.key(600)
    assert rig.is_keyed()
    keyer.unkey()


@needs_rigctld
@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_the_radio_is_unkeyed_if_the_guard_itself_is_ended(rig, keyer, ending):
    keyer.key(600)
    keyer.process.send_signal(ending)
    keyer.process.wait()
    assert rig.is_keyed() == (ending == signal.SIGKILL)
    with pytest.raises(OSError, match="guard process ended, so the radio was unkeyed"):
        keyer.unkey()
    assert not rig.is_keyed()
    keyer.key(600)
    assert rig.is_keyed()


@needs_rigctld
def test_after_a_lost_connection_the_radio_is_unkeyed_when_rigctld_is_back(rig, keyer, wait_until):
    keyer.key(600)
    rig.stop()
    with pytest.raises(OSError, match="will keep trying"):
        keyer.unkey()
    # A real radio would have stayed keyed. The dummy is keyed again while the guard is held.
    keyer.process.send_signal(signal.SIGSTOP)
    rig.start()
    rig.ask(b"T 1\n")
    assert rig.is_keyed()
    keyer.process.send_signal(signal.SIGCONT)
    wait_until(lambda: not rig.is_keyed(), 60)


@needs_rigctld
def test_the_operators_own_transmission_is_left_alone(rig, keyer):
    keyer.key(600)
    keyer.unkey()
    rig.ask(b"T 1\n")
    guard_process = keyer.process
    keyer.close()
    assert guard_process.wait(60) == 0 and rig.is_keyed()


def test_a_rigctld_that_is_absent_or_misnamed_is_refused_at_once(cards):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(OSError, match=f"cannot reach rigctld at {address}"):
            nlc.audio_radio(**cards.a.devices, ptt="rigctld", rigctld=address)
    for address in "", "4532", ":4532", "127.0.0.1:port", "127.0.0.1:70000":
        with pytest.raises(ValueError, match="HOST:PORT"):
            keying.parse_address(address)
