"""Opens the line to a modem. Either kind is a file whose reads and writes never wait."""

from io import FileIO

from ..serial_port import open_serial
from ..tcp import MAX_TCP_PORT, open_socket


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
    with open_socket(host, int(port)) as line:
        line.setblocking(False)
        return FileIO(line.detach(), "r+")
