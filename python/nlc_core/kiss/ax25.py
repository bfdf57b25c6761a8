"""AX.25 unnumbered information (UI) frames that are addressed to NLC."""

import re
from typing import NamedTuple

# Marks our frames, so that other stations' packets are not decoded as text.
DESTINATION = "NLC"
# AX.25's default limit on the information field.
MAX_PAYLOAD_BYTES = 256

CALLSIGN = re.compile(r"(?P<name>[A-Z0-9]{1,6})(?:-(?P<ssid>1[0-5]|[0-9]))?")
NAME_BYTES = 6
ADDRESS_BYTES = NAME_BYTES + 1
# The destination, the source and eight digipeaters.
MAX_ADDRESSES = 10

# In an address's last byte. The top bit marks a command in the destination, and in a
# digipeater's address that it has repeated the frame.
LAST_ADDRESS = 0x01
SSID_MASK = 0x1E
RESERVED = 0x60
COMMAND = REPEATED = 0x80

UI_CONTROL = 0x03
POLL = 0x10
NO_LAYER_3 = 0xF0


class Frame(NamedTuple):
    source: str
    # The digipeaters that it has passed; none if it was heard from its source.
    route: tuple[str, ...]
    payload: bytes


def address(callsign: str, flags: int) -> bytes:
    match = CALLSIGN.fullmatch(callsign.upper())
    if not match:
        raise ValueError("an AX.25 callsign is 1 to 6 letters and digits, then maybe -0 to -15")
    name = bytes(ord(letter) << 1 for letter in match["name"].ljust(NAME_BYTES))
    ssid = int(match["ssid"] or 0)
    return name + bytes([RESERVED | flags | ssid << 1])


def callsign_in(field: bytes) -> str:
    name = bytes(byte >> 1 for byte in field[:NAME_BYTES]).decode().strip()
    ssid = (field[NAME_BYTES] & SSID_MASK) >> 1
    return f"{name}-{ssid}" if ssid else name


def header(callsign: str) -> bytes:
    """What goes before each payload from this station."""
    addresses = address(DESTINATION, COMMAND) + address(callsign, LAST_ADDRESS)
    return addresses + bytes([UI_CONTROL, NO_LAYER_3])


def address_fields(frame: bytes) -> list[bytes]:
    """Empty if they have no end."""
    fields = []
    for start in range(0, MAX_ADDRESSES * ADDRESS_BYTES, ADDRESS_BYTES):
        field = frame[start : start + ADDRESS_BYTES]
        if len(field) < ADDRESS_BYTES:
            break
        fields.append(field)
        if field[NAME_BYTES] & LAST_ADDRESS:
            return fields
    return []


def parse(frame: bytes) -> Frame | None:
    """None for any frame that is not one of ours."""
    fields = address_fields(frame)
    rest = frame[len(fields) * ADDRESS_BYTES :]
    if len(fields) < 2 or len(rest) <= 2:
        return None
    destination, source, *digipeaters = fields
    control, protocol, payload = rest[0], rest[1], rest[2:]
    is_plain_ui = (control & ~POLL) == UI_CONTROL and protocol == NO_LAYER_3
    if not is_plain_ui or callsign_in(destination) != DESTINATION:
        return None
    route = tuple(callsign_in(field) for field in digipeaters if field[NAME_BYTES] & REPEATED)
    return Frame(callsign_in(source), route, payload)
