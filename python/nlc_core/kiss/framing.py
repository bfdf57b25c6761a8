"""KISS: frames on a byte stream, each for one of a modem's 16 ports."""

from collections.abc import Iterator

FRAME_END, ESCAPE = b"\xc0", b"\xdb"
ESCAPED_FRAME_END, ESCAPED_ESCAPE = b"\xdb\xdc", b"\xdb\xdd"
# A frame's first byte is the port times 16, plus a command.
PORTS = 16
COMMANDS = 16
DATA_COMMAND = 0
# Room for 4,096 bytes that all need escaping. AX.25 usually carries at most 256.
MAX_ESCAPED_BYTES = 8192


def wrap(port: int, frame: bytes) -> bytes:
    # The first byte is escaped too: for port 12 it equals FRAME_END.
    content = bytes([port * COMMANDS + DATA_COMMAND]) + frame
    escaped = content.replace(ESCAPE, ESCAPED_ESCAPE).replace(FRAME_END, ESCAPED_FRAME_END)
    return FRAME_END + escaped + FRAME_END


class Unwrapper:
    """Finds the data frames in a stream that arrives in pieces of any size."""

    def __init__(self) -> None:
        self.unfinished = b""

    def feed(self, piece: bytes) -> Iterator[tuple[int, bytes]]:
        """The port and the content of each frame that `piece` completes."""
        *finished, rest = (self.unfinished + piece).split(FRAME_END)
        # One byte too many is enough to remember that the frame is too long.
        self.unfinished = rest[: MAX_ESCAPED_BYTES + 1]
        for escaped in finished:
            if not 0 < len(escaped) <= MAX_ESCAPED_BYTES:
                continue
            content = escaped.replace(ESCAPED_FRAME_END, FRAME_END).replace(ESCAPED_ESCAPE, ESCAPE)
            port, command = divmod(content[0], COMMANDS)
            if command == DATA_COMMAND:
                yield port, content[1:]
