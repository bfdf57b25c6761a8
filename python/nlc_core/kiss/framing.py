"""KISS: frames on a byte stream, each with a command for one of a modem's 16 ports."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

FRAME_END, ESCAPE = b"\xc0", b"\xdb"
ESCAPED_FRAME_END, ESCAPED_ESCAPE = b"\xdb\xdc", b"\xdb\xdd"
# A frame's first byte is the port times 16, plus a command.
PORTS = 16
COMMANDS = 16
DATA_COMMAND, SET_HARDWARE_COMMAND = 0, 6
# Room for the first byte, ACKMODE's two, and 4,096 more, if all need escaping.
MAX_ESCAPED_BYTES = 2 * (3 + 4096)


class Frame(NamedTuple):
    port: int
    command: int
    content: bytes


def wrap(port: int, frame: bytes, command: int = DATA_COMMAND) -> bytes:
    # The first byte is escaped too: for port 12 it equals FRAME_END.
    content = bytes([port * COMMANDS + command]) + frame
    escaped = content.replace(ESCAPE, ESCAPED_ESCAPE).replace(FRAME_END, ESCAPED_FRAME_END)
    return FRAME_END + escaped + FRAME_END


class Unwrapper:
    """Finds the frames in a stream that arrives in pieces of any size."""

    def __init__(self, on_too_long: Callable[[], None] = lambda: None) -> None:
        self.on_too_long = on_too_long
        self.unfinished = b""

    def feed(self, piece: bytes) -> Iterator[Frame]:
        """Each frame that `piece` completes."""
        *finished, rest = (self.unfinished + piece).split(FRAME_END)
        # One byte too many is enough to remember that the frame is too long.
        self.unfinished = rest[: MAX_ESCAPED_BYTES + 1]
        for escaped in filter(None, finished):
            if len(escaped) > MAX_ESCAPED_BYTES:
                self.on_too_long()
                continue
            content = escaped.replace(ESCAPED_FRAME_END, FRAME_END).replace(ESCAPED_ESCAPE, ESCAPE)
            yield Frame(*divmod(content[0], COMMANDS), content[1:])
