"""The sound card's signal, its settings, and WAV files."""

import struct
import subprocess
import sys
import wave

import numpy as np
import pmt
import pytest
import yaml
from audio_paths import RATE, AudioPath, emphasis, room, voice_filter
from block_helpers import pdu, received, run_to_end, text_file
from gnuradio import blocks, gr, nlc
from nlc_core import AudioReceiver, audio_speeds
from nlc_core.audio.meter import Meter
from nlc_core.audio.radio import AudioRadio
from nlc_core.audio.spectrum import SpectrumFeed
from nlc_core.audio.transmission import Transmission
from nlc_core.wav.reader import Audio

LINES = ["The river is rising slowly.", "The road is still open."]
PACKETS = [line.encode() for line in LINES]


def written(folder, lines=LINES, **settings):
    """The audio of a flowgraph that sends the lines to a file, and ends."""
    flowgraph, path = gr.top_block(), folder / "sent.wav"
    source = nlc.text_source(text_file(folder / "lines.txt", lines))
    flowgraph.msg_connect(source, "out", nlc.audio_radio(wav_out=path, **settings), "in")
    run_to_end(flowgraph)
    with wave.open(str(path)) as file:
        assert file.getparams()[:3] == (1, 2, RATE)
        return np.frombuffer(file.readframes(file.getnframes()), "<i2") / 32767


def heard(path, port="out", **settings):
    flowgraph, store = gr.top_block(), blocks.message_debug()
    flowgraph.msg_connect(nlc.audio_radio(wav_in=path, **settings), port, store, "store")
    run_to_end(flowgraph)
    return received(store)


def packets_in(path, **settings):
    return [packet for packet, _ in heard(path, **settings)]


def stored(audio, kind):
    if kind == "i3":
        return (audio * 2**31).astype("<i4").reshape(-1, 1).view("u1")[:, 1:].tobytes()
    scale = {"u1": 127, "i2": 2**15 - 1}.get(kind, 1)
    return (audio * scale + 128 * (kind == "u1")).astype(f"<{kind}").tobytes()


def save(folder, audio, rate=RATE, kind="i2", extensible=False, code=None):
    """`audio` has a column for each channel, if there are several."""
    channels, width = audio.size // len(audio), int(kind[1])
    code = code or (3 if kind[0] == "f" else 1)
    layout = struct.pack(
        "<HIIHH", channels, rate, rate * channels * width, channels * width, 8 * width
    )
    head = struct.pack("<H", 0xFFFE if extensible else code) + layout
    if extensible:
        head += struct.pack("<HHIH14x", 22, 8 * width, 0, code)
    chunks = {b"fmt ": head, b"LIST": b"INFO", b"data": stored(audio, kind)}
    body = b"".join(name + struct.pack("<I", len(part)) + part for name, part in chunks.items())
    path = folder / "Aufnahme für dich.WAV"
    path.write_bytes(b"RIFF" + struct.pack("<I", len(body) + 4) + b"WAVE" + body)
    return path


@pytest.fixture(scope="module")
def audio(tmp_path_factory):
    return written(tmp_path_factory.mktemp("audio"))


@pytest.mark.parametrize("mode", ["steady", "robust", "fast"])
@pytest.mark.parametrize("settings", [{}, {"symbol_rate": 1777}, {"center": 1110, "lsb": True}])
def test_all_but_a_thousandth_of_the_power_is_inside_300_to_2700_hz(tmp_path, mode, settings):
    audio = written(tmp_path, mode=mode, **settings)
    power, hertz = np.abs(np.fft.rfft(audio)) ** 2, np.fft.rfftfreq(len(audio), 1 / RATE)
    assert power[(hertz < 300) | (hertz > 2700)].sum() < 1e-3 * power.sum()


def test_a_transmission_is_a_lead_in_a_burst_and_a_silent_tail_below_the_level(tmp_path):
    audio = written(tmp_path, LINES[:1], lead_in=0.5, tail=0.2, level=0.25)
    airtime = nlc.burst_tx.airtime(len(PACKETS[0]), "robust", 1200)
    assert len(audio) / RATE == pytest.approx(0.5 + airtime + 0.2, abs=1e-3)
    assert 0.24 < np.abs(audio).max() <= 0.2501
    lead_in = audio[RATE // 100 : RATE // 2 - RATE // 100].reshape(-1, RATE // 100)
    assert lead_in.std(axis=1).min() > 0.16
    assert not audio[-RATE // 5 :].any()


def test_the_lead_in_leaves_the_burst_clean(tmp_path, audio):
    assert [metadata["snr_db"] > 30 for _, metadata in heard(save(tmp_path, audio))] == [True] * 2


@pytest.mark.parametrize(
    "response, mistuning",
    [
        (voice_filter() ** 2, 50),
        (voice_filter() ** 2, -290),
        (voice_filter() * emphasis(1), 0),
        (voice_filter() * emphasis(-1), 0),
        (room(np.random.default_rng(1), direct_db=0), 0),
    ],
    ids=["ssb", "ssb far off", "pre-emphasis", "de-emphasis", "room"],
)
def test_packets_cross_a_radio_or_a_room_with_a_clock_error(tmp_path, audio, response, mistuning):
    path = AudioPath(response / 2, mistuning, ppm=100, noise=0.05)
    packets, figures = zip(*heard(save(tmp_path, path.carry(audio))))
    assert list(packets) == PACKETS
    assert figures[0]["freq_offset"] == pytest.approx(mistuning, abs=2)


def test_lsb_undoes_the_mirror_between_the_two_sidebands(tmp_path, audio):
    def swapped(path, **settings):
        return [metadata["iq_swapped"] for _, metadata in heard(path, **settings)]

    written(tmp_path, lsb=True)
    assert swapped(tmp_path / "sent.wav") == [True, True]
    assert swapped(tmp_path / "sent.wav", lsb=True) == [False, False]


@pytest.mark.parametrize(
    "rate, kind, gains, extensible",
    [
        (8000, "u1", [1], False),
        (44100, "i2", [1, -1], False),
        (16000, "i3", [0, 0, 1], True),
        (96000, "f4", [32768], True),
        (32000, "f8", [1e-4], False),
    ],
)
def test_wav_files_are_read_as_people_record_them(tmp_path, audio, rate, kind, gains, extensible):
    times = np.arange(0, len(audio), RATE / rate)
    resampled = np.interp(times, np.arange(len(audio)), audio)
    path = save(tmp_path, np.outer(resampled, gains), rate, kind, extensible)
    assert packets_in(path) == PACKETS


@pytest.mark.parametrize("other", ["noise", "a weaker copy", "a ruined copy", "another station"])
def test_each_packet_on_either_channel_is_heard_once(tmp_path, audio, other):
    noise, wanted = np.random.default_rng(1).normal(0, 0.2, len(audio)), PACKETS
    ruined = np.where(np.arange(len(audio)) % (len(audio) // 2) < 0.54 * RATE, audio, 3 * noise)
    left = {"noise": noise, "a weaker copy": noise / 4 - audio, "a ruined copy": ruined}.get(other)
    if left is None:
        left = np.zeros(len(audio))
        sent = written(tmp_path, ["Hello."])
        left[RATE // 10 : RATE // 10 + len(sent)], wanted = sent, [b"Hello.", *PACKETS]
    flowgraph, store = gr.top_block(), blocks.message_debug()
    radio = nlc.audio_radio(wav_in=save(tmp_path, np.stack([left, audio / 20], axis=1)))
    for port in "out", "error":
        flowgraph.msg_connect(radio, port, store, "store")
    run_to_end(flowgraph)
    assert sorted(packet for packet, _ in received(store)) == sorted(wanted)


def test_samples_that_are_not_numbers_cost_no_packet(tmp_path, audio):
    damaged = audio.copy()
    damaged[[100, 20_000, 30_000]] = np.nan, np.inf, 1e38
    assert packets_in(save(tmp_path, np.outer(damaged, [1, 1]), kind="f4")) == PACKETS


def test_a_burst_at_the_very_end_of_a_file_is_heard(tmp_path, audio):
    assert packets_in(save(tmp_path, np.trim_zeros(audio))) == PACKETS


def test_a_file_that_is_cut_off_gives_what_it_has_and_reports_the_rest(tmp_path):
    audio = written(tmp_path, [LINES[0], "x" * 64])
    path = save(tmp_path, audio[: 2 * RATE])
    path.write_bytes(path.read_bytes()[:-1])
    assert packets_in(path) == PACKETS[:1]
    assert [metadata["payload_bytes"] for _, metadata in heard(path, "error")] == [64]


def test_a_file_whose_length_was_never_filled_in_is_read(tmp_path, audio):
    path = save(tmp_path, audio)
    head, name, rest = path.read_bytes().partition(b"data")
    path.write_bytes(head + name + bytes(4) + rest[4:])
    assert packets_in(path) == PACKETS


def test_a_file_without_samples_ends_the_flowgraph(tmp_path):
    path = save(tmp_path, np.zeros(1))
    path.write_bytes(path.read_bytes()[:-2])
    assert packets_in(path) == []


def test_a_file_that_cannot_be_read_is_refused_with_the_cause(tmp_path):
    def cause(path):
        with pytest.raises((ValueError, OSError)) as refusal:
            nlc.audio_radio(wav_in=path)
        return str(refusal.value)

    assert "No such file" in cause(tmp_path / "none.wav")
    assert "Is a directory" in cause(tmp_path)
    assert "not a WAV file" in cause(text_file(tmp_path / "song.wav", ["ID3"]))
    assert "without compression" in cause(save(tmp_path, np.zeros(9), kind="u1", code=0x1234))
    assert "samples a second, not 4000" in cause(save(tmp_path, np.zeros(9), rate=4000))
    assert "at 0 Hz" in cause(path := save(tmp_path, np.zeros(9), rate=0))
    path.write_bytes(path.read_bytes()[:25])
    assert "cut off" in cause(path)


@pytest.mark.parametrize("setting", ["wav_out", "record"])
def test_no_file_is_replaced(tmp_path, setting):
    path = text_file(tmp_path / "mine.wav", ["mine"])
    with pytest.raises(FileExistsError, match="exists already"):
        nlc.audio_radio(**{setting: path})
    assert path.read_text() == "mine\n"


def test_what_cannot_be_written_leaves_by_error_with_its_cause(tmp_path):
    flowgraph, store = gr.top_block(), blocks.message_debug()
    radio = nlc.audio_radio(wav_out=tmp_path / "late.wav", max_transmit=5)
    text_file(tmp_path / "late.wav", ["mine"])
    flowgraph.msg_connect(radio, "error", store, "store")
    for packet in b"", bytes(500), b"fine":
        radio._post(pmt.intern("in"), pdu(packet))
    radio.transmitter._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    run_to_end(flowgraph)
    causes = {packet: metadata["error"] for packet, metadata in received(store)}
    assert "1 to 4096" in causes[b""] and "max_transmit" in causes[bytes(500)]
    assert "File exists" in causes[b"fine"] and radio.unsent == 3
    assert (tmp_path / "late.wav").read_text() == "mine\n"


def test_a_station_writes_a_file_that_another_reads_and_both_flowgraphs_end(tmp_path):
    def run(station, radio, *more):
        flowgraph = gr.top_block()
        flowgraph.msg_connect(station, "to_radio", radio, "in")
        flowgraph.msg_connect(radio, "out", station, "from_radio")
        flowgraph.msg_connect(radio, "busy", station, "busy")
        flowgraph.msg_connect(*more)
        run_to_end(flowgraph)

    path, store = tmp_path / "bulletin.wav", blocks.message_debug()
    source = nlc.text_source(text_file(tmp_path / "lines.txt", LINES))
    sender, listener = nlc.station("M0ABC", "web15"), nlc.station("", "web15")
    run(sender, nlc.audio_radio(wav_out=path), source, "out", sender, "send")
    run(listener, nlc.audio_radio(wav_in=path), listener, "received", store, "store")
    assert [(text, metadata["from"]) for text, metadata in received(store)] == [
        (packet, "M0ABC") for packet in PACKETS
    ]


def test_the_spectrum_has_the_centre_at_0_hz(tmp_path):
    flowgraph, store = gr.top_block(), blocks.message_debug()
    tone = 0.5 * np.sin(2 * np.pi * 2000 / RATE * np.arange(3 * RATE))
    radio = nlc.audio_radio(wav_in=save(tmp_path, tone))
    flowgraph.msg_connect(radio, "spectrum", store, "store")
    run_to_end(flowgraph)
    piece = store.get_message(0) if store.num_messages() else None
    piece = piece or store.delete_head_nowait(pmt.intern("store"))
    power = np.abs(np.fft.fft(pmt.c32vector_elements(pmt.cdr(piece))))
    assert np.fft.fftfreq(1024, 1 / radio.receive_rate)[power.argmax()] == 500


@pytest.mark.parametrize("rate", [8000, 11025, 44100, 192000])
def test_the_spectrum_has_true_frequencies_and_no_gaps_at_any_rate(rate):
    feed, tone = SpectrumFeed(rate, 1000), np.sin(2 * np.pi * 2625 / rate * np.arange(rate))
    pieces = [piece for part in np.array_split(tone, 9) for piece in feed.pieces(part)]
    steps = np.concatenate(pieces)[1:] / np.concatenate(pieces)[:-1]
    assert len(pieces) == 7 and np.abs(pieces) == pytest.approx(1, abs=0.01)
    assert np.angle(steps) * 8000 / (2 * np.pi) == pytest.approx(1625, abs=5)


def test_a_silent_input_is_warned_of_but_not_the_silence_between_bursts():
    def warnings_in(*stretches):
        news = []
        meter = Meter(news.append)
        for seconds, peak in stretches:
            for _ in range(seconds):
                meter.measure(Audio(1000, 0.1 + peak * np.resize([[0, 1], [0, -1]], (1000, 2))))
        return ["silent" in line for line in news]

    assert warnings_in((60, 0)) == warnings_in((60, 0.01), (10, 0)) == [True]
    assert warnings_in((60, 0.001)) == warnings_in((2, 0), (3, 0.5), (60, 0)) == []


@pytest.mark.parametrize("symbol_rate", [1200 / 2**halvings for halvings in range(7)])
@pytest.mark.parametrize("max_transmit", [None, 120])
def test_the_mtu_and_max_transmit_suit_the_rate_and_each_other(tmp_path, symbol_rate, max_transmit):
    path = tmp_path / "sent.wav"
    radio = AudioRadio(symbol_rate=symbol_rate, max_transmit=max_transmit, wav_out=path)
    mtu = radio.profile.mtu
    radio.check(bytes(mtu if max_transmit else max(mtu, 128)))
    assert mtu >= 48 and nlc.burst_tx.airtime(mtu, "robust", symbol_rate) <= (max_transmit or 100)


def test_a_packet_may_name_its_own_waveform(tmp_path):
    named = {"mode": "fast", "symbol_rate": 300, "frequency": 2200}
    packet = type("Named", (bytes,), named)(b"hi")
    burst = AudioRadio(wav_out=tmp_path / "sent.wav").burst_of(packet)
    receiver = AudioReceiver(12000)
    events = receiver.receive(Transmission().sound([burst], 12000).samples) + receiver.flush()
    (reception,) = (event.reception for event in events if event.kind == "burst")
    assert {name: reception[name] for name in named} == pytest.approx(named, abs=1)


@pytest.mark.parametrize("center", [400, 2600])
def test_every_speed_can_be_sent_wherever_the_radio_or_the_packet_is_centred(tmp_path, center):
    radio = AudioRadio("", "", 75, center=center, max_freq_offset=50, wav_out=tmp_path / "sent.wav")
    for mode, symbol_rate in audio_speeds():
        named = {"mode": mode, "symbol_rate": symbol_rate, "frequency": 3 * center - 3000}
        waveform = radio.burst_of(type("Named", (bytes,), named)(b"hi")).waveform
        assert abs(waveform.center - 1500) + waveform.width / 2 <= 1200.001


def test_one_file_is_answered_into_another_and_the_flowgraph_ends(tmp_path, audio):
    flowgraph, passing = gr.top_block(), nlc.encoder("nybble")
    radio = nlc.audio_radio(wav_in=save(tmp_path, audio), wav_out=tmp_path / "sent.wav")
    flowgraph.msg_connect(radio, "out", passing, "in")
    flowgraph.msg_connect(passing, "out", radio, "in")
    run_to_end(flowgraph)
    assert len(packets_in(tmp_path / "sent.wav")) == 2 and not (radio.listen or radio.failed)


def test_a_flowgraph_from_companion_writes_a_file(tmp_path):
    def block(name, kind, **parameters):
        return {"name": name, "id": kind, "parameters": parameters, "states": {"state": "enabled"}}

    options = {"id": "to_wav", "generate_options": "no_gui", "run_options": "run"}
    flowgraph = {
        "options": {"parameters": options, "states": {"state": "enabled"}},
        "blocks": [
            block("lines", "nlc_text_source", path=str(text_file(tmp_path / "lines.txt", LINES))),
            block("radio", "nlc_audio_radio", wav_out=str(tmp_path / "sent.wav")),
        ],
        "connections": [["lines", "out", "radio", "in"]],
        "metadata": {"file_format": 1},
    }
    (tmp_path / "to_wav.grc").write_text(yaml.safe_dump(flowgraph))
    subprocess.run(["grcc", "-o", tmp_path, tmp_path / "to_wav.grc"], check=True)
    subprocess.run([sys.executable, tmp_path / "to_wav.py"], check=True, timeout=120)
    assert packets_in(tmp_path / "sent.wav") == PACKETS


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"symbol_rate": 9600}, "the most is 1777"),
        ({"symbol_rate": 1778}, "do not fit in 300 to 2700"),
        ({"center": 1000}, "the most is 1037"),
        ({"center": 3000}, "center must be"),
        ({"symbol_rate": float("nan")}, "symbol_rate must be"),
        ({"max_freq_offset": 20e3}, "max_freq_offset must be 0 to 690"),
        ({"mode": "quick"}, "quick"),
        ({"level": 50}, "level must be"),
        ({"lead_in": -1}, "lead_in must be"),
        ({"tail": float("inf")}, "tail must be"),
        ({"max_transmit": 0}, "max_transmit must be"),
        ({"buffer": 0}, "buffer must be"),
        ({"ptt": "rts"}, "ptt must be"),
        ({"listen": True}, "only listens"),
        ({"record": "heard.wav"}, "record saves"),
    ],
)
def test_a_bad_setting_is_refused_by_name(tmp_path, settings, cause):
    with pytest.raises(ValueError, match=cause):
        nlc.audio_radio(wav_out=tmp_path / "sent.wav", **settings)
    assert not (tmp_path / "sent.wav").exists()
