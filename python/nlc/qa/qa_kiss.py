"""examples/kiss_link.py through Dire Wolf's own 1200 baud modulator and demodulator."""

import os
import pty
import random
import subprocess
import sys
import tty
from types import SimpleNamespace

import pytest
from gnuradio import nlc

# The last has KISS's escape byte in its UTF-8, and no model shortens it.
LINES = [b"The river is rising slowly.", b"Two boats are coming.", "\u06c0\u06db\x01".encode()]
REFUSED = [b"a NUL \0 byte", random.Random(1).randbytes(400).hex().encode()]


@pytest.fixture
def start(tmp_path):
    processes = []

    def start_process(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL):
        processes.append(subprocess.Popen(command, 0, stdin=stdin, stdout=stdout, cwd=tmp_path))
        return processes[-1]

    yield start_process
    for process in processes:
        process.kill()
        process.wait()


def serial_cable(start):
    """The names of two ports that are joined to each other."""
    (first, first_port), (second, second_port) = pty.openpty(), pty.openpty()
    tty.setraw(first_port)
    tty.setraw(second_port)
    start(["cat"], first, second)
    start(["cat"], second, first)
    return os.ttyname(first_port), os.ttyname(second_port)


@pytest.fixture
def station(root, tmp_path, start):
    """Dire Wolf with no network port and a file for a loudspeaker, and the example attached."""

    def start_station(callsign):
        modem_port, example_port = serial_cable(start)
        settings, audio, screen = (tmp_path / f"{callsign}.{end}" for end in ("conf", "raw", "txt"))
        audio.touch()
        settings.write_text(
            f'ADEVICE stdin "file:{audio.name},raw"\nMYCALL {callsign}\nMODEM 1200\n'
            f"FULLDUP ON\nKISSPORT 0\nAGWPORT 0\nSERIALKISS {modem_port} 9600\n"
        )
        modem = start(["direwolf", "-t", "0", "-c", settings.name])
        example = [sys.executable, root / "examples/kiss_link.py", "--callsign", callsign]
        link = start([*example, "--modem", example_port], stdout=screen.open("wb"))
        return SimpleNamespace(
            keyboard=link.stdin, screen=screen, microphone=modem.stdin, loudspeaker=audio.open("rb")
        )

    return start_station


@pytest.mark.needs("direwolf")
def test_frames_cross_dire_wolfs_modem_around_refused_lines(station, wait_until):
    sender, receiver = station("M0ABC-7"), station("G4XYZ")
    typed = [LINES[0], *REFUSED, *LINES[1:]]
    sender.keyboard.write(b"".join(line + b"\n" for line in typed))

    def all_shown():
        receiver.microphone.write(sender.loudspeaker.read())
        return receiver.screen.read_bytes().count(b"\n") == len(LINES)

    wait_until(all_shown, 120)
    assert receiver.screen.read_text().splitlines() == [
        f"M0ABC-7> {nlc.printable(line)}" for line in LINES
    ]
