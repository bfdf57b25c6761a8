"""What is done with a line: a person's may be a command, and a pipe's is always sent."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from nlc_core import MAX_MESSAGE_BYTES, LineReader, printable
from nlc_core.wording import speed_of

from .conversation import Conversation
from .options import CALLSIGN
from .text_view import TextView


class Command(NamedTuple):
    usage: str
    help: str
    # Takes what follows the command's name. Raises ValueError, with words for the user.
    run: Callable[[str], None]


def text_of_file(path: Path) -> bytes:
    """However it was saved, as UTF-8 with LF."""
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    try:
        file = path.open("rb")
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    with file:
        name = printable(os.fsencode(path))
        reader = LineReader.of_stream(lambda: file.read(MAX_MESSAGE_BYTES), name, keep_empty=True)
        text = bytearray()
        while (line := reader.next()) is not None:
            text += line.encode() + b"\n"
            if len(text) > MAX_MESSAGE_BYTES + 1:
                raise ValueError(f"{path} is longer than a message's {MAX_MESSAGE_BYTES} bytes")
    if not text.strip():
        raise ValueError(f"{path} is empty")
    return bytes(text.strip(b"\n"))


class Commands:
    def __init__(
        self,
        conversation: Conversation,
        view: TextView,
        to: str,
        is_anonymous: bool,
        is_typed: bool,
    ) -> None:
        self.conversation, self.view = conversation, view
        self.tell = conversation.terminal.tell
        self.to, self.is_anonymous, self.is_typed = to, is_anonymous, is_typed
        self.bad_lines = 0
        self.has_quit = False
        self.table = {
            "to": Command("/to [CALL]", "have CALL confirm, or send to all", self.address),
            "send": Command("/send FILE", "send a text file as one message", self.send_file),
            "speed": Command("/speed [MODE BAUD]", "set or reset that of broadcasts", self.speed),
            "heard": Command("/heard", "list the stations heard", self.show_heard),
            "help": Command("/help", "show this", self.show_help),
            "quit": Command("/quit", "leave once all is sent, as Ctrl-D does", self.quit),
        }

    def prompt(self) -> str:
        callsign = self.conversation.node.callsign
        return f"{callsign} to {self.to}> " if self.to else f"{callsign}> "

    def take(self, line: str, position: str) -> None:
        if self.is_typed:
            self.take_typed(line)
        else:
            self.conversation.send(line.encode(), self.to)

    def refuse(self, cause: str) -> None:
        self.bad_lines += 1
        self.tell(f"not sent: {cause}")

    def take_typed(self, line: str, echo: bool = False) -> None:
        text = line.encode(errors="surrogateescape")
        if echo:
            self.view.said(self.prompt(), text)
        if line.startswith("/") and not line.startswith("//"):
            self.obey(line)
        else:
            self.conversation.send(text.removeprefix(b"/"), self.to)

    def obey(self, line: str) -> None:
        name, *rest = line.split(maxsplit=1)
        command = self.table.get(name[1:].lower())
        if not command:
            self.tell(f"not sent: {name} is no command; see /help, or begin with // to send a /")
            return
        try:
            command.run("".join(rest).strip())
        except (ValueError, OSError) as error:
            self.tell(error)

    def address(self, to: str) -> None:
        if not CALLSIGN.fullmatch(to):
            raise ValueError("/to takes one callsign, or none to send to all")
        if to and self.is_anonymous:
            raise ValueError("/to needs a --callsign of your own")
        self.to = to.upper()
        self.tell(f"sending to {self.to or 'all'}")

    def send_file(self, name: str) -> None:
        # A terminal quotes the name of a file that is dropped on it.
        if len(name) > 1 and name[0] == name[-1] in "'\"":
            name = name[1:-1]
        if not name:
            raise ValueError("/send takes the name of a text file")
        self.conversation.send(text_of_file(Path(os.path.expanduser(name))), self.to)

    def speed(self, given: str) -> None:
        node = self.conversation.node
        if not given:
            node.set_broadcast_speed()
            self.tell("broadcasts go at the usual speed")
            return
        try:
            mode, rate = given.lower().split()
            symbol_rate = float(rate)
        except ValueError:
            raise ValueError("/speed takes a mode and a symbol rate, such as robust 300") from None
        node.set_broadcast_speed(mode, symbol_rate)
        self.tell(f"broadcasts go in {speed_of(mode, symbol_rate)}")

    def show_heard(self, _: str) -> None:
        rows = self.conversation.stations_heard.rows(self.conversation.station.clock())
        for row in rows or ["no station has been heard yet"]:
            self.tell(row)

    def show_help(self, _: str) -> None:
        rows = [(command.usage, command.help) for command in self.table.values()]
        for usage, words in [*rows, ("//TEXT", "send a line that begins with /")]:
            self.tell(f"{usage:20}{words}")

    def quit(self, _: str) -> None:
        self.has_quit = True
