#!/usr/bin/env python3
"""Sends each line of input as an NLC frame in AX.25 through a KISS modem, such as Dire Wolf, and
shows the frames that the modem hears. Ctrl-D ends it."""

import argparse
import os
import re
import socket
import sys
import termios
import threading
import tty
from collections.abc import Iterator

from gnuradio import nlc

FRAME_END, ESCAPE = b"\xc0", b"\xdb"
ESCAPED_FRAME_END, ESCAPED_ESCAPE = b"\xdb\xdc", b"\xdb\xdd"
KISS_DATA = b"\x00"
# An unnumbered information frame, with no layer 3.
CONTROL_AND_PROTOCOL = b"\x03\xf0"
# Marks our frames, so that other stations' packets are not decoded as text.
DESTINATION = "NLC"
ADDRESS_BYTES = 7
# AX.25's default limit on the information field.
MAX_FRAME_BYTES = 256
MAX_KISS_BYTES = 4096


def address(callsign: str, flags: int) -> bytes:
    match = re.fullmatch(r"([A-Z0-9]{1,6})(?:-(1[0-5]|[0-9]))?", callsign.upper())
    if not match:
        raise ValueError("an AX.25 callsign is 1 to 6 letters and digits, then maybe -0 to -15")
    return bytes(ord(c) << 1 for c in match[1].ljust(6)) + bytes([flags | int(match[2] or 0) << 1])


def callsign_of(field: bytes) -> str:
    name, ssid = bytes(byte >> 1 for byte in field[:6]).decode().strip(), field[6] >> 1 & 15
    return f"{name}-{ssid}" if ssid else name


def ax25_header(callsign: str) -> bytes:
    reserved, command, last_address = 0x60, 0x80, 0x01
    destination = address(DESTINATION, reserved | command)
    return destination + address(callsign, reserved | last_address) + CONTROL_AND_PROTOCOL


def unwrap_ax25(packet: bytes) -> tuple[str, bytes] | None:
    """The sender and the NLC frame, if this packet is one of ours. It may have been repeated."""
    ends = range(2 * ADDRESS_BYTES, len(packet), ADDRESS_BYTES)
    end = next((end for end in ends if packet[end - 1] & 1), None)
    if not end or callsign_of(packet) != DESTINATION:
        return None
    if not packet.startswith(CONTROL_AND_PROTOCOL, end):
        return None
    return callsign_of(packet[ADDRESS_BYTES:]), packet[end + len(CONTROL_AND_PROTOCOL) :]


def wrap_kiss(packet: bytes) -> bytes:
    escaped = packet.replace(ESCAPE, ESCAPED_ESCAPE).replace(FRAME_END, ESCAPED_FRAME_END)
    return FRAME_END + KISS_DATA + escaped + FRAME_END


def read_kiss(modem: int) -> Iterator[bytes]:
    pending = b""
    while data := os.read(modem, MAX_KISS_BYTES):
        *frames, pending = (pending[:MAX_KISS_BYTES] + data).split(FRAME_END)
        for frame in frames:
            if frame.startswith(KISS_DATA):
                packet = frame[1:].replace(ESCAPED_FRAME_END, FRAME_END)
                yield packet.replace(ESCAPED_ESCAPE, ESCAPE)


def show_received(modem: int, model: str) -> None:
    try:
        for sender, frame in filter(None, map(unwrap_ax25, read_kiss(modem))):
            try:
                text = nlc.decode_bytes(frame, model)
            except nlc.Error as error:
                text = f"unreadable: {error}".encode()
            print(f"{nlc.printable(sender)}> {nlc.printable(text)}", flush=True)
    except OSError as error:
        print(f"kiss_link: lost the modem: {error}", file=sys.stderr)


def open_modem(name: str) -> int:
    if "/" not in name:
        host, _, port = name.rpartition(":")
        if not port.isdigit() or int(port) > 65535:
            raise ValueError("--modem is HOST:PORT, or the path of a serial port")
        return socket.create_connection((host or "127.0.0.1", int(port))).detach()
    modem = os.open(name, os.O_RDWR | os.O_NOCTTY)
    if not os.isatty(modem):
        raise ValueError(f"{name} is not a serial port")
    tty.setraw(modem, termios.TCSANOW)
    return modem


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--callsign", required=True)
    parser.add_argument("--modem", default="127.0.0.1:8001", help="HOST:PORT, or a serial port")
    parser.add_argument("--model", default="")
    options = parser.parse_args()

    header = ax25_header(options.callsign)
    modem = open_modem(options.modem)
    threading.Thread(target=show_received, args=(modem, options.model), daemon=True).start()
    lines = nlc.LineReader("-")
    while True:
        try:
            if (text := lines.next()) is None:
                return
            frame = nlc.encode(text, options.model)
            if len(frame) > MAX_FRAME_BYTES:
                raise nlc.InputError(f"a frame over {MAX_FRAME_BYTES} bytes")
            os.write(modem, wrap_kiss(header + frame))
        except nlc.InputError as error:
            print(f"kiss_link: not sent: {error}", file=sys.stderr)


if __name__ == "__main__":
    try:
        main()
    except (ValueError, OSError) as error:
        sys.exit(f"kiss_link: {error}")
    except KeyboardInterrupt:
        pass
