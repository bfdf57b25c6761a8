"""Audio from a file or a pipe."""

import io
import os
import queue
import stat
import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .riff import OtherFormat, Walker
from .sndfile import read_other

STANDARD_STREAM = "-"
# No recorder is faster, and the receiver's filter grows with the rate.
MAX_SAMP_RATE = 768_000
MAX_CHANNELS = 64
# Some editors save floats on the scale of 16- or 32-bit integers. Larger ones are damage.
LARGEST_SAMPLE = 2.0**31
PIPED_PIECES = 4


class Audio(NamedTuple):
    samp_rate: int
    # Of float32, with a column for each channel.
    frames: np.ndarray

    @property
    def seconds(self) -> float:
        return len(self.frames) / self.samp_rate


def read_wav(file: io.FileIO, name: str) -> Iterator[tuple[int, np.ndarray]]:
    part_of_frame = b""
    for chunk in Walker(file, name).chunks():
        if chunk.name == b"fmt ":
            part_of_frame = b""
        elif layout := chunk.format:
            stored = part_of_frame + chunk.content
            whole = len(stored) - len(stored) % layout.frame_bytes
            part_of_frame = stored[whole:]
            numbers = layout.stored_as.decode(stored[:whole])
            yield layout.samp_rate, numbers.reshape(-1, layout.channels)


def read_any(file: io.FileIO, name: str) -> Iterator[tuple[int, np.ndarray]]:
    pieces = read_wav(file, name)
    try:
        yield next(pieces)
    except OtherFormat as refusal:
        if not file.seekable():
            raise ValueError(f"{refusal}. Other formats cannot come through a pipe") from refusal
        pieces = read_other(file, refusal)
    yield from pieces


class AudioReader:
    """A file's header is read at once, and a pipe's when it comes.

    It raises ValueError or OSError, with the cause.
    """

    def __init__(self, path: str) -> None:
        self.path = path
        self.name = "standard input" if path == STANDARD_STREAM else path
        try:
            mode = (os.fstat(0) if path == STANDARD_STREAM else os.stat(path)).st_mode
        except OSError as error:
            raise OSError(f"cannot read {self.name}: {error.strerror}") from error
        if path == STANDARD_STREAM and os.isatty(0):
            raise ValueError("standard input is a terminal; pipe a WAV file into it")
        self.pieces = self.checked_pieces()
        self.piped: queue.Queue[Audio | Exception | None] | None = None
        # A file's rate and channels, with no frames.
        self.first: Audio | None = None
        if stat.S_ISREG(mode) or stat.S_ISDIR(mode):
            self.first = next(self.pieces)
        else:
            self.piped = queue.Queue(PIPED_PIECES)
            # Nothing can interrupt its wait for the writer, so it is never joined.
            threading.Thread(target=self.drain_pipe, args=[self.piped], daemon=True).start()

    def read(self, timeout: float) -> Audio | None:
        """None at the end. Raises TimeoutError if a pipe brings nothing in that time."""
        if self.piped is None:
            return next(self.pieces, None)
        try:
            piece = self.piped.get(timeout=timeout)
        except queue.Empty as error:
            raise TimeoutError from error
        if not isinstance(piece, Audio):
            self.piped = None
        if isinstance(piece, Exception):
            raise piece
        return piece

    def drain_pipe(self, piped: "queue.Queue[Audio | Exception | None]") -> None:
        try:
            for piece in self.pieces:
                piped.put(piece)
            piped.put(None)
        except Exception as error:
            piped.put(error)

    def checked_pieces(self) -> Iterator[Audio]:
        try:
            with io.FileIO(os.dup(0) if self.path == STANDARD_STREAM else self.path) as file:
                for samp_rate, frames in read_any(file, self.name):
                    channels = frames.shape[1]
                    if not 0 < samp_rate <= MAX_SAMP_RATE or channels > MAX_CHANNELS:
                        raise ValueError(
                            f"{self.name} claims {channels} channels at {samp_rate} Hz"
                        )
                    yield Audio(samp_rate, np.where(np.abs(frames) <= LARGEST_SAMPLE, frames, 0))
        except OSError as error:
            raise OSError(f"cannot read {self.name}: {error.strerror}") from error
