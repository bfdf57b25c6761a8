"""Opens the line to a modem. Either kind is a file whose reads and writes never wait."""

import socket
from io import FileIO

from ..serial_port import open_serial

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
