"""One connection to a KISS modem, from when it is opened until it breaks."""

import select
from collections.abc import Iterator

from . import framing
from .connection import connect

READ_BYTES = 4096


class Line:
    """Its methods raise OSError once the modem has gone."""

    def __init__(self, modem: str, serial_speed: int) -> None:
        self.file = connect(modem, serial_speed)
        self.unwrapper = framing.Unwrapper()
        self.unwritten = b""

    def wait(self, seconds: float, to_write: bool) -> None:
        """Returns early if there is something to read, or room to write if that is wanted."""
        poller = select.poll()
        poller.register(self.file, select.POLLIN | (select.POLLOUT if to_write else 0))
        poller.poll(seconds * 1000)

    def read(self) -> Iterator[tuple[int, bytes]]:
        """The KISS port and the content of each frame that has arrived."""
        piece = self.file.read(READ_BYTES)
        if piece == b"":
            raise ConnectionError("it closed the connection")
        return self.unwrapper.feed(piece or b"")

    def write(self, port: int, frame: bytes) -> bool:
        """False if the modem has not taken all of it yet. Then call again with the same frame."""
        wrapped = self.unwritten or framing.wrap(port, frame)
        written = self.file.write(wrapped) or 0
        self.unwritten = wrapped[written:]
        return not self.unwritten

    def close(self) -> None:
        self.file.close()
