"""A mock KISS modem, and Dire Wolf with no network port and no sound card."""

import os
import pty
import socket
import subprocess
import tty
from contextlib import ExitStack
from types import SimpleNamespace

PATIENCE = 120


def ax25(payload, source="N1CALL", via=(), to="NLC", control=0x03, protocol=0xF0):
    """A digipeater's name ends in * once it has repeated the frame."""

    def address(call, flags):
        name, _, ssid = call.rstrip("*").partition("-")
        last_byte = 0x60 | flags | int(ssid or 0) << 1 | (0x80 if call.endswith("*") else 0)
        return bytes(ord(letter) << 1 for letter in name.ljust(6)) + bytes([last_byte])

    *path, last = source, *via
    addresses = address(to, 0x80) + b"".join(address(call, 0) for call in path) + address(last, 1)
    return addresses + bytes([control, protocol]) + payload


def kiss(frame, port=0, command=0):
    content = bytes([port << 4 | command]) + frame
    return b"\xc0" + content.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"


class MockModem:
    """A TCP server on loopback. It keeps its port while it is switched off."""

    def __init__(self):
        self.reservation = socket.socket()
        self.reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        self.reservation.bind(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.reservation.getsockname()[1]}"
        self.switch_on()

    def switch_on(self):
        self.server = socket.create_server(self.reservation.getsockname(), reuse_port=True)
        self.server.settimeout(PATIENCE)
        self.client = None

    def connection(self):
        if self.client is None:
            self.client = self.server.accept()[0]
            self.client.settimeout(PATIENCE)
        return self.client

    def hear(self, *pieces):
        self.connection().sendall(b"".join(pieces))

    def expect(self, wanted):
        client, sent = self.connection(), b""
        while len(sent) < len(wanted) and (piece := client.recv(len(wanted) - len(sent))):
            sent += piece
        assert sent == wanted

    def next_frame(self):
        frame = b""
        while frame.count(b"\xc0") < 2:
            byte = self.connection().recv(1)
            assert byte, "the connection has closed"
            frame += byte
        return frame

    def switch_off(self):
        self.server.close()
        if self.client:
            self.client.close()

    def close(self):
        self.switch_off()
        self.reservation.close()


class Processes(ExitStack):
    """Kills what it has started."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    def start(self, command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, **settings):
        command = list(map(str, command))
        process = subprocess.Popen(command, 0, None, stdin, stdout, cwd=self.folder, **settings)
        self.callback(process.wait)
        self.callback(process.kill)
        return process


def serial_cable(processes):
    """The names of two ports that are joined to each other."""
    (first, first_port), (second, second_port) = pty.openpty(), pty.openpty()
    for end in first, first_port, second, second_port:
        processes.callback(os.close, end)
    tty.setraw(first_port)
    tty.setraw(second_port)
    processes.start(["cat"], first, second)
    processes.start(["cat"], second, first)
    return os.ttyname(first_port), os.ttyname(second_port)


def dire_wolf(processes, name, full_duplex=True):
    """Its microphone is a pipe, its loudspeaker a file, and its KISS port a serial one."""
    own_port, port = serial_cable(processes)
    settings, audio = (processes.folder / f"{name}.{end}" for end in ("conf", "raw"))
    audio.touch()
    settings.write_text(
        f'ADEVICE stdin "file:{audio.name},raw"\nMYCALL {name}\nMODEM 1200\n'
        f"FULLDUP {'ON' if full_duplex else 'OFF'}\n"
        f"KISSPORT 0\nAGWPORT 0\nSERIALKISS {own_port} 9600\n"
    )
    modem = processes.start(["direwolf", "-t", "0", "-c", settings.name])
    loudspeaker = processes.enter_context(audio.open("rb"))
    return SimpleNamespace(port=port, microphone=modem.stdin, loudspeaker=loudspeaker)
