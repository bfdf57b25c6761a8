"""Audio in WAV files."""

import os
import struct
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from ..radios.ports import Tell
from ..recordings import wav as riff
from .passband import SAMP_RATE
from .stream_block import WORK_DONE, StreamBlock

PIECE_FRAMES = 1 << 15
# No recorder is faster, and the receiver's filter grows with the rate.
MAX_SAMP_RATE = 768_000
# Some editors save floats on the scale of 16- or 32-bit integers. Larger ones are damage.
LARGEST_SAMPLE = 2.0**31
FULL_SCALE = 32767
# A WAV header counts bytes in 32 bits, its own included.
MAX_DATA_BYTES = 2**32 - 64


class WavReader:
    """A file's channels, mixed into one."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            if not riff.is_wav(path):
                raise ValueError(f"{path} is not a WAV file; convert it to one")
            with path.open("rb") as file:
                chunks = {c.name: c for c in riff.list_chunks(file, path.stat().st_size)}
                self.format = riff.read_format(file, chunks[b"fmt "], path)
            self.data = chunks[b"data"]
        except (KeyError, struct.error) as error:
            raise ValueError(f"{path} has a WAV header that is damaged or cut off") from error
        except OSError as error:
            raise OSError(f"cannot read {path}: {error.strerror}") from error
        channels, samp_rate = self.format.channels, self.format.samp_rate
        if not 0 < samp_rate <= MAX_SAMP_RATE:
            raise ValueError(f"{path} claims {channels} channels at {samp_rate} Hz")

    def pieces(self) -> Iterator[np.ndarray]:
        channels = self.format.channels
        # A channel that is wired the other way round would cancel the loudest.
        signs = np.ones(1)
        if channels > 1:
            covariance = np.zeros((channels, channels))
            for frames in self.frames():
                varying = frames - frames.mean(axis=0, dtype=float)
                covariance += varying.T @ varying
            signs = np.where(covariance[covariance.diagonal().argmax()] < 0, -1, 1)
        for frames in self.frames():
            yield (frames @ signs / channels).astype(np.float32)

    def frames(self) -> Iterator[np.ndarray]:
        """A column for each channel."""
        channels, frame_bytes = self.format.channels, self.format.frame_bytes
        with self.path.open("rb") as file:
            file.seek(self.data.first_byte)
            left = self.data.length
            while stored := file.read(min(left, PIECE_FRAMES * frame_bytes)):
                left -= len(stored)
                if count := len(stored) // frame_bytes * channels:
                    yield self.decode(stored, count).reshape(-1, channels)

    def decode(self, stored: bytes, count: int) -> np.ndarray:
        # SampleType reads numbers in pairs.
        padding = bytes(-len(stored) % self.format.stored_as.size)
        numbers = self.format.stored_as.decode(stored + padding).view(np.float32)[:count]
        return np.where(np.abs(numbers) <= LARGEST_SAMPLE, numbers, 0)


class WavSource(StreamBlock):
    """Gives a file's audio once, as fast as it is taken, and then `silence` seconds of zeros."""

    def __init__(
        self, reader: WavReader, silence: float, tell: Tell, on_end: Callable[[], None]
    ) -> None:
        super().__init__("wav_source", [], [np.float32])
        self.pieces = self.read(reader, silence, tell)
        self.pending = np.zeros(0, np.float32)
        self.on_end = on_end
        self.failed = False

    def read(self, reader: WavReader, silence: float, tell: Tell) -> Iterator[np.ndarray]:
        try:
            yield from reader.pieces()
        except (OSError, MemoryError) as error:
            self.failed = True
            tell(f"cannot read all of {reader.path}: {error}")
        yield np.zeros(round(silence * reader.format.samp_rate), np.float32)

    def process(self, output: np.ndarray) -> int:
        if len(self.pending) == 0:
            self.pending = next(self.pieces, self.pending)
        if len(self.pending) == 0:
            self.on_end()
            return WORK_DONE
        count = min(len(output), len(self.pending))
        output[:count] = self.pending[:count]
        self.pending = self.pending[count:]
        return count


class WavWriter:
    """Mono, 16 bits. The file appears with its first audio, is whole after each `write`, and never
    replaces another.
    """

    def __init__(self, path: Path) -> None:
        if path.exists() or path.is_symlink():
            raise FileExistsError(f"{path} exists already; choose another name")
        try:
            tempfile.TemporaryFile(dir=path.parent).close()
        except OSError as error:
            raise OSError(f"cannot write {path}: {error.strerror}") from error
        self.path = path
        self.data_bytes: int | None = None

    def write(self, audio: np.ndarray) -> None:
        samples = np.round(np.clip(audio, -1, 1) * FULL_SCALE).astype("<i2")
        written = self.data_bytes or 0
        if written + samples.nbytes > MAX_DATA_BYTES:
            raise OSError(f"{self.path} is as long as a WAV file can be")
        try:
            with self.path.open("xb" if self.data_bytes is None else "r+b") as file:
                self.data_bytes = written
                file.write(header(written + samples.nbytes))
                file.seek(written, os.SEEK_CUR)
                file.write(samples.tobytes())
        except OSError as error:
            raise OSError(f"cannot write {self.path}: {error.strerror}") from error
        self.data_bytes += samples.nbytes


def header(data_bytes: int) -> bytes:
    """Python's own writer cannot add to a file that has been closed."""
    channels, sample_bytes = 1, 2
    rates = SAMP_RATE, SAMP_RATE * sample_bytes
    layout = struct.pack("<HHIIHH", riff.PCM, channels, *rates, sample_bytes, 8 * sample_bytes)
    chunks = riff.CHUNK_HEAD.pack(b"fmt ", len(layout)) + layout
    chunks += riff.CHUNK_HEAD.pack(b"data", data_bytes)
    return riff.CHUNK_HEAD.pack(b"RIFF", len(b"WAVE" + chunks) + data_bytes) + b"WAVE" + chunks
