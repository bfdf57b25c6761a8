import gc
import json
import runpy
import socket
import subprocess
import sys
import tarfile
import threading
import time
from unittest import mock

import numpy as np
import pmt
import pytest
import stand_in_radios
import yaml
from block_helpers import halt, pdu, received, run_to_end, text_file
from chat_helpers import free_port_pair
from gnuradio import blocks, gr, nlc
from gnuradio.nlc.radios import hackrf_turn, inner, live, sim
from gnuradio.nlc.recordings import Undescribed
from link_helpers import heard_on, modulate, post, station_on, stored
from nlc_core import threaded_radio
from nlc_core.radio import TunedPacket
from stand_in_radios import HACKRF_BUFFER, PEER, Air

FREQUENCY = 433.92e6
PACKET = b"The river is rising slowly."
RADIOS = {"hackrf": nlc.hackrf_radio, "usrp": nlc.usrp_radio}

each_radio = pytest.mark.parametrize("kind", RADIOS)


class Bench:
    """A radio in a flowgraph of its own, with what it gives and tells."""

    def __init__(self, make, *arguments, **settings):
        self.news = []
        self.radio = make(*arguments, tell=self.news.append, **settings)
        self.flowgraph = gr.top_block()
        self.stores = {}
        for port in "out", "error", "busy", "symbols", "spectrum":
            self.stores[port] = blocks.message_debug()
            self.flowgraph.msg_connect(self.radio, port, self.stores[port], "store")

    def __enter__(self):
        self.flowgraph.start()
        return self

    def __exit__(self, *_):
        halt(self.flowgraph)

    def give(self, *messages):
        post(self.radio, messages, then_end=False)

    def send(self, *messages):
        self.give(*messages)
        assert self.radio.wait_sent(120)

    def values(self, port):
        store = self.stores[port]
        return [pmt.to_python(pmt.cdr(store.get_message(i))) for i in range(store.num_messages())]

    def heard(self):
        return [content for content, _ in stored(self.stores["out"])]

    def refused(self):
        return [(content, about["error"]) for content, about in stored(self.stores["error"])]

    def has_told(self, words):
        return sum(words in news for news in self.news)


def is_listening(air):
    return air.sources[-1].streaming


def write_recording(name, samples, rate=250e3):
    description = {"core:datatype": "cf32_le", "core:sample_rate": rate}
    name.with_suffix(".sigmf-meta").write_text(json.dumps({"global": description, "captures": []}))
    samples.tofile(name.with_suffix(".sigmf-data"))
    return name


def replayed(*arguments, **settings):
    bench = Bench(nlc.recording_radio, *arguments, **settings)
    run_to_end(bench.flowgraph)
    return bench, [content for content, _ in received(bench.stores["out"])]


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(inner, "STALL_POLLS", 8)
    monkeypatch.setattr(live, "RETRY_SECONDS", 0.05)


@each_radio
def test_packets_that_wait_leave_in_one_turn_and_then_it_listens(kind, air, wait_until):
    bench = Bench(RADIOS[kind], FREQUENCY, mode="fast")
    packets = [PACKET, b"Over.", b"Out."]
    bench.give(*packets)
    with bench:
        bench.send()
        (sink,) = air.sinks
        assert not sink.streaming
        air.arrive(station_on(FREQUENCY, b"Heard you."))
        wait_until(lambda: bench.heard() and len(bench.values("busy")) == 2)
        wait_until(lambda: bench.values("symbols") and bench.values("spectrum"))
    assert heard_on(FREQUENCY, sink, closed_at_once=True) == packets
    assert set(sink.gains.values()) == {0} and sink.oscillator == FREQUENCY + 100e3
    assert bench.has_told("the leak is at 434.020 MHz") == 1
    assert bench.heard() == [b"Heard you."] and bench.values("busy") == [True, False]
    assert len(bench.values("spectrum")[0]) == 1024
    assert not is_listening(air)
    if kind == "hackrf":
        assert sum(map(len, sink.pieces)) % HACKRF_BUFFER == 0


def sent_as(content, mode, symbol_rate=None):
    packet = TunedPacket(content)
    packet.mode, packet.symbol_rate = mode, symbol_rate
    return packet


def on_channel(sink):
    """What a stand-in has radiated, with the channel at 0 Hz."""
    samples = sink.radiated(True)
    turns = np.arange(len(samples)) * (sink.frequency - FREQUENCY) / sink.rate
    return samples * np.exp(2j * np.pi * turns)


@each_radio
def test_each_packet_leaves_in_the_waveform_that_it_names(kind, air, wait_until):
    waveforms = [("fast", 4800), ("steady", 9600), ("robust", 19200), ("loud", 9600)]
    radio, listener = RADIOS[kind](FREQUENCY).radio, mock.Mock()
    for waveform in waveforms:
        radio.send(sent_as(b"Hi", *waveform))
    radio.start(listener)
    wait_until(lambda: listener.on_sent.call_count == 2)
    radio.stop()
    too_wide, unknown = [call.args[1] for call in listener.on_refused.call_args_list]
    assert "wider" in too_wide and "robust" in unknown
    (sink,) = air.sinks
    receiver = nlc.Receiver(sink.rate, 9600, 1000, [4800])
    events = receiver.receive(on_channel(sink)) + receiver.flush()
    heard = [event.reception for event in events if event.kind == "burst"]
    assert sorted((about["mode"], about["symbol_rate"]) for about in heard) == waveforms[:2]


@each_radio
def test_morse_is_keyed_on_the_channel(kind, air):
    with Bench(RADIOS[kind], FREQUENCY) as bench:
        bench.send(pdu(b"A", tx_mode="morse"))
    (sink,) = air.sinks
    # Only a carrier on the channel outlasts this average over each millisecond.
    samples, step = on_channel(sink), round(sink.rate / 1000)
    is_keyed = abs(samples[: len(samples) // step * step].reshape(-1, step).mean(axis=1)) > 0.4
    edges = np.flatnonzero(np.diff(is_keyed, prepend=False, append=False))
    assert np.diff(edges) == pytest.approx([60, 60, 180], abs=6)


@each_radio
def test_a_radio_offers_only_speeds_that_one_like_it_hears(kind, air):
    radio = RADIOS[kind](FREQUENCY)
    assert {rate for _, rate in radio.profile.speeds} == {9600, 4800, 2400, 600}
    assert {mode for mode, _ in radio.profile.speeds} == set(nlc.mode_names())
    radio = RADIOS[kind](FREQUENCY, symbol_rate=4800, more_rates=[9600])
    assert {rate for _, rate in radio.profile.speeds} == {4800}


def test_anybodys_signal_is_reported_while_it_is_on_the_channel(air, wait_until):
    def noise_with_carriers(rate, _):
        seconds = np.arange(round(2.4 * rate)) / rate
        noise = np.random.default_rng(1).normal(0, 0.01, 2 * len(seconds)).view(complex)
        beside = (0.6 < seconds) * np.exp(2j * np.pi * 18e3 * seconds)
        within = (abs(seconds - 1.4) < 0.3) * np.exp(2j * np.pi * 3e3 * seconds)
        return (noise + 0.01 * (beside + within)).astype(np.complex64)

    air.incoming.append(noise_with_carriers)
    radio, listener, changes = nlc.usrp_radio(FREQUENCY, more_rates=[]).radio, mock.Mock(), []
    listener.on_occupied = lambda is_occupied: changes.append(radio.receiver.position / 250e3)
    radio.start(listener)
    wait_until(lambda: len(changes) >= 2)
    radio.stop()
    assert 1.1 < changes[0] and 1.7 < changes[1]


@pytest.mark.parametrize(
    "freq, symbol_rate, cautions",
    [
        (28.12e6, 9600, ["13 kHz wide, and US amateur rules allow 2.8 kHz"]),
        (28.12e6, 2000, []),
        (433.92e6, 9600, ["12 kHz in parts of 70 cm"]),
        (433.92e6, 4800, []),
        (144.003e6, 9600, ["reaches beyond 144 to 145.8 MHz"]),
        (869.525e6, 9600, ["duty cycles of 0.1 to 10%"]),
    ],
)
def test_a_transmitter_warns_of_a_band_that_it_does_not_suit(freq, symbol_rate, cautions, air):
    spurs, *news = Bench(nlc.hackrf_radio, freq, symbol_rate).news
    assert len(news) == len(cautions) and all(map(str.__contains__, news, cautions))
    assert not Bench(nlc.hackrf_radio, freq, symbol_rate, listen=True).news


@pytest.mark.parametrize("snr_db, rate", [(25, 9600), (-12, 600)])
def test_stations_on_simulated_radios_find_the_speed_for_their_path(snr_db, rate, wait_until):
    port, flowgraph, status = free_port_pair(), gr.top_block(), blocks.message_debug()
    ann, bob = (nlc.station(name, "web15", adaptive=True) for name in ("M0ABC", "G4XYZ"))
    for station in ann, bob:
        radio = sim.sim_radio(port, snr_db)
        flowgraph.msg_connect(station, "to_radio", radio, "in")
        flowgraph.msg_connect(radio, "out", station, "from_radio")
        flowgraph.msg_connect(radio, "busy", station, "busy")
    flowgraph.msg_connect(ann, "status", status, "store")
    text = np.random.default_rng(1).bytes(400 if snr_db > 0 else 2).hex()
    ann._post(pmt.intern("send"), pdu(text.encode(), to="G4XYZ"))
    flowgraph.start()
    try:
        wait_until(lambda: any(about["state"] != "sent" for _, about in stored(status)))
    finally:
        halt(flowgraph)
    about = stored(status)[-1][1]
    assert (about["state"], about["symbol_rate"]) == ("delivered", rate)
    assert snr_db < 0 or "psk" in about["mode"]


@each_radio
def test_a_turn_in_the_middle_of_a_burst_ends_busy_and_the_next_is_heard(kind, air, wait_until):
    settings = {"amplitude": 0.05, "symbol_rate": 48e3}

    def first_part(rate, tuned_to):
        samples = modulate([bytes(400)], rate, FREQUENCY - tuned_to, **settings)
        return samples[: len(samples) // 4]

    def whole(rate, tuned_to):
        return modulate([PACKET], rate, FREQUENCY - tuned_to, pad_after=80_000, **settings)

    # Without the silence that would end the burst.
    air.idle_samples = 1
    air.incoming += [first_part, whole]
    with Bench(RADIOS[kind], FREQUENCY, symbol_rate=48e3) as bench:
        wait_until(lambda: bench.values("busy"))
        assert bench.values("busy") == [True]
        bench.send(b"Break.")
        wait_until(lambda: bench.heard() and len(bench.values("busy")) == 4)
    assert bench.values("busy") == [True, False, True, False] and bench.heard() == [PACKET]


@each_radio
def test_a_radio_that_vanishes_is_reported_and_retried(kind, air, impatient, wait_until):
    with Bench(RADIOS[kind], FREQUENCY, rx_gain=20) as bench:
        wait_until(lambda: is_listening(air))
        gains = air.sources[0].gains
        air.plugged_in = False
        wait_until(lambda: bench.has_told("it gives no samples"))
        bench.send(b"Anyone?")
        wait_until(bench.refused)
        air.plugged_in = True
        wait_until(lambda: bench.has_told("is back"))
        air.arrive(station_on(FREQUENCY, PACKET))
        wait_until(bench.heard)
    ((content, cause),) = bench.refused()
    assert content == b"Anyone?" and "cannot open" in cause
    assert len(air.sources) > 1 and air.sources[-1].gains == gains


@each_radio
@pytest.mark.parametrize("fault, cause", [("stall", "takes no samples"), ("throw", "the radio")])
def test_a_turn_that_fails_is_reported_and_the_radio_listens_again(
    kind, fault, cause, air, impatient, monkeypatch, wait_until
):
    def broken(*_):
        if fault == "throw":
            raise RuntimeError("the cable is out")
        time.sleep(0.01)
        return 0

    for sink in stand_in_radios.HackRFSink, stand_in_radios.UsrpSink:
        monkeypatch.setattr(sink, "work", broken)
    with Bench(RADIOS[kind], FREQUENCY) as bench:
        bench.send(PACKET)
        assert not air.sinks[0].streaming
        wait_until(lambda: bench.refused() and is_listening(air))
    assert bench.refused()[0][0] == PACKET and cause in bench.refused()[0][1]
    assert bench.radio.unsent == 1


def test_a_driver_that_hangs_as_it_starts_is_left_behind(air, impatient, monkeypatch, wait_until):
    released = threading.Event()
    start = stand_in_radios.Source.start
    monkeypatch.setattr(inner, "HANG_SECONDS", 1)
    monkeypatch.setattr(stand_in_radios.Source, "start", lambda me: released.wait() and start(me))
    with Bench(nlc.usrp_radio, FREQUENCY) as bench:
        wait_until(lambda: bench.has_told("did not start"))
        released.set()
        wait_until(lambda: bench.has_told("is back"))
        wait_until(lambda: air.sources[0].has_streamed and not air.sources[0].streaming)
        air.arrive(station_on(FREQUENCY, PACKET))
        wait_until(bench.heard)


def test_a_stop_in_the_middle_of_a_turn_turns_the_transmitter_off(air, monkeypatch, wait_until):
    monkeypatch.setattr(stand_in_radios.HackRFSink, "work", lambda *_: time.sleep(0.01) or 1)
    with Bench(nlc.hackrf_radio, FREQUENCY) as bench:
        bench.give(PACKET)
        wait_until(lambda: air.sinks and air.sinks[0].streaming)
        assert not bench.radio.wait_sent(0.05)
    assert not air.sinks[0].streaming and bench.radio.unsent == 1


def test_what_cannot_be_sent_is_refused_and_the_next_is_sent(air, wait_until):
    with Bench(nlc.usrp_radio, FREQUENCY) as bench:
        late = pdu(b"Late.", tx_time=0)
        bench.send(b"", bytes(4097), pmt.from_long(1), pdu(b"When?", tx_time="noon"), late, PACKET)
        wait_until(lambda: len(bench.refused()) == 5)
    causes = ["1 to 4096", "1 to 4096", "not a PDU", "tx_time must", "tx_time passed"]
    assert all(words in cause for words, (_, cause) in zip(causes, bench.refused()))
    assert heard_on(FREQUENCY, air.sinks[0], closed_at_once=True) == [PACKET]


def test_no_more_packets_wait_than_the_limit(air, monkeypatch, wait_until):
    monkeypatch.setattr(threaded_radio, "MAX_WAITING", 2)
    with Bench(nlc.usrp_radio, FREQUENCY) as bench:
        bench.give(pdu(b"1", tx_time=1e6), b"2", b"3")
        wait_until(bench.refused)
        assert bench.refused() == [(b"3", "2 packets are waiting already; slow the source")]


def test_a_usrp_listens_until_a_packets_time_and_then_passes_it_on(air, monkeypatch, wait_until):
    with Bench(nlc.usrp_radio, FREQUENCY) as bench:
        assert bench.radio.clock() < 1000
        bench.give(pdu(PACKET, tx_time=(1000, 0.25)))
        air.arrive(station_on(FREQUENCY, b"Meanwhile."))
        wait_until(bench.heard)
        assert not air.sinks[0].has_streamed
        monkeypatch.setattr(bench.radio.radio, "clock", lambda: 1000.2)
        bench.send()
    assert air.sinks[0].burst_times == [(1000, 0.25)]


@each_radio
def test_a_listening_radio_opens_no_transmitter(kind, air, wait_until):
    air.usrp = "receive only"
    with Bench(RADIOS[kind], FREQUENCY, listen=True) as bench:
        bench.send(PACKET)
        wait_until(lambda: bench.refused() and is_listening(air))
    assert bench.refused() == [(PACKET, "this radio only listens")] and not air.sinks


@each_radio
@pytest.mark.parametrize("freq", [0, None, -1e6, float("nan")])
def test_no_radio_is_opened_without_a_frequency(kind, freq, air):
    with pytest.raises(ValueError, match="Set freq"):
        RADIOS[kind](freq)
    assert not air.sources + air.sinks


@pytest.mark.parametrize(
    "kind, freq, cause",
    [
        ("hackrf", 433.92, "covers 1 to 6000 MHz.*write 433.92e6"),
        ("hackrf", 5999.9e6, "would be tuned 600 kHz from freq"),
        ("usrp", 433.92, "covers 42 to 6008 MHz.*write 433.92e6"),
        ("usrp", 14.1e6, "covers 42 to 6008 MHz, and freq is 14100000 Hz$"),
    ],
)
def test_a_frequency_that_the_radio_lacks_is_refused(kind, freq, cause, air):
    with pytest.raises(ValueError, match=cause):
        RADIOS[kind](freq)
    assert not air.sinks


@each_radio
def test_a_radio_that_tunes_elsewhere_is_refused(kind, air):
    air.mistuning = 5e3
    with pytest.raises(ValueError, match="and tuned to"):
        RADIOS[kind](FREQUENCY)


def test_a_hackrf_that_tunes_elsewhere_for_a_turn_does_not_transmit(air, wait_until):
    with Bench(nlc.hackrf_radio, FREQUENCY) as bench:
        air.mistuning = 5e3
        bench.send(PACKET)
        wait_until(bench.refused)
    assert "and tuned to" in bench.refused()[0][1] and not air.sinks[0].has_streamed


@pytest.mark.parametrize(
    "periods, underruns",
    [([0] * 20 + [15.5], False), ([0] * 20 + [16.5], True), ([0] * 20 + [1.5] * 40, True)],
    ids=["a pause that the ring covers", "a longer one", "always a little slow"],
)
def test_an_underrun_is_reckoned_from_the_times_of_the_buffers(periods, underruns):
    ring = hackrf_turn.RingLevel()
    in_time = [ring.add(now) for now in np.cumsum(periods) * hackrf_turn.BUFFER_SECONDS]
    assert all(in_time[1:]) != underruns


def test_the_stand_ins_offer_no_call_that_the_real_bindings_lack():
    """Importing them looks for no device."""
    from gnuradio import soapy, uhd

    for stand_in, real_blocks in [
        (stand_in_radios.SoapySettings, [soapy.source, soapy.sink]),
        (stand_in_radios.UhdSettings, [uhd.usrp_source, uhd.usrp_sink]),
    ]:
        calls = {name for name in vars(stand_in) if name.startswith(("get_", "set_"))}
        assert len(calls) > 8 and all(calls <= set(dir(block)) for block in real_blocks)


UNPLUGGED_USRP = f"""
import time
import gnuradio
from gnuradio import blocks, gr, nlc
from gnuradio.nlc.radios import inner
from link_helpers import post
from stand_in_radios import Air

air, inner.STALL_POLLS = Air(), 3
gnuradio.uhd = air.modules()["uhd"]
flowgraph, radio = gr.top_block(), nlc.usrp_radio({FREQUENCY})
flowgraph.msg_connect(radio, "out", blocks.message_debug(), "store")
flowgraph.start()
while not air.sources[0].streaming:
    time.sleep(0.01)
air.commands_throw, air.plugged_in = True, False
post(radio, [b"Anyone?"], then_end=False)
flowgraph.wait()
time.sleep(0.1)
print(radio.failed, radio.unsent)
"""


def test_a_usrp_whose_commands_throw_ends_its_block_and_does_not_abort_the_program(root):
    program = [sys.executable, "-c", UNPLUGGED_USRP]
    done = subprocess.run(program, cwd=root / "tests/python", capture_output=True, timeout=120)
    assert (done.returncode, done.stdout) == (0, b"True 1\n"), done.stderr
    assert b"lost the USRP" in done.stderr and b"start the program anew" in done.stderr


@pytest.mark.parametrize(
    "kind, settings, cause",
    [
        ("usrp", {"tx_gain": 10}, "tx_gain is -20 to 0"),
        ("usrp", {"rx_gain": 32}, "rx_gain is 0 to 6"),
        ("usrp", {"rx_antenna": "RX2"}, "no port RX2, only: A, B"),
        ("usrp", {"mode": "loud"}, "robust"),
        ("hackrf", {"tx_gain": 48}, "tx_gain is 0 to 47"),
        ("hackrf", {"tuning_offset": 1e6}, "filter passes 875 kHz"),
        ("hackrf", {"symbol_rate": 50, "max_freq_offset": 500}, "cannot send at this symbol_rate"),
    ],
)
def test_a_setting_that_the_radio_lacks_is_refused(kind, settings, cause, air):
    air.usrp = "narrow gains"
    with pytest.raises(ValueError, match=cause):
        RADIOS[kind](FREQUENCY, **settings)


@pytest.mark.parametrize(
    "kind, hint", [("hackrf", "soapysdr-module-hackrf"), ("usrp", "uhd_images_downloader")]
)
def test_a_radio_that_is_not_found_gets_a_hint_and_leaves_no_recording(kind, hint, air, tmp_path):
    air.plugged_in = False
    with pytest.raises(RuntimeError, match=hint):
        RADIOS[kind](FREQUENCY, record=tmp_path / "r")
    assert not list(tmp_path.glob("r.*"))


@pytest.mark.parametrize(
    "kind, receiving, sending",
    [
        ("hackrf", {"AMP": 0, "LNA": 40, "VGA": 62}, {"AMP": 0, "VGA": 12}),
        ("usrp", {"": 76}, {"": 12.25}),
    ],
)
def test_gains_change_while_it_runs_and_a_wrong_one_is_ignored(
    kind, receiving, sending, air, wait_until
):
    with Bench(RADIOS[kind], FREQUENCY) as bench:
        wait_until(lambda: is_listening(air))
        bench.radio.set_rx_share(1)
        assert air.sources[0].gains == receiving
        bench.radio.set_tx_gain(12.25)
        bench.radio.set_tx_gain(200)
        bench.send(b"Hi")
    assert air.sinks[0].gains == sending and bench.has_told("tx_gain is 0 to")


@each_radio
def test_a_recording_has_a_capture_for_each_turn_and_replays(kind, air, tmp_path, wait_until):
    air.incoming += [station_on(FREQUENCY, b"Before."), station_on(FREQUENCY, b"After.")]
    with Bench(RADIOS[kind], FREQUENCY, record=tmp_path / "r") as bench:
        wait_until(bench.heard)
        bench.send(b"Hi")
        wait_until(lambda: len(bench.heard()) == 2)
    captures = json.loads((tmp_path / "r.sigmf-meta").read_text())["captures"]
    assert len(captures) >= 2 and captures[-1]["core:frequency"] == FREQUENCY
    assert not bench.radio.failed and replayed(tmp_path / "r")[1] == [b"Before.", b"After."]
    with pytest.raises(FileExistsError):
        RADIOS[kind](FREQUENCY, record=tmp_path / "r")


def test_a_recording_that_cannot_be_written_does_not_stop_the_radio(air, tmp_path, wait_until):
    (tmp_path / "gone").mkdir()
    bench = Bench(nlc.usrp_radio, FREQUENCY, record=tmp_path / "gone/r")
    (tmp_path / "gone").rmdir()
    with bench:
        wait_until(lambda: bench.has_told("ends here"))
        air.arrive(station_on(FREQUENCY, PACKET))
        wait_until(bench.heard)
    assert bench.radio.failed


def test_a_radio_outlasts_its_feeder_the_collector_and_a_restart(air, tmp_path, wait_until):
    flowgraph, heard = gr.top_block(), blocks.message_debug()
    radio = nlc.usrp_radio(FREQUENCY)
    flowgraph.msg_connect(nlc.text_source(text_file(tmp_path / "t", ["Hi"])), "out", radio, "in")
    flowgraph.msg_connect(radio, "out", heard, "store")
    del radio
    gc.collect()
    for count in 1, 2:
        flowgraph.start()
        wait_until(lambda: air.sinks[0].has_streamed and is_listening(air))
        air.arrive(station_on(FREQUENCY, PACKET))
        wait_until(lambda: heard.num_messages() == count)
        halt(flowgraph)


def test_a_program_that_fails_with_its_radio_running_exits_with_its_own_error():
    program = f"""
from gnuradio import gr, nlc
from gnuradio.nlc.radios.sim import sim_radio
flowgraph, radio = gr.top_block(), sim_radio({free_port_pair()})
flowgraph.msg_connect(radio, "out", nlc.text_sink(), "in")
flowgraph.start()
radio.wait_sent()
raise SystemExit(7)
"""
    assert subprocess.run([sys.executable, "-c", program], timeout=120).returncode == 7


@pytest.mark.parametrize("mode", ["steady", "robust", "fast"])
def test_simulated_radios_hear_a_burst_with_nothing_after_it(mode, wait_until):
    port = free_port_pair()
    with Bench(sim.sim_radio, port, mode=mode) as ann, Bench(sim.sim_radio, port, 12) as bob:
        began = time.monotonic()
        ann.send(PACKET)
        assert time.monotonic() - began >= nlc.burst_tx.airtime(len(PACKET), mode)
        wait_until(lambda: bob.heard() and len(bob.values("busy")) == 2)
        bob.send(b"Roger.")
        wait_until(ann.heard)
        with pytest.raises(OSError, match="choose another port"):
            sim.sim_radio(port)
    ((content, figures),) = stored(bob.stores["out"])
    assert (content, figures["mode"], bob.values("busy")) == (PACKET, mode, [True, False])
    assert figures["snr_db"] == pytest.approx(12, abs=2)
    assert figures["freq_offset"] == pytest.approx(8000, abs=50)
    assert ann.heard() == [b"Roger."]


def test_a_simulated_burst_that_is_cut_off_does_not_leave_the_channel_busy(wait_until):
    port = free_port_pair()
    with Bench(sim.sim_radio, port, 20) as bench:
        with socket.create_connection((sim.HOST, port)) as peer:
            peer.sendall(modulate([bytes(200)], 96e3).tobytes()[:80_003])
        wait_until(lambda: len(bench.values("busy")) == 2)
    assert bench.values("busy") == [True, False] and not bench.heard()


def test_a_simulated_radio_says_that_nobody_listens(monkeypatch, wait_until):
    monkeypatch.setattr(sim, "PEER_WAIT_SECONDS", 0.1)
    with Bench(sim.sim_radio, free_port_pair()) as bench:
        bench.send(PACKET)
        wait_until(bench.refused)
    assert "nobody is listening" in bench.refused()[0][1]


def test_a_raw_recording_is_replayed_to_its_last_packet_and_the_flowgraph_ends(tmp_path):
    packets = [b"%d" % number for number in range(20)]
    samples = modulate(packets, 250e3, offset=-60e3).view(np.float32)
    (samples * 100 + 128).astype("u1").tofile(tmp_path / "capture.bin")
    with pytest.raises(Undescribed):
        nlc.recording_radio(tmp_path / "capture.bin")
    described = {"samp_rate": 250e3, "datatype": "cu8", "center_freq": FREQUENCY + 60e3}
    bench, heard = replayed(tmp_path / "capture.bin", FREQUENCY, **described)
    assert heard == packets and bench.radio.ended and not bench.radio.failed


def test_an_archive_is_replayed_at_each_rate_and_past_a_recording_that_cannot_be(tmp_path):
    write_recording(tmp_path / "a", modulate([b"First."], 48e3), 48e3)
    write_recording(tmp_path / "b", np.zeros(10, np.complex64), 8000)
    write_recording(tmp_path / "c", modulate([b"Last."], 250e3))
    with tarfile.open(tmp_path / "all.sigmf", "w") as archive:
        for path in tmp_path.glob("?.sigmf-*"):
            archive.add(path, f"all/{path.name}")
    bench, heard = replayed(tmp_path / "all.sigmf")
    assert heard == [b"First.", b"Last."] and bench.radio.ended
    assert bench.radio.failed and bench.has_told("all/b.sigmf-data")
    with pytest.raises(ValueError, match="b.sigmf-data: samp_rate"):
        nlc.recording_radio(tmp_path / "b")


@pytest.mark.parametrize("kind", [*RADIOS, "sim"])
def test_a_station_on_each_radio_gets_a_message_confirmed(kind, air, wait_until):
    Air(air)
    if kind == "sim":
        port = free_port_pair()
        radios = [sim.sim_radio(port), sim.sim_radio(port)]
    else:
        radios = [RADIOS[kind](FREQUENCY, device=device) for device in ("", PEER)]
    flowgraph, status, shown = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    # So long a timeout leaves no room for a repeat to make up for a burst's lost tail.
    settings = {"model": "web15", "turnaround": radios[0].turnaround, "ack_timeout": 1000}
    ann, bob = nlc.station("M0ABC", **settings), nlc.station("G4XYZ", **settings)
    for station, radio in zip((ann, bob), radios):
        flowgraph.msg_connect(station, "to_radio", radio, "in")
        flowgraph.msg_connect(radio, "out", station, "from_radio")
        flowgraph.msg_connect(radio, "busy", station, "busy")
    flowgraph.msg_connect(ann, "status", status, "store")
    flowgraph.msg_connect(bob, "received", shown, "store")
    ann._post(pmt.intern("send"), pdu(PACKET, to="G4XYZ"))
    flowgraph.start()
    try:
        wait_until(lambda: status.num_messages() == 2 and shown.num_messages())
    finally:
        halt(flowgraph)
    assert [(about["state"], about["tries"]) for _, about in stored(status)] == [
        ("sent", 1),
        ("delivered", 1),
    ]
    assert [(text, about["from"]) for text, about in stored(shown)] == [(PACKET, "M0ABC")]


def test_a_station_on_a_recording_shows_all_of_it_and_ends(tmp_path):
    texts = [f"Message number {number}." for number in range(10)]
    frames = [nlc.encode(text, "web15") for text in texts]
    radio = nlc.recording_radio(write_recording(tmp_path / "r", modulate(frames, 48e3), 48e3))
    flowgraph, station = gr.top_block(), nlc.station("", "web15")
    flowgraph.msg_connect(station, "to_radio", radio, "in")
    flowgraph.msg_connect(radio, "out", station, "from_radio")
    flowgraph.msg_connect(radio, "busy", station, "busy")
    flowgraph.msg_connect(station, "received", nlc.text_sink(tmp_path / "shown"), "in")
    run_to_end(flowgraph)
    assert (tmp_path / "shown").read_text().splitlines() == texts


def test_companion_writes_a_script_that_makes_each_radio(air, tmp_path):
    def block(name, kind, **parameters):
        return {"name": name, "id": kind, "parameters": parameters, "states": {}}

    path = write_recording(tmp_path / "r", np.zeros(10, np.complex64))
    shares = {"gain_unit": "share", "tx_gain": "gain", "rx_gain": "gain"}
    radios = [
        block("hackrf", "nlc_hackrf_radio", freq="433.92e6", rx_gain="40 * gain"),
        block("usrp", "nlc_usrp_radio", freq="433.92e6"),
        block("shared", "nlc_usrp_radio", freq="433.92e6", **shares),
        block("recording", "nlc_recording_radio", path=str(path)),
    ]
    flowgraph = {
        "options": {"parameters": {"id": "radios", "generate_options": "no_gui"}, "states": {}},
        "blocks": [block("gain", "variable", value="0.5"), block("sink", "nlc_text_sink"), *radios],
        "connections": [[radio["name"], "out", "sink", "in"] for radio in radios],
        "metadata": {"file_format": 1},
    }
    (tmp_path / "radios.grc").write_text(yaml.safe_dump(flowgraph))
    subprocess.run(["grcc", "-o", tmp_path, tmp_path / "radios.grc"], check=True)
    made = runpy.run_path(str(tmp_path / "radios.py"))["radios"]()
    assert [radio.rx_gain for radio in (made.hackrf, made.usrp, made.shared)] == [20, 32, 38]
    made.set_gain(1)
    assert (made.hackrf.rx_gain, made.shared.rx_gain, made.shared.tx_gain) == (40, 76, 89.75)
    assert made.recording.receive_rate == 250e3
