import json
import shutil
import struct
import tarfile
import wave
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.nlc.radios.inner import ChannelSink
from gnuradio.nlc.radios.receiver import ChannelReceiver
from gnuradio.nlc.recordings import Overrides, Player, Recorder, open_recordings, sample_type

RATE = 48_000
CENTER = 433.92e6
SAMPLES = np.random.default_rng(1).uniform(-0.9, 0.9, 2000).astype(np.float32).view(np.complex64)
WHOLE_BYTES = ["f32", "f64", "i32", "i16", "u32", "u16"]
DATATYPES = ["ci8", "cu8"] + [f"c{kind}_{order}" for kind in WHOLE_BYTES for order in ("le", "be")]


def stored_as(datatype, samples=SAMPLES):
    number, _, order = datatype[1:].partition("_")
    kind, bits = number[0], int(number[1:])
    values = samples.view(np.float32).astype(float)
    if kind != "f":
        values = np.round(values * 2 ** (bits - 1) + (2**bits - 1) / 2 * (kind == "u"))
    return values.astype(f"{'>' if order == 'be' else '<'}{kind}{bits // 8}").tobytes()


def write_sigmf(name, data, datatype="cf32_le", captures=(), **fields):
    def core(pairs):
        return {f"core:{key}": value for key, value in pairs.items()}

    description = core({"datatype": datatype, "sample_rate": RATE} | fields)
    meta = {"global": description, "captures": [core(capture) for capture in captures]}
    name.parent.mkdir(exist_ok=True)
    name.with_suffix(".sigmf-meta").write_text(json.dumps(meta))
    (name.parent / fields.get("dataset", f"{name.name}.sigmf-data")).write_bytes(data)
    return name


def chunk(name, content, length=None):
    head = name + struct.pack("<I", len(content) if length is None else length)
    return head + content + bytes(len(content) % 2)


def format_chunk(code=1, bits=16, channels=2, extension=b""):
    size = channels * bits // 8
    fields = struct.pack("<HHIIHH", code, channels, RATE, RATE * size, size, bits)
    return chunk(b"fmt ", fields + extension)


def write_wav(path, *chunks, magic=b"RIFF"):
    path.write_bytes(chunk(magic, b"WAVE" + b"".join(chunks)))
    return path


def run(player):
    return np.concatenate(list(player.pieces()))


def played(name, freq=None, **overrides):
    (recording,) = open_recordings(name, Overrides(**overrides))
    assert recording.samp_rate == RATE
    return run(Player(recording, freq))


def assert_same(samples, expected=SAMPLES, bits=16):
    np.testing.assert_allclose(samples, expected, rtol=0, atol=1.5 / 2**bits)


def shifted(samples, hertz):
    return (samples * np.exp(2j * np.pi * hertz / RATE * np.arange(len(samples)))).astype("c8")


@pytest.mark.parametrize("datatype", DATATYPES)
def test_every_complex_datatype_is_read(tmp_path, datatype):
    name = write_sigmf(tmp_path / "r", stored_as(datatype), datatype)
    assert_same(played(name), bits=8 if datatype.endswith("8") else 16)


def test_the_offset_of_unsigned_samples_does_not_become_a_tone(tmp_path):
    silence = bytes([127, 128, 128, 127] * 500)
    name = write_sigmf(tmp_path / "r", silence, "cu8", [{"frequency": CENTER}])
    assert np.abs(played(name, CENTER + 5000)).max() < 0.01


def test_headers_and_a_trailer_are_skipped_in_a_dataset_with_its_own_name(tmp_path):
    data = b"HEAD!" + SAMPLES[:300].tobytes() + b"MID" + SAMPLES[300:].tobytes() + bytes(range(20))
    captures = [{"sample_start": 0, "header_bytes": 5}, {"sample_start": 300, "header_bytes": 3}]
    write_sigmf(tmp_path / "r", data, captures=captures, dataset="r.dat", trailing_bytes=20)
    for name in "r", "r.sigmf-meta", "r.dat":
        assert_same(played(tmp_path / name))


@pytest.mark.parametrize("offset, starts", [(0, [10, 400]), (5000, [5000, 5400]), (0, [0, 9999])])
def test_no_sample_is_lost_wherever_the_captures_start(tmp_path, offset, starts):
    captures = [{"sample_start": start} for start in starts]
    name = write_sigmf(tmp_path / "r", SAMPLES.tobytes() + b"cut", captures=captures, offset=offset)
    assert_same(played(name))


def test_the_channel_is_followed_through_retuning(tmp_path):
    steady = np.ones(500, np.complex64)
    offsets = [7000, -11_000, 1e6, 0]
    data = b"".join(shifted(steady, offset).tobytes() for offset in offsets)
    captures = [{"sample_start": 500 * i, "frequency": CENTER - o} for i, o in enumerate(offsets)]
    (recording,) = open_recordings(write_sigmf(tmp_path / "r", data, captures=captures))
    player = Player(recording, CENTER)
    for capture in run(player).reshape(3, 500):
        assert_same(capture, capture[0] * steady)
    assert "1 of the 4 captures" in player.remarks[0]
    assert "retuned" in Player(recording).remarks[0]
    with pytest.raises(ValueError, match="outside the band"):
        Player(recording, 144e6)


def test_the_phase_runs_on_through_captures_and_long_files(tmp_path):
    samples = np.tile(SAMPLES, 80)
    captures = [{"sample_start": 0, "frequency": CENTER}, {"sample_start": 333}]
    name = write_sigmf(tmp_path / "r", shifted(samples, 7001).tobytes(), captures=captures)
    assert_same(played(name, CENTER + 7001), samples)


def test_an_unknown_centre_is_remarked_on_and_can_be_given(tmp_path):
    name = write_sigmf(tmp_path / "r", shifted(SAMPLES, 5000).tobytes())
    assert "where it was tuned" in Player(open_recordings(name)[0], CENTER).remarks[0]
    assert_same(played(name, CENTER + 5000, center_freq=CENTER))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_metadata_is_read_however_it_was_saved(tmp_path, encoding):
    meta = write_sigmf(tmp_path / "r", SAMPLES.tobytes(), author="?").with_suffix(".sigmf-meta")
    meta.write_text(meta.read_text().replace("?", "Zoë"), encoding)
    assert_same(played(meta))


@pytest.mark.parametrize(
    "packing, suffix",
    [("tar", ".sigmf"), ("gztar", ".sigmf.gz"), ("xztar", ".sigmf.xz"), ("zip", ".sigmf.zip")],
)
def test_each_recording_in_an_archive_is_read_in_place(tmp_path, packing, suffix):
    write_sigmf(tmp_path / "set/a", SAMPLES.tobytes())
    write_sigmf(tmp_path / "set/b", stored_as("ci16_be"), "ci16_be", dataset="b.iq")
    (tmp_path / "set/._a.sigmf-meta").write_bytes(b"\0\5\26\7")
    archive = tmp_path / f"both{suffix}"
    shutil.move(shutil.make_archive(tmp_path / "packed", packing, tmp_path, "set"), archive)
    shutil.rmtree(tmp_path / "set")
    first, second = open_recordings(archive)
    assert_same(run(Player(first)))
    assert_same(run(Player(second)))
    assert list(tmp_path.iterdir()) == [archive]

    archive.write_bytes(archive.read_bytes()[:5000])
    with pytest.raises(ValueError, match="damaged or cut off"):
        open_recordings(archive)


def test_an_archive_is_found_without_its_suffix_and_must_hold_its_samples(tmp_path):
    with tarfile.open(tmp_path / "packed.sigmf", "w") as tar:
        tar.add(write_sigmf(tmp_path / "r", bytes(8)).with_suffix(".sigmf-meta"), "r.sigmf-meta")
    with pytest.raises(OSError, match="holds no file r.sigmf-data"):
        open_recordings(tmp_path / "packed")


@pytest.mark.parametrize("datatype", ["cu8", "ci16_le", "24 bits", "ci32_le"])
def test_a_wav_of_integers_is_read(tmp_path, datatype):
    if datatype == "24 bits":
        data = np.frombuffer(stored_as("ci32_le"), np.uint8).reshape(-1, 4)[:, 1:].tobytes()
    else:
        data = stored_as(datatype)
    with wave.open(str(tmp_path / "r.WAV"), "wb") as file:
        file.setparams((2, len(data) // len(SAMPLES) // 2, RATE, 0, "NONE", ""))
        file.writeframes(data)
    assert_same(played(tmp_path / "r.WAV"), bits=8 if datatype == "cu8" else 16)


PCM = stored_as("ci16_le")
NOTE = chunk(b"LIST", b"an odd length")
EXTENSION_FOR_FLOATS = struct.pack("<HHIH14x", 22, 32, 3, 3)
WAV_LAYOUTS = {
    "floats": [format_chunk(3, 32), chunk(b"data", SAMPLES.tobytes())],
    "extensible": [
        format_chunk(0xFFFE, 32, extension=EXTENSION_FOR_FLOATS),
        chunk(b"data", SAMPLES.tobytes()),
    ],
    "notes": [NOTE, format_chunk(), chunk(b"data", PCM), NOTE],
    "no padding": [NOTE[:-1], format_chunk(), NOTE[:-1], chunk(b"data", PCM)],
    "pieces": [format_chunk(), chunk(b"data", PCM[:400]), NOTE, chunk(b"data", PCM[400:])],
    "no length": [format_chunk(), chunk(b"data", PCM, 0)],
    "stale length": [format_chunk(), chunk(b"data", PCM, 400)],
    "cut off": [format_chunk(), chunk(b"data", PCM, 10**6)],
    "rf64": [
        chunk(b"ds64", struct.pack("<QQQI", 0, len(PCM), 0, 0)),
        format_chunk(),
        chunk(b"data", PCM, 0xFFFF_FFFF),
        NOTE,
    ],
}


@pytest.mark.parametrize("layout", WAV_LAYOUTS)
def test_a_wav_is_read_as_recorders_leave_it(tmp_path, layout):
    magic = b"RF64" if layout == "rf64" else b"RIFF"
    assert_same(played(write_wav(tmp_path / "r.wav", *WAV_LAYOUTS[layout], magic=magic)))


def test_joined_wav_files_are_played_one_after_another(tmp_path):
    files = [write_wav(tmp_path / name, *WAV_LAYOUTS[name]) for name in ("notes", "floats")]
    (tmp_path / "r.wav").write_bytes(b"".join(file.read_bytes() for file in files))
    first, second = open_recordings(tmp_path / "r.wav")
    assert_same(run(Player(first)))
    assert_same(run(Player(second)))


@pytest.mark.parametrize(
    "name, auxi",
    [
        ("r.wav", struct.pack("<H30xI", 2026, int(CENTER))),
        ("baseband_433920000Hz_12-00-00.wav", '<?xml version="1.0"?>'.encode("utf-16-le")),
        ("HDSDR_20260301_120000Z_433920kHz_RF.wav", b""),
    ],
    ids=["chunk", "hertz", "kilohertz"],
)
def test_a_wav_tells_its_centre(tmp_path, name, auxi):
    path = write_wav(tmp_path / name, format_chunk(), chunk(b"auxi", auxi), chunk(b"data", PCM))
    assert open_recordings(path)[0].captures[0].center_freq == CENTER


@pytest.mark.parametrize(
    "chunks, cause",
    [
        ([format_chunk(channels=1), chunk(b"data", PCM)], "two channels, I and Q"),
        ([format_chunk(code=2, bits=4), chunk(b"data", PCM)], "without compression"),
        ([format_chunk()[:14]], "damaged or cut off"),
        ([format_chunk(), chunk(b"data", b"")], "holds no samples"),
    ],
)
def test_a_wav_that_cannot_be_played_names_the_cause(tmp_path, chunks, cause):
    with pytest.raises(ValueError, match=cause):
        open_recordings(write_wav(tmp_path / "r.wav", *chunks))


def test_a_raw_file_is_told_its_rate_and_type_unless_its_name_has_them(tmp_path):
    gqrx = tmp_path / f"gqrx_20260301_120000_433920000_{RATE}_fc.raw"
    gqrx.write_bytes(SAMPLES.tobytes())
    assert_same(played(gqrx, CENTER))
    for name in "r.cs16", "r.bin", "orphan.sigmf-data":
        (tmp_path / name).write_bytes(PCM)
        assert_same(played(tmp_path / name, samp_rate=RATE, sample_type=sample_type("ci16_le")))
    assert_same(played(tmp_path / "r.cs16", samp_rate=RATE))
    with pytest.raises(ValueError, match="give its sample rate and datatype"):
        open_recordings(tmp_path / "r.bin")


def test_damaged_headers_raise_nothing_but_the_two_documented_errors(tmp_path):
    random, refusals = np.random.default_rng(2), 0
    captures = [{"sample_start": 0, "header_bytes": 4, "frequency": 1e6}, {"sample_start": 100}]
    meta = write_sigmf(tmp_path / "r", PCM, captures=captures).with_suffix(".sigmf-meta")
    for path in meta, write_wav(tmp_path / "r.wav", *WAV_LAYOUTS["rf64"], magic=b"RF64"):
        whole = path.read_bytes()
        for _ in range(500):
            damaged = bytearray(whole)
            damaged[random.integers(min(len(whole), 200))] = random.choice(list(b'\0\xff9e-"[{'))
            path.write_bytes(damaged)
            try:
                (recording,) = open_recordings(path)
                assert list(recording.read(recording.captures))
            except (ValueError, OSError):
                refusals += 1
    assert 0 < refusals < 1000


def test_a_file_that_shrinks_while_it_plays_ends_with_the_cause(tmp_path):
    player = Player(open_recordings(write_sigmf(tmp_path / "r", SAMPLES.tobytes()))[0])
    (tmp_path / "r.sigmf-data").write_bytes(b"")
    with pytest.raises(ValueError, match="cut off"):
        run(player)


class Studio:
    """A recorder with a clock that the test sets."""

    def __init__(self, name):
        self.name, self.now, self.failures = name, 1_772_366_400.0, []
        self.recorder = Recorder(name, RATE, CENTER, "test", self.failures.append, lambda: self.now)

    def record(self):
        self.recorder.write(SAMPLES)
        self.recorder.note_gap()

    def captures(self):
        return json.loads(self.name.with_suffix(".sigmf-meta").read_text())["captures"]

    def starts(self):
        return [capture["core:sample_start"] for capture in self.captures()]


def test_a_recording_has_a_capture_with_its_time_for_each_run(tmp_path):
    studio = Studio(tmp_path / "r")
    assert list(tmp_path.iterdir()) == []
    studio.record()
    studio.now += 0.5
    studio.record()
    assert studio.starts() == [0, len(SAMPLES)]
    for capture, end in zip(studio.captures(), [studio.now - 0.5, studio.now]):
        began = datetime.strptime(capture["core:datetime"], "%Y-%m-%dT%H:%M:%S.%f%z").timestamp()
        assert began == pytest.approx(end - len(SAMPLES) / RATE, abs=1e-3, rel=0)
    assert_same(played(studio.name, CENTER), np.tile(SAMPLES, 2))


def test_a_capture_starts_where_the_radio_dropped_samples(tmp_path):
    studio = Studio(tmp_path / "r")
    tag = gr.tag_utils.python_to_tag((400, pmt.intern("rx_time"), pmt.PMT_T, pmt.PMT_F))
    receiver = ChannelReceiver(SimpleNamespace(report=list, spectrum_watchers=[]), RATE, 9600, 0)
    receiver.recorder = studio.recorder
    flowgraph, sink = gr.top_block(), ChannelSink(receiver)
    flowgraph.connect(blocks.vector_source_c(SAMPLES, False, 1, [tag]), sink)
    flowgraph.run()
    assert studio.starts() == [0, 400]
    assert_same(played(studio.name))


def test_a_capture_starts_where_the_samples_paused(tmp_path):
    studio = Studio(tmp_path / "r")
    for seconds in 0, 0.3, 5, 5.1:
        studio.recorder.add(SAMPLES, studio.now + seconds)
    assert studio.starts() == [0, 2 * len(SAMPLES)]


def test_a_recording_that_cannot_be_written_is_reported_once_and_harms_no_file(tmp_path):
    with pytest.raises(OSError, match="cannot record to"):
        Studio(tmp_path / "no folder/r")
    studio = Studio(tmp_path / "r")
    (tmp_path / "r.sigmf-data").write_bytes(b"another's")
    studio.record()
    studio.record()
    assert len(studio.failures) == 1 and "File exists" in studio.failures[0]
    assert (tmp_path / "r.sigmf-data").read_bytes() == b"another's"
