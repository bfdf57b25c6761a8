"""Audio to a WAV file or a pipe, in 16 bits."""

import errno
import fcntl
import os
import select
import struct
import tempfile
import threading
from abc import ABC, abstractmethod
from pathlib import Path

from .numbers import NumberType
from .reader import STANDARD_STREAM, Audio
from .riff import PCM, UNKNOWN_LENGTH

STORED_AS = NumberType("i", 16)
HEADER = struct.Struct("<4sI4s 4sIHHIIHH 4sI")
# A header counts bytes in 32 bits, its own included.
MAX_DATA_BYTES = 2**32 - 64
POLL_SECONDS = 0.1


class WavWriter(ABC):
    """Nothing is written before the first audio, which sets the rate and the channels."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.samp_rate = self.channels = 0
        self.data_bytes = 0

    def write(self, audio: Audio, stopping: threading.Event) -> None:
        """Raises OSError, also if `stopping` is set while a pipe is full."""
        layout = audio.samp_rate, audio.frames.shape[1]
        if self.data_bytes and layout != (self.samp_rate, self.channels):
            raise OSError(f"the sample rate or the channels of {self.name} cannot change")
        self.samp_rate, self.channels = layout
        stored = STORED_AS.encode(audio.frames)
        try:
            self.append(stored, stopping)
        except OSError as error:
            raise OSError(f"cannot write {self.name}: {error.strerror}") from error
        self.data_bytes += len(stored)

    @abstractmethod
    def append(self, stored: bytes, stopping: threading.Event) -> None:
        """With the header, if they are the first."""

    def header(self, data_bytes: int) -> bytes:
        """Python's own writer cannot add to a file that has been closed."""
        frame_bytes = self.channels * STORED_AS.size
        layout = self.channels, self.samp_rate, self.samp_rate * frame_bytes, frame_bytes
        return HEADER.pack(
            *(b"RIFF", min(HEADER.size - 8 + data_bytes, UNKNOWN_LENGTH), b"WAVE"),
            *(b"fmt ", 16, PCM, *layout, STORED_AS.bits),
            *(b"data", min(data_bytes, UNKNOWN_LENGTH)),
        )


class FileWriter(WavWriter):
    """The file is whole after each `write`, and never replaces another."""

    def __init__(self, path: Path) -> None:
        super().__init__(str(path))
        if path.exists() or path.is_symlink():
            raise FileExistsError(f"{path} exists already; choose another name")
        try:
            tempfile.TemporaryFile(dir=path.parent).close()
        except OSError as error:
            raise OSError(f"cannot write {path}: {error.strerror}") from error
        self.path = path
        self.is_made = False

    def append(self, stored: bytes, stopping: threading.Event) -> None:
        if self.data_bytes + len(stored) > MAX_DATA_BYTES:
            raise OSError(errno.EFBIG, "it is as long as a WAV file can be")
        with self.path.open("r+b" if self.is_made else "xb") as file:
            self.is_made = True
            file.write(self.header(self.data_bytes + len(stored)))
            file.seek(self.data_bytes, os.SEEK_CUR)
            file.write(stored)


class StreamWriter(WavWriter):
    """To standard output or a named pipe. The header gives no length, unless it can be mended."""

    def __init__(self, path: Path | None) -> None:
        super().__init__(str(path or "standard output"))
        if path is None and os.isatty(1):
            raise ValueError("standard output is a terminal; pipe it to a player or a file")
        self.path = path
        self.descriptor = None if path else os.dup(1)
        self.header_at: int | None = None
        self.is_begun = False

    def append(self, stored: bytes, stopping: threading.Event) -> None:
        descriptor = self.opened(stopping)
        unwritten = memoryview(stored)
        if not self.is_begun:
            self.is_begun, self.header_at = True, position_in(descriptor)
            unwritten = memoryview(self.header(UNKNOWN_LENGTH) + stored)
        while unwritten:
            if select.select([], [descriptor], [], POLL_SECONDS)[1]:
                unwritten = unwritten[os.write(descriptor, unwritten[: select.PIPE_BUF]) :]
            elif stopping.is_set():
                raise OSError(errno.EAGAIN, "nothing reads it")
        if self.header_at is not None:
            os.pwrite(descriptor, self.header(self.data_bytes + len(stored)), self.header_at)

    def opened(self, stopping: threading.Event) -> int:
        """A named pipe cannot be opened before it has a reader."""
        while self.descriptor is None:
            try:
                self.descriptor = os.open(self.name, os.O_WRONLY | os.O_NONBLOCK)
            except OSError as error:
                if error.errno != errno.ENXIO:
                    raise
                if stopping.wait(POLL_SECONDS):
                    raise OSError(errno.EAGAIN, "nothing reads it") from error
        return self.descriptor

    def __del__(self) -> None:
        if (descriptor := getattr(self, "descriptor", None)) is not None:
            os.close(descriptor)


def position_in(descriptor: int) -> int | None:
    """None if what is written there cannot be written over."""
    try:
        is_appending = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_APPEND
        return None if is_appending else os.lseek(descriptor, 0, os.SEEK_CUR)
    except OSError:
        return None


def open_writer(name: str) -> WavWriter:
    if name in (STANDARD_STREAM, "/dev/stdout"):
        return StreamWriter(None)
    return StreamWriter(Path(name)) if Path(name).is_fifo() else FileWriter(Path(name))
