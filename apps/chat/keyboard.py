"""Sends the lines that are typed or piped in."""

import importlib.util
import os
import re
import sys

from gnuradio import nlc
from gnuradio.nlc.pdus import Metadata, PduHandler

from .conversation import Conversation
from .interruption import Interruption
from .options import CALLSIGN

TO_COMMAND = re.compile(r"/to(?:\s+(.*?))?\s*", re.IGNORECASE)
# Reading waits at this many, so that a long file costs no memory.
MAX_UNSETTLED = 100


class Keyboard:
    """Make it before the conversation starts."""

    def __init__(
        self,
        conversation: Conversation,
        interruption: Interruption,
        path: str,
        to: str,
        is_anonymous: bool,
    ) -> None:
        self.conversation = conversation
        self.interruption = interruption
        self.tell = conversation.terminal.tell
        self.to = to
        self.is_anonymous = is_anonymous
        self.unreadable_lines = 0
        # Only a person gives commands. Piped text is sent as it is.
        self.is_typed = path == "-" and sys.stdin is not None and sys.stdin.isatty()
        self.is_edited = self.can_edit()
        has_reader = not self.is_edited and path != os.devnull
        self.reader = self.connect_reader(path) if has_reader else None

    def can_edit(self) -> bool:
        if not (self.is_typed and sys.stdout.isatty()):
            return False
        if importlib.util.find_spec("prompt_toolkit") is None:
            self.tell("install Python's prompt_toolkit to keep arriving text off the line you type")
            return False
        return True

    def connect_reader(self, path: str) -> PduHandler:
        source, reader = nlc.text_source(path), PduHandler(self.on_line, self.tell)
        for port in "out", "error":
            self.conversation.flowgraph.msg_connect(source, port, reader, "in")
        return reader

    def run(self) -> None:
        """Returns at the end of input, or once nothing more can be sent."""
        if reader := self.reader:
            self.interruption.wait_until(lambda: reader.has_ended or self.must_leave())
        elif self.is_edited:
            self.edit()

    def edit(self) -> None:
        from .editor import edit_lines

        try:
            edit_lines(self.conversation.terminal, self.prompt, self.take, self.must_leave)
        except KeyboardInterrupt:
            self.interruption.request()

    def must_leave(self) -> bool:
        return self.interruption.cause is not None or self.conversation.has_lost_radio()

    def prompt(self) -> str:
        callsign = self.conversation.station.callsign()
        return f"{callsign} to {self.to}> " if self.to else f"{callsign}> "

    def on_line(self, line: bytes, metadata: Metadata) -> None:
        def has_room() -> bool:
            return self.conversation.unsettled() < MAX_UNSETTLED or self.must_leave()

        if "error" in metadata:
            self.unreadable_lines += 1
            self.tell(f"not sent: {metadata['error']}")
        elif self.interruption.wait_until(has_room):
            self.take(line)

    def take(self, line: bytes) -> None:
        command = TO_COMMAND.fullmatch(line.decode(errors="replace")) if self.is_typed else None
        if command:
            self.address(command[1] or "")
        else:
            self.conversation.send(line, self.to)

    def address(self, to: str) -> None:
        if not CALLSIGN.fullmatch(to):
            self.tell("/to takes one callsign, or none to send to all")
        elif to and self.is_anonymous:
            self.tell("/to needs a --callsign of your own")
        else:
            self.to = to.upper()
            self.tell(f"sending to {self.to or 'all'}")
