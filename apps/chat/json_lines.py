"""--json-lines: a program writes commands and reads events, one JSON object a line."""

import json
import math
from typing import Any

from nlc_core import MAX_MESSAGE_BYTES, Attempt, Event, Incomplete, Received, Status, Unreadable

from .conversation import Conversation
from .mailbox import Job
from .station import Heard
from .terminal import Terminal
from .view import Message

# JSON may take six bytes for one of the text.
MAX_LINE_BYTES = 7 * MAX_MESSAGE_BYTES
COMMAND_KEYS = {"send", "to", "ref"}
RECEIVED_FIELDS = "to text model packets packet_bytes snr_db freq_offset mode symbol_rate"
STATUS_FIELDS = {
    "sent": "tries packets packet_bytes airtime",
    "delivered": "tries delay round_trip snr_db freq_offset remote_snr_db remote_freq_offset",
    "failed": "tries cause",
}


def fields_of(event: Event, names: str) -> dict[str, Any]:
    """JSON has no word for a figure that is not finite."""
    values = {name: getattr(event, name) for name in names.split()}
    return {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in values.items()
    }


class JsonView:
    def __init__(self, terminal: Terminal) -> None:
        self.terminal = terminal

    def write(self, kind: str, then: Job | None = None, **fields: Any) -> None:
        self.terminal.show(json.dumps({"kind": kind, **fields}), then)

    def received(self, event: Received, sender: str, heard: Heard, then: Job) -> None:
        fields = fields_of(event, RECEIVED_FIELDS)
        fields["text"] = event.data.decode(errors="replace")
        if fields["text"].encode() != event.data:
            fields["hex"] = event.data.hex()
        self.write("received", then, sender=sender, **fields)

    def unreadable(self, event: Unreadable, heard: Heard) -> None:
        sender = event.sender or heard.reception.get("from", "")
        self.write("unreadable", sender=sender, cause=event.cause)

    def incomplete(self, event: Incomplete) -> None:
        self.write("incomplete", **fields_of(event, "sender to packets missing"))

    def attempt(self, message: Message, event: Attempt) -> None:
        fields = fields_of(event, "tries is_repeat mode symbol_rate done")
        self.write_about("attempt", message, **fields)

    def status(self, message: Message, status: Status) -> None:
        fields = fields_of(status, f"state is_final mode symbol_rate {STATUS_FIELDS[status.state]}")
        self.write_about("status", message, **fields)

    def not_sent(self, message: Message, cause: str) -> None:
        self.write_about("status", message, state="failed", is_final=True, tries=0, cause=cause)

    def write_about(self, kind: str, message: Message, **fields: Any) -> None:
        if message.reference is not None:
            fields["ref"] = message.reference
        self.write(kind, id=message.number, to=message.to, **fields)


class JsonCommands:
    """Takes the lines of standard input."""

    def __init__(
        self, conversation: Conversation, view: JsonView, to: str, is_anonymous: bool
    ) -> None:
        self.conversation, self.view = conversation, view
        self.to, self.is_anonymous = to, is_anonymous
        self.bad_lines = 0
        self.has_quit = False

    def take(self, line: str, position: str) -> None:
        try:
            self.conversation.send(*self.read(line))
        except (ValueError, RecursionError) as error:
            self.refuse(f"{position}: {error}")

    def refuse(self, cause: str) -> None:
        self.bad_lines += 1
        self.view.write("error", cause=cause)

    def read(self, line: str) -> tuple[bytes, str, object]:
        try:
            command = json.loads(line)
        except json.JSONDecodeError as error:
            raise ValueError(f"it is not JSON: {error.msg} at column {error.colno}") from error
        if not (isinstance(command, dict) and isinstance(command.get("send"), str)):
            raise ValueError('a command is such as {"send": "Hello", "to": "G4XYZ"}')
        # A misspelt "to" would broadcast the message.
        if unknown := command.keys() - COMMAND_KEYS:
            raise ValueError(f'unknown key "{min(unknown)}"; there are "send", "to" and "ref"')
        to, reference = command.get("to", self.to), command.get("ref")
        if not (to is None or isinstance(to, str) and to.isascii()):
            raise ValueError('"to" is a call sign, or empty for all')
        if to and self.is_anonymous:
            raise ValueError('"to" needs a --callsign of your own')
        if not isinstance(reference, str | int | None):
            raise ValueError('"ref" is a string or a whole number')
        return command["send"].encode(), (to or "").upper(), reference
