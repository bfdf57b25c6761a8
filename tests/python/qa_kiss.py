"""examples/kiss_link.py, with a mock modem and through Dire Wolf's 1200 baud one."""

import os
import random
import sys
from contextlib import closing
from subprocess import PIPE

import pytest
from gnuradio import nlc
from kiss_helpers import PATIENCE, MockModem, Processes, ax25, dire_wolf, kiss

# The last has KISS's escape byte in its UTF-8, and no model shortens it.
LINES = [b"The river is rising slowly.", b"Two boats are coming.", "\u06c0\u06db\x01".encode()]
REFUSED = [b"a NUL \0 byte", random.Random(1).randbytes(400).hex().encode()]


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture
def modem():
    with closing(MockModem()) as mock:
        yield mock


@pytest.fixture
def start_link(root, processes):
    def start(modem, callsign="M0ABC-7", stdout=PIPE, **environment):
        command = [sys.executable, root / "examples/kiss_link.py", "--callsign", callsign]
        command += ["--modem", modem]
        return processes.start(command, stdout=stdout, stderr=PIPE, env=os.environ | environment)

    return start


def test_piped_lines_all_leave_as_plain_frames_of_the_default_model(start_link, modem):
    link = start_link(modem.address)
    typed = [LINES[0], *REFUSED, *LINES[1:]]
    complaints = link.communicate(b"\n".join(typed), PATIENCE)[1]
    assert link.returncode == 0 and complaints.count(b"kiss_link: not sent: ") == len(REFUSED)
    modem.expect(b"".join(kiss(ax25(nlc.encode(line), "M0ABC-7")) for line in LINES))
    assert modem.connection().recv(1) == b""


def test_it_keeps_hearing_whatever_the_text_and_the_terminals_encoding(start_link, modem):
    link = start_link(modem.address, PYTHONIOENCODING="ascii")
    texts = ["Caf\u00e9 \u6cb3".encode(), b"\xff\x1b[2J", b"Still here."]
    frames = [b"\xf0abc", *(nlc.encode(text, "web15") for text in texts)]
    modem.hear(*(kiss(ax25(frame)) for frame in frames))
    unreadable, *shown = [link.stdout.readline() for _ in frames]
    assert unreadable.startswith(b"N1CALL> unreadable: ") and b"240" in unreadable
    assert shown == [
        b"N1CALL> Caf\\xe9 \\u6cb3\n",
        b"N1CALL> \\xff\\x1b[2J\n",
        b"N1CALL> Still here.\n",
    ]


def test_it_says_that_the_modem_has_gone_and_that_it_is_back(start_link, modem):
    link = start_link(modem.address)
    modem.connection()
    modem.switch_off()
    assert b"lost the modem" in link.stderr.readline()
    modem.switch_on()
    assert b"reconnected" in link.stderr.readline()


def test_a_modem_that_is_not_there_at_the_start_is_an_error(start_link, modem):
    modem.switch_off()
    link = start_link(modem.address)
    assert b"cannot reach the modem" in link.communicate(timeout=PATIENCE)[1]
    assert link.returncode == 1


@pytest.mark.needs("direwolf")
def test_frames_cross_dire_wolfs_modem(start_link, processes, tmp_path, wait_until):
    sender, receiver = dire_wolf(processes, "M0ABC"), dire_wolf(processes, "G4XYZ")
    screen = tmp_path / "screen"
    with screen.open("wb") as output:
        start_link(receiver.port, "G4XYZ", output)
    start_link(sender.port).stdin.write(b"".join(line + b"\n" for line in LINES))

    def all_shown():
        receiver.microphone.write(sender.loudspeaker.read())
        return screen.read_bytes().count(b"\n") == len(LINES)

    wait_until(all_shown, PATIENCE)
    assert screen.read_text().splitlines() == [f"M0ABC-7> {nlc.printable(line)}" for line in LINES]
