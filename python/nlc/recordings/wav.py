"""Reads a WAV file whose two channels are I and Q.

Python's own reader lacks floats, RF64, and the wrong lengths that a killed recorder leaves.
"""

import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from .recording import Capture, Overrides, Recording
from .samples import SampleType

FILE_HEAD = re.compile(rb"(RIFF|RF64|BW64)....WAVE", re.DOTALL)
FILE_HEAD_BYTES = 12
CHUNK_HEAD = struct.Struct("<4sI")
CHUNK_NAME = re.compile(rb"[A-Za-z0-9_ ]{4}")
# The format's code, the channels, the sample rate, and the bytes in a sample of all channels.
FORMAT = struct.Struct("<HHI4xH")
PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
EXTENSIBLE_CODE = struct.Struct("<24xH")
# By the format's code and the bits in a number.
NUMBER_KINDS = {
    (PCM, 8): "u",
    (PCM, 16): "i",
    (PCM, 24): "i",
    (PCM, 32): "i",
    (FLOAT, 32): "f",
    (FLOAT, 64): "f",
}
# RF64's `ds64` chunk has the length of the file, then that of the samples.
LONG_DATA_LENGTH = struct.Struct("<8xQ")
UNKNOWN_LENGTH = 0xFFFF_FFFF
# SpectraVue's `auxi` chunk has the times of the start and the end, then the centre in hertz.
AUXI_CENTER = struct.Struct("<32xI")


@dataclass(frozen=True)
class Chunk:
    name: bytes
    first_byte: int
    length: int

    def unpack(self, file: IO[bytes], layout: struct.Struct) -> tuple[int, ...]:
        file.seek(self.first_byte)
        return layout.unpack(file.read(min(layout.size, self.length)))

    @property
    def end(self) -> int:
        """Chunks start at even offsets."""
        return self.first_byte + self.length + self.length % 2


@dataclass(frozen=True)
class Format:
    stored_as: SampleType
    channels: int
    samp_rate: int
    frame_bytes: int


def is_wav(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(FILE_HEAD.match(file.read(FILE_HEAD_BYTES)))


def chunk_at(file: IO[bytes], offset: int) -> Chunk | None:
    file.seek(offset)
    head = file.read(CHUNK_HEAD.size)
    if len(head) < CHUNK_HEAD.size or not CHUNK_NAME.match(head):
        return None
    name, length = CHUNK_HEAD.unpack(head)
    return Chunk(name, offset + CHUNK_HEAD.size, length)


def list_chunks(file: IO[bytes], file_bytes: int) -> list[Chunk]:
    chunks: list[Chunk] = []
    long_length = UNKNOWN_LENGTH
    while chunk := chunk_at(file, chunks[-1].end if chunks else FILE_HEAD_BYTES):
        rest = file_bytes - chunk.first_byte
        if chunk.name == b"ds64":
            (long_length,) = chunk.unpack(file, LONG_DATA_LENGTH)
        elif chunk.name == b"data":
            length = long_length if chunk.length == UNKNOWN_LENGTH else chunk.length
            chunk = Chunk(chunk.name, chunk.first_byte, min(length, rest))
            # If no chunk follows, the length was never filled in, or has overflowed.
            following = chunk_at(file, chunk.end)
            if not following or (following.name != b"data" and following.end > file_bytes + 1):
                chunk = Chunk(chunk.name, chunk.first_byte, rest)
        chunks.append(chunk)
    return chunks


def read_format(file: IO[bytes], chunk: Chunk, path: Path) -> Format:
    code, channels, samp_rate, frame_bytes = chunk.unpack(file, FORMAT)
    if code == EXTENSIBLE:
        (code,) = chunk.unpack(file, EXTENSIBLE_CODE)
    if not channels:
        raise ValueError(f"{path} claims 0 channels at {samp_rate} Hz")
    bits, spare = divmod(8 * frame_bytes, channels)
    if spare or (code, bits) not in NUMBER_KINDS:
        raise ValueError(f"{path} holds neither PCM nor floats; save it without compression")
    return Format(SampleType(NUMBER_KINDS[code, bits], bits), channels, samp_rate, frame_bytes)


def read_center(file: IO[bytes], chunk: Chunk | None) -> float | None:
    if not chunk or chunk.length < AUXI_CENTER.size:
        return None
    file.seek(chunk.first_byte)
    # SDR Console has a chunk of the same name, with XML in it.
    if file.read(2) in (b"<?", b"<\0", b"\xff\xfe"):
        return None
    return chunk.unpack(file, AUXI_CENTER)[0] or None


def read_wav(path: Path, overrides: Overrides, center_by_name: float | None) -> Recording:
    try:
        with path.open("rb") as file:
            chunks = list_chunks(file, path.stat().st_size)
            named = {chunk.name: chunk for chunk in chunks}
            layout = read_format(file, named[b"fmt "], path)
            center_freq = read_center(file, named.get(b"auxi")) or center_by_name
    except (KeyError, struct.error) as error:
        raise ValueError(f"{path} has a WAV header that is damaged or cut off") from error
    if layout.channels != 2:
        raise ValueError(
            f"{path} must have two channels, I and Q, not {layout.channels}; record the baseband, "
            "and not the audio"
        )
    stored_as = overrides.sample_type or layout.stored_as
    captures = [
        Capture(chunk.first_byte, chunk.length // stored_as.size, center_freq)
        for chunk in chunks
        if chunk.name == b"data"
    ]
    rate = overrides.samp_rate or layout.samp_rate
    return Recording(str(path), lambda: path.open("rb"), stored_as, rate, captures)
