"""nlc-chat on a pseudo-terminal, whose screen an emulator draws."""

import fcntl
import os
import pty
import select
import signal
import struct
import termios

import pytest
from chat_helpers import Chat, free_port_pair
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
        try:
            self.wait_until(lambda: condition(self.lines()), PATIENCE)
        except AssertionError:
            pytest.fail("\n".join(["the screen shows:", *self.lines()]))

    def wait_for_text(self, text):
        self.wait_for(lambda lines: any(text in line for line in lines))

    def status(self):
        self.wait_for(lambda _: self.process.poll() is not None)
        assert termios.tcgetattr(self.port) == self.first_settings
        return self.process.returncode


@pytest.fixture
def start(tmp_path, wait_until):
    radio = ["--radio", "sim", "--port", free_port_pair()]
    with Processes(tmp_path) as processes:

        def start_chat(*arguments, piped=False):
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


def test_the_addressee_can_be_changed_while_chatting(start):
    bob, ann = start("--callsign", "G4XYZ", piped=True), start("--callsign", "M0ABC")
    ann.type("/to two words\r/to g4xyz\r")
    ann.wait_for(lambda lines: lines[-1] == "M0ABC to G4XYZ>")
    ann.wait_for_text("/to takes one callsign")
    ann.type("For you.\r")
    ann.wait_for_text("[delivered #1 to G4XYZ: ")
    pasted = "\x1b[200~/today for all\nand more\x1b[201~"
    ann.type(f"/to\r{pasted}\r{CTRL_D}")
    assert ann.status() == 0
    assert bob.line().endswith("to G4XYZ] M0ABC> For you.\n")
    assert bob.line().endswith("Hz] M0ABC> /today for all\n")
    assert bob.line().endswith("Hz] M0ABC> and more\n")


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
