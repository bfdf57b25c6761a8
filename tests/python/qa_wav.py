"""WAV files as recorders leave them, from a file and through a pipe."""

import os
import struct
import subprocess
import threading
import wave

import numpy as np
import pytest
from nlc_core.wav.reader import Audio, AudioReader
from nlc_core.wav.writer import open_writer

RATE = 12000
NUMBERS = np.random.default_rng(1).integers(-30000, 30000, 3000)
SAMPLES = NUMBERS / 32768
PCM = NUMBERS.astype("<i2").tobytes()


def chunk(name, content, length=None, order="<"):
    """With no padding, whatever its length."""
    return name + struct.pack(f"{order}I", len(content) if length is None else length) + content


def layout(code=1, size=2, rate=RATE, order="<"):
    fields = struct.pack(f"{order}HHIIHH", code, 1, rate, rate * size, size, 8 * size)
    return chunk(b"fmt ", fields, order=order)


def wav(*chunks, magic=b"RIFF", order="<"):
    return chunk(magic, b"WAVE" + b"".join(chunks), order=order)


ODD_NOTE = chunk(b"LIST", b"INFO" + chunk(b"INAM", b"Net 12\0"))
STAMPED = [chunk(b"kiwi", bytes(10)) + chunk(b"data", PCM[n:][:500]) for n in range(0, 6000, 500)]
FILES = {
    "32 bits": wav(layout(size=4), chunk(b"data", (NUMBERS << 16).astype("<i4").tobytes())),
    "several data chunks": wav(layout(), *STAMPED),
    "no padding": wav(ODD_NOTE, layout(), ODD_NOTE, chunk(b"data", PCM), ODD_NOTE),
    "padding": wav(layout(), ODD_NOTE + b"\0", chunk(b"data", PCM)),
    "stale length": wav(layout(), chunk(b"data", PCM, 402)),
    "joined": wav(layout(), chunk(b"data", PCM[:2000]), ODD_NOTE)
    + wav(layout(3, 4), chunk(b"data", SAMPLES[1000:].astype("<f4").tobytes())),
    "joined streams": b"".join(
        wav(layout(), chunk(b"data", part, 0xFFFF_FFFF)) for part in (PCM[:2000], PCM[2000:])
    ),
    "RF64": wav(
        chunk(b"ds64", struct.pack("<QQQI", 0, len(PCM), 0, 0)),
        layout(),
        chunk(b"data", PCM, 0xFFFF_FFFF),
        ODD_NOTE,
        magic=b"RF64",
    ),
    "RIFX": wav(
        layout(order=">"),
        chunk(b"data", NUMBERS.astype(">i2").tobytes(), order=">"),
        magic=b"RIFX",
        order=">",
    ),
}


def pieces_of(path):
    reader = AudioReader(str(path))
    return list(iter(lambda: reader.read(120), None))


def samples_of(path):
    return np.concatenate([piece.frames[:, 0] for piece in pieces_of(path)])


def piped(path, content):
    def trickle():
        with path.open("wb", 0) as pipe:
            for first in range(0, len(content), 37):
                pipe.write(content[first : first + 37])

    os.mkfifo(path)
    threading.Thread(target=trickle, daemon=True).start()
    return path


def saved(path, content):
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("way", [saved, piped])
def test_every_sample_is_read_and_nothing_else(tmp_path, name, way):
    assert samples_of(way(tmp_path / "in.wav", FILES[name])).tolist() == SAMPLES.tolist()


def test_joined_files_keep_their_own_rates(tmp_path):
    content = b"".join(wav(layout(rate=rate), chunk(b"data", PCM)) for rate in (8000, 44100))
    seconds = sum(piece.seconds for piece in pieces_of(saved(tmp_path / "in.wav", content)))
    assert seconds == pytest.approx(3000 / 8000 + 3000 / 44100)


@pytest.mark.parametrize(
    "code, stored, numbers",
    [
        (7, b"\xff\xfe\x80\x00", [0, 8, 32124, -32124]),
        (6, b"\xd5\x55\xaa\x2a", [8, -8, 32256, -32256]),
    ],
    ids=["mu-law", "A-law"],
)
def test_companded_samples_are_those_of_g711(tmp_path, code, stored, numbers):
    path = saved(tmp_path / "in.wav", wav(layout(code, 1), chunk(b"data", stored)))
    assert (samples_of(path) * 32768).tolist() == numbers


def test_libsndfile_reads_other_formats_but_not_from_a_pipe(tmp_path):
    sun = struct.pack(">4s5I", b".snd", 24, len(PCM), 3, RATE, 1) + NUMBERS.astype(">i2").tobytes()
    assert samples_of(saved(tmp_path / "in.au", sun)).tolist() == SAMPLES.tolist()
    with pytest.raises(ValueError, match="cannot come through a pipe"):
        samples_of(piped(tmp_path / "pipe", sun[:30]))


def test_a_damaged_file_is_read_or_refused_with_a_cause(tmp_path):
    rng = np.random.default_rng(1)
    for content in list(FILES.values()) * 40:
        damaged = bytearray(content[: rng.integers(1, 700)])
        for place in rng.integers(min(len(damaged), 90), size=2):
            damaged[place] = rng.integers(256)
        try:
            pieces = pieces_of(saved(tmp_path / "in.wav", damaged))
        except ValueError as error:
            assert "in.wav" in str(error)
        else:
            assert all(np.isfinite(piece.frames).all() for piece in pieces)


def test_what_is_written_to_a_pipe_is_read_from_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader, writer = AudioReader(str(tmp_path / "pipe")), open_writer(str(tmp_path / "pipe"))
    for part in np.split(SAMPLES, 3):
        writer.write(Audio(RATE, part[:, None]), threading.Event())
    del writer
    heard = np.concatenate([piece.frames[:, 0] for piece in iter(lambda: reader.read(120), None)])
    assert heard == pytest.approx(SAMPLES, abs=5e-5)


def test_a_dash_is_standard_output_and_standard_input(tmp_path):
    chat = ["nlc-chat", "--model", "web15", "--radio", "audio"]
    with (tmp_path / "out.wav").open("wb") as file:
        command = [*chat, "--callsign", "M0ABC", "--wav-out", "-"]
        subprocess.run(command, input=b"Hello.\n", stdout=file, check=True, timeout=120)
    content = (tmp_path / "out.wav").read_bytes()
    with wave.open(str(tmp_path / "out.wav")) as file:
        assert 44 + 2 * file.getnframes() == len(content)
    heard = subprocess.check_output([*chat, "--wav-in", "-"], input=content, timeout=120)
    assert heard.endswith(b"M0ABC> Hello.\n")
