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

    def wait(self, seconds: float) -> None:
        """Returns early if there is something to read, or room for what is unwritten."""
        poller = select.poll()
        poller.register(self.file, select.POLLIN | (select.POLLOUT if self.unwritten else 0))
        poller.poll(seconds * 1000)

    def read(self) -> Iterator[framing.Frame]:
        piece = self.file.read(READ_BYTES)
        if piece == b"":
            raise ConnectionError("it closed the connection")
        return self.unwrapper.feed(piece or b"")

    def put(self, frame: framing.Frame) -> None:
        """For `flush` to write."""
        self.unwritten += framing.wrap(frame.port, frame.content, frame.command)

    def flush(self) -> bool:
        """False if the modem has not taken everything yet."""
        if self.unwritten:
            self.unwritten = self.unwritten[self.file.write(self.unwritten) or 0 :]
        return not self.unwritten

    def close(self) -> None:
        self.file.close()
