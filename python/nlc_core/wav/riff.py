"""Walks the chunks of WAV files as recorders leave them, in one pass, so that a pipe will do.

libsndfile reads only the first `data` chunk of the first file, and trusts a stale length.
"""

import io
import math
import os
import re
import stat
import struct
from collections.abc import Iterator
from dataclasses import dataclass

from .numbers import A_LAW, MU_LAW, NumberType

FILE_HEAD = re.compile(rb"(RIFF|RIFX|RF64|BW64)....WAVE", re.DOTALL)
FILE_HEAD_BYTES = 12
CHUNK_HEAD_BYTES = 8
CHUNK_NAME = re.compile(rb"[A-Za-z0-9_][A-Za-z0-9_ ]{3}")
COMMON_NAME = re.compile(rb"data|fmt |LIST|RIFF")
# What is kept of a chunk other than `data`.
NOTE_BYTES = 64
# In a pipe, what looks like a longer chunk after the samples is taken for more samples.
LONGEST_PIPED_NOTE = 1 << 20
PIECE_BYTES = 1 << 17
UNKNOWN_LENGTH = 0xFFFF_FFFF

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
# By the format's code and the bits in a number.
NUMBER_KINDS = {
    (PCM, 8): "u",
    (PCM, 16): "i",
    (PCM, 24): "i",
    (PCM, 32): "i",
    (FLOAT, 32): "f",
    (FLOAT, 64): "f",
    (6, 8): A_LAW,
    (7, 8): MU_LAW,
}


class OtherFormat(ValueError):
    """It is no WAV file, or a compressed one."""


@dataclass(frozen=True)
class Format:
    stored_as: NumberType
    channels: int
    samp_rate: int

    @property
    def frame_bytes(self) -> int:
        return self.channels * self.stored_as.size


@dataclass(frozen=True)
class Chunk:
    """A `data` chunk comes as several of these, each with the format that holds for it."""

    file_number: int
    name: bytes
    first_byte: int
    length: int
    content: bytes
    format: Format | None = None


class Lookahead:
    """An unbuffered file or pipe that can be looked into before it is taken from."""

    def __init__(self, file: io.FileIO) -> None:
        self.file = file
        status = os.fstat(file.fileno())
        self.size = status.st_size if stat.S_ISREG(status.st_mode) else None
        self.position = 0 if self.size is None else file.tell()
        self.ahead = b""

    def peek(self, least: int) -> bytes:
        """All that has come. It is less than `least` bytes only at the end."""
        while len(self.ahead) < least and (more := os.read(self.file.fileno(), PIECE_BYTES)):
            self.ahead += more
            if self.size is not None:
                # A recorder may still be writing it.
                self.size = max(self.size, self.position + len(self.ahead))
        return self.ahead

    def skip(self, count: int) -> None:
        if self.size is not None and count > len(self.ahead):
            self.position = self.file.seek(min(self.position + count, self.size))
            self.ahead = b""
            return
        while count and (step := min(count, len(self.peek(1)))):
            self.ahead = self.ahead[step:]
            self.position += step
            count -= step


class Walker:
    """With `skims`, a file's samples are only located, and come without their content."""

    def __init__(self, file: io.FileIO, name: str, skims: bool = False) -> None:
        self.source, self.name, self.skims = Lookahead(file), name, skims
        self.file_number, self.byte_order = 0, "<"
        self.format: Format | None = None
        # From RF64's `ds64` chunk.
        self.long_length = UNKNOWN_LENGTH

    def chunks(self) -> Iterator[Chunk]:
        """Those of each file, if several were joined. Raises ValueError or OSError."""
        if not self.source.peek(1):
            raise ValueError(f"{self.name} is empty")
        if not FILE_HEAD.match(self.source.peek(FILE_HEAD_BYTES)):
            raise OtherFormat(f"{self.name} is not a WAV file; convert it to one")
        has_data = False
        while ahead := self.source.peek(FILE_HEAD_BYTES):
            if FILE_HEAD.match(ahead):
                self.file_number += 1
                self.byte_order = ">" if ahead.startswith(b"RIFX") else "<"
                self.format, self.long_length = None, UNKNOWN_LENGTH
                self.source.skip(FILE_HEAD_BYTES)
            elif len(ahead) < CHUNK_HEAD_BYTES or not CHUNK_NAME.match(ahead):
                for _ in self.pieces(math.inf):
                    pass
            else:
                name, length = self.unpack("4sI", ahead)
                self.source.skip(CHUNK_HEAD_BYTES)
                has_data |= name == b"data"
                yield from self.data(length) if name == b"data" else self.note(name, length)
        if not has_data:
            raise self.damaged()

    def note(self, name: bytes, length: int) -> Iterator[Chunk]:
        kept = min(length, NOTE_BYTES)
        content = self.source.peek(kept)[:kept]
        if name == b"fmt ":
            self.format = self.read_format(content)
        elif name == b"ds64":
            (self.long_length,) = self.unpack("8xQ", content)
        yield Chunk(self.file_number, name, self.source.position, length, content)
        self.source.skip(length)
        self.source.skip(self.padding_after(length))

    def data(self, length: int) -> Iterator[Chunk]:
        if not self.format:
            raise self.damaged()
        length = self.long_length if length == UNKNOWN_LENGTH else length
        yield Chunk(self.file_number, b"data", self.source.position, 0, b"", self.format)
        yield from self.pieces(math.inf if length == UNKNOWN_LENGTH else length)
        padding = self.padding_after(length)
        if self.is_followed(padding):
            self.source.skip(padding)
        else:
            # The length was never filled in, or has overflowed.
            yield from self.pieces(math.inf)

    def pieces(self, length: float) -> Iterator[Chunk]:
        """So many bytes, or those before the end or the head of another file."""
        while length:
            first_byte = self.source.position
            if self.skims and self.source.size is not None:
                count, content = int(min(length, self.source.size - first_byte)), b""
            else:
                content = self.before_next_file()
                count = int(min(length, len(content)))
            if count <= 0:
                return
            self.source.skip(count)
            length -= count
            yield Chunk(self.file_number, b"data", first_byte, count, content[:count], self.format)

    def before_next_file(self) -> bytes:
        ahead = self.source.peek(2 * FILE_HEAD_BYTES)
        if b"WAVE" in ahead and (head := FILE_HEAD.search(ahead)):
            return ahead[: head.start()]
        # The last bytes may be the start of a head.
        return ahead if len(ahead) < 2 * FILE_HEAD_BYTES else ahead[:-FILE_HEAD_BYTES]

    def padding_after(self, length: int) -> int:
        """A chunk of odd length should be padded, but some programs forget."""
        if length % 2 == 0:
            return 0
        ahead = self.source.peek(CHUNK_HEAD_BYTES)
        return 0 if CHUNK_NAME.match(ahead) and not COMMON_NAME.match(ahead, 1) else 1

    def is_followed(self, padding: int) -> bool:
        """Whether the end, a chunk or a file comes next, and not samples that look like one."""
        ahead = self.source.peek(padding + FILE_HEAD_BYTES)[padding : padding + FILE_HEAD_BYTES]
        if not ahead or FILE_HEAD.match(ahead):
            return True
        if len(ahead) < CHUNK_HEAD_BYTES or not CHUNK_NAME.match(ahead):
            return False
        name, length = self.unpack("4sI", ahead)
        size = self.source.size
        room = LONGEST_PIPED_NOTE if size is None else size - self.source.position
        return bool(name == b"data" or length <= room)

    def read_format(self, content: bytes) -> Format:
        code, channels, samp_rate, frame_bytes = self.unpack("HHI4xH", content)
        if code == EXTENSIBLE:
            # The start of a GUID. A big-endian file has the code in either half of it.
            code = max(self.unpack("24xHH", content))
        if not channels:
            raise ValueError(f"{self.name} claims 0 channels at {samp_rate} Hz")
        bits, spare = divmod(8 * frame_bytes, channels)
        if spare or (code, bits) not in NUMBER_KINDS:
            raise OtherFormat(
                f"{self.name} holds neither PCM nor floats; save it without compression"
            )
        stored_as = NumberType(NUMBER_KINDS[code, bits], bits, self.byte_order)
        return Format(stored_as, channels, samp_rate)

    def unpack(self, layout: str, content: bytes) -> tuple:
        try:
            return struct.unpack_from(self.byte_order + layout, content)
        except struct.error as error:
            raise self.damaged() from error

    def damaged(self) -> ValueError:
        return ValueError(f"{self.name} has a WAV header that is damaged or cut off")
