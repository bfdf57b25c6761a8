"""nlc-chat on a pseudo-terminal, whose screen an emulator draws."""

import fcntl
import os
import pty
import select
import signal
import struct
import termios
from contextlib import suppress

import pytest
from chat_helpers import Chat
from kiss_channel import KissChannel
from kiss_helpers import PATIENCE, Processes

pyte = pytest.importorskip("pyte")
pytest.importorskip("prompt_toolkit")

ROWS, COLUMNS = 40, 100
CTRL_A, CTRL_C, CTRL_D, LEFT, UP = "\x01", "\x03", "\x04", "\x1b[D", "\x1b[A"


class Terminal:
    def __init__(self, processes, arguments, wait_until):
        self.wait_until = wait_until
        self.master, self.port = pty.openpty()
        processes.callback(os.close, self.master)
        processes.callback(os.close, self.port)
        fcntl.ioctl(self.port, termios.TIOCSWINSZ, struct.pack("4H", ROWS, COLUMNS, 0, 0))
        self.first_settings = termios.tcgetattr(self.port)
        self.screen = pyte.Screen(COLUMNS, ROWS)
        self.stream = pyte.ByteStream(self.screen)
        environment = os.environ | {"TERM": "xterm", "PYTHONUTF8": "1"}
        environment["XDG_STATE_HOME"] = str(processes.folder)
        command = ["nlc-chat", "--model", "web15", *arguments]
        self.process = processes.start(
            command, self.port, self.port, stderr=self.port, env=environment
        )
        self.wait_for(lambda lines: lines and lines[-1].endswith(">"))

    def type(self, keys):
        os.write(self.master, keys.encode())

    def lines(self):
        while select.select([self.master], [], [], 0)[0]:
            self.stream.feed(os.read(self.master, 4096))
        return [line.rstrip() for line in self.screen.display if line.strip()]

    def wait_for(self, condition):
        with suppress(AssertionError):
            self.wait_until(
                lambda: self.process.poll() is not None or condition(self.lines()), PATIENCE
            )
        assert condition(self.lines()), "\n".join(["the screen shows:", *self.lines()])

    def wait_for_text(self, text):
        self.wait_for(lambda lines: any(text in line for line in lines))

    def status(self):
        self.wait_for(lambda _: self.process.poll() is not None)
        assert termios.tcgetattr(self.port) == self.first_settings
        return self.process.returncode


@pytest.fixture
def start(tmp_path, wait_until):
    with KissChannel() as channel, Processes(tmp_path) as processes:
        # A KISS modem needs a call sign.
        audio = ["--radio", "audio", "--wav-out", "sent.wav"]

        def start_chat(*arguments, piped=False):
            radio = channel.options if "--callsign" in arguments else audio
            if piped:
                return Chat(processes, *radio, *arguments)
            return Terminal(processes, [*radio, *arguments], wait_until)

        yield start_chat


def test_arriving_text_leaves_a_half_typed_line_and_its_cursor_as_they_were(start):
    bob, ann = start("--callsign", "G4XYZ", piped=True), start("--callsign", "M0ABC")
    # It wraps onto a second row.
    begun = "Caf\u00e9 " + "-" * COLUMNS + " is closed"
    rows = [f"M0ABC> {begun}"[:COLUMNS], f"M0ABC> {begun}"[COLUMNS:]]
    ann.type(begun + LEFT * len("closed"))
    ann.wait_for(lambda lines: lines[-2:] == rows)

    bob.type("Any news?")
    ann.wait_for_text("] G4XYZ> Any news?")
    ann.wait_for(lambda lines: lines[-2:] == rows)
    assert ann.lines()[-3].endswith("] G4XYZ> Any news?")
    assert sum("Caf" in line for line in ann.lines()) == 1

    ann.type(f"not {CTRL_A}The \r")
    sent = "The " + begun.replace("closed", "not closed")
    assert bob.line().startswith("[sent ")
    assert bob.line().endswith(f"] M0ABC> {sent}\n")

    ann.wait_for(lambda lines: lines[-1] == "M0ABC>" and lines[-2].startswith("[sent "))
    ann.type(f"{UP}!\r")
    assert bob.line().endswith(f"] M0ABC> {sent}!\n")


def test_what_a_library_prints_is_shown_above_the_line_being_typed(start):
    ann = start("--callsign", "M0ABC")
    ann.type("Half a li")
    ann.wait_for_text("Half a li")
    for descriptor, words in (1, "overrun\n"), (2, "UUU"):
        with open(f"/proc/{ann.process.pid}/fd/{descriptor}", "w") as stream:
            stream.write(words)
        ann.wait_for(lambda lines: lines[-2:] == [f"nlc-chat: {words.strip()}", "M0ABC> Half a li"])


def test_the_addressee_can_be_changed_while_chatting(start):
    bob, ann = start("--callsign", "G4XYZ", piped=True), start("--callsign", "M0ABC")
    ann.type("/to two words\r/to g4xyz\r")
    ann.wait_for(lambda lines: lines[-1] == "M0ABC to G4XYZ>")
    ann.wait_for_text("/to takes one callsign")
    ann.type("For you.\r")
    ann.wait_for_text("[delivered #1 to G4XYZ: ")
    pasted = "\x1b[200~For all\n/to K1ABC\x1b[201~"
    ann.type(f"/to\r/today\r//today\r{pasted}\r{CTRL_D}")
    assert ann.status() == 0
    assert bob.line().endswith("to G4XYZ] M0ABC> For you.\n")
    assert bob.line().endswith("bytes] M0ABC> /today\n")
    assert bob.line().endswith("bytes] M0ABC> For all\\n/to K1ABC\n")
    assert "      | /to K1ABC" in ann.lines()


def test_the_next_chat_recalls_what_was_typed(start, tmp_path):
    ann = start("--callsign", "M0ABC")
    ann.type("Remember me.\r/quit\r")
    assert ann.status() == 0
    assert (tmp_path / "gr-nlc/chat-history").stat().st_mode & 0o077 == 0
    ann = start("--callsign", "M0ABC")
    ann.type(UP * 2)
    ann.wait_for(lambda lines: lines[-1] == "M0ABC> Remember me.")


def test_a_stand_in_cannot_address_anyone_and_ctrl_c_restores_the_terminal(start):
    anonymous = start()
    anonymous.type("/to G4XYZ\r")
    anonymous.wait_for_text("/to needs a --callsign")
    anonymous.type(CTRL_C)
    assert anonymous.status() == 0


def test_sigterm_restores_the_terminal(start):
    ann = start("--callsign", "M0ABC")
    ann.process.terminate()
    assert ann.status() == -signal.SIGTERM


def test_sigterm_restores_a_terminal_that_takes_no_more_output(start):
    ann = start("--callsign", "M0ABC")
    termios.tcflow(ann.port, termios.TCOOFF)
    ann.type("Hello.\r")
    ann.wait_for(lambda _: fcntl.ioctl(ann.port, termios.FIONREAD, bytes(4)) == bytes(4))
    ann.process.terminate()
    assert ann.status() == -signal.SIGTERM


def test_the_level_can_be_set_and_a_tone_sent(start, tmp_path):
    anonymous = start()
    anonymous.type("/level loud\r/level 2\r/level 0.25\r/tune 1\r")
    for words in "/level takes a peak", "level must be", "sending at level 0.25", "tuning for 1 s":
        anonymous.wait_for_text(words)
    anonymous.wait_for(lambda _: sum(wav.stat().st_size for wav in tmp_path.glob("*.wav")) > 96000)
    anonymous.type("/quit\r")
    assert anonymous.status() == 0
