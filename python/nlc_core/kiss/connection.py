"""Opens the line to a modem. Either kind is a file whose reads and writes never wait."""

import os
import socket
import termios
from io import FileIO

CONNECT_SECONDS = 3
# A modem that loses its power or its network closes nothing. These find that out in a minute.
KEEPALIVE = {socket.TCP_KEEPIDLE: 30, socket.TCP_KEEPINTVL: 10, socket.TCP_KEEPCNT: 3}
MAX_TCP_PORT = 65535


def connect(modem: str, serial_speed: int) -> FileIO:
    """Raises ValueError for a wrong setting, and OSError if the modem is not there."""
    if "/" in modem:
        return open_serial(modem, serial_speed)
    if serial_speed:
        raise ValueError(f"a serial speed needs a serial port, and {modem} is not the path of one")
    return open_tcp(modem)


def open_tcp(address: str) -> FileIO:
    host, _, port = address.rpartition(":")
    if not port.isdecimal() or int(port) > MAX_TCP_PORT:
        raise ValueError("the modem is HOST:PORT, or the path of a serial port")
    host = host.strip("[]") or "127.0.0.1"
    with socket.create_connection((host, int(port)), CONNECT_SECONDS) as line:
        line.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for option, value in KEEPALIVE.items():
            line.setsockopt(socket.IPPROTO_TCP, option, value)
        line.setblocking(False)
        return FileIO(line.detach(), "r+")


def open_serial(path: str, speed: int) -> FileIO:
    """A speed of 0 leaves the port's own."""
    speed_code = getattr(termios, f"B{speed}", None)
    if speed_code is None:
        raise ValueError(f"a serial port has no speed of {speed}; 9600 and 115200 are usual")
    line = FileIO(os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK), "r+")
    if not line.isatty():
        line.close()
        raise ValueError(f"{path} is not a serial port")
    try:
        make_raw(line, speed_code)
    except termios.error as error:
        line.close()
        raise OSError(*error.args) from error
    return line


def make_raw(line: FileIO, speed_code: int) -> None:
    """Eight bits and no parity, with no byte treated specially and no wait for a carrier."""
    _, _, control, _, input_speed, output_speed, characters = termios.tcgetattr(line)
    control &= ~(termios.CSIZE | termios.PARENB)
    control |= termios.CS8 | termios.CLOCAL | termios.CREAD
    characters[termios.VMIN] = 1
    characters[termios.VTIME] = 0
    if speed_code != termios.B0:
        input_speed = output_speed = speed_code
    no_processing = 0
    settings = [no_processing, no_processing, control, no_processing, input_speed, output_speed]
    termios.tcsetattr(line, termios.TCSANOW, [*settings, characters])
