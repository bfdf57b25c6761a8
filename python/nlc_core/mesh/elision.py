"""Header compression: leaves out of a station's packet what the mesh's own header says.

docs/formats/mesh.md specifies it.
"""

from enum import IntEnum

MARK = b"\x0e"
# A packet's second byte is below the first in a reply, and from the second in a message.
REPLY_LIMIT, LEAST_MESSAGE_BYTE = 0x20, 0x80
# Where the sender's call sign begins, after the mark.
MESSAGE_SENDER_AT, REPLY_SENDER_AT = 3, 4
# A call sign's characters in base 40, and the byte that announces nine of them.
DIGITS, NINE_CHARACTERS = " ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789", b"\xfa"


class Elided(IntEnum):
    """The mesh carries this as an offset to its port or data type."""

    NOTHING = 0
    MARK = 1
    MARK_AND_SENDER = 2


def callsign_of(node_number: int) -> str:
    return f"{node_number:08X}"


def packed_callsign_of(node_number: int) -> bytes:
    a, b, c, d, e, f, g, h = map(DIGITS.index, callsign_of(node_number))
    triples = [(a, b, c), (d, e, f), (g, h, 0)]
    return NINE_CHARACTERS + b"".join(
        (1600 * first + 40 * second + third).to_bytes(2, "big") for first, second, third in triples
    )


def is_reply(packet: bytes) -> bool:
    return len(packet) > 1 and packet.startswith(MARK) and packet[1] < REPLY_LIMIT


def sender_offset(unmarked: bytes) -> int | None:
    if unmarked[0] < REPLY_LIMIT:
        return REPLY_SENDER_AT
    return MESSAGE_SENDER_AT if unmarked[0] >= LEAST_MESSAGE_BYTE else None


def elide(packet: bytes, node_number: int | None) -> tuple[Elided, bytes]:
    """`node_number` is the sender that the mesh's header will name, if it names one."""
    if len(packet) < 2 or not packet.startswith(MARK):
        return Elided.NOTHING, packet
    rest = packet[1:]
    at = sender_offset(rest)
    if at is not None and node_number is not None:
        sender = packed_callsign_of(node_number)
        if rest.startswith(sender, at):
            return Elided.MARK_AND_SENDER, rest[:at] + rest[at + len(sender) :]
    return Elided.MARK, rest


def restore(elided: Elided, payload: bytes, node_number: int | None) -> bytes | None:
    """None if `elide` cannot have made it."""
    if not payload:
        return None
    if elided != Elided.MARK_AND_SENDER:
        return MARK + payload if elided == Elided.MARK else payload
    at = sender_offset(payload)
    if at is None or node_number is None or len(payload) < at:
        return None
    return MARK + payload[:at] + packed_callsign_of(node_number) + payload[at:]
