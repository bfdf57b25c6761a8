"""Opens a serial port for this program alone."""

import errno
import os
import termios
from io import FileIO

SPEEDS = {
    getattr(termios, name): int(name[1:])
    for name in dir(termios)
    if name[0] == "B" and name[1:].isdecimal() and name != "B0"
}


def open_serial(path: str, speed: int) -> FileIO:
    """A file whose reads and writes never wait, with eight bits and no parity.

    A `speed` of 0 leaves the port's own. Its stop bits and hardware flow control are left too.
    """
    if speed and speed not in SPEEDS.values():
        raise ValueError(f"a serial port has no speed of {speed}; 9600 and 115200 are usual")
    # This stays open meanwhile, since closing it would drop DTR, which restarts some devices.
    with FileIO(os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK), "r+") as probe:
        if not probe.isatty():
            raise ValueError(f"{path} is not a serial port")
        try:
            _, _, control, _, _, speed_code, _ = termios.tcgetattr(probe)
            if not speed and speed_code not in SPEEDS:
                raise ValueError(f"{path} is set to no usual speed, so give serial_speed")
            return open_locked(path, speed or SPEEDS[speed_code], control)
        except termios.error as error:
            raise OSError(*error.args) from error


def open_locked(path: str, speed: int, control: int) -> FileIO:
    try:
        import serial
    except ImportError as error:
        raise OSError("a serial port needs pyserial: install python3-serial") from error

    class Port(serial.Serial):
        def _reset_input_buffer(self) -> None:
            """On opening, pyserial would discard the frames that have already arrived."""

    try:
        port = Port(
            path,
            speed,
            stopbits=2 if control & termios.CSTOPB else 1,
            rtscts=bool(control & termios.CRTSCTS),
            # Without it, a read that finds nothing would look like the end of the file.
            inter_byte_timeout=0,
            exclusive=True,
        )
    except OSError as error:
        if error.errno == errno.EWOULDBLOCK:
            raise OSError(errno.EBUSY, "another program has the port open") from error
        raise
    # The lock lasts as long as any copy of the descriptor.
    with port:
        return FileIO(os.dup(port.fileno()), "r+")
