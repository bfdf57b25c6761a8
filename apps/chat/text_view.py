"""The conversation as lines of text."""

import time
from collections.abc import Callable

from nlc_core import Attempt, Incomplete, Received, Status, Unreadable
from nlc_core.radio import Radio

from . import wording
from .mailbox import Job
from .station import Heard
from .terminal import Terminal
from .view import Message


class TextView:
    """A pipe gets one line for each message. A screen also gets times, speeds and line breaks."""

    def __init__(self, terminal: Terminal, radio: Radio) -> None:
        self.terminal, self.radio = terminal, radio
        self.show: Callable[..., None] = terminal.show
        self.is_screen = terminal.is_screen

    def said(self, heading: str, text: bytes, then: Job | None = None) -> None:
        if self.is_screen and not self.radio.profile.is_replay:
            heading = f"{time.strftime('%H:%M')} {heading}"
        self.show(heading + wording.body(text, self.is_screen), then)

    def received(self, event: Received, sender: str, heard: Heard, then: Job) -> None:
        heading = wording.received(event, sender, heard.reception, self.is_screen)
        self.said(heading, event.data, then)

    def unreadable(self, event: Unreadable, heard: Heard) -> None:
        self.show(wording.unreadable(event, heard, self.is_screen))

    def incomplete(self, event: Incomplete) -> None:
        self.show(wording.incomplete(event))

    def attempt(self, message: Message, event: Attempt) -> None:
        if self.is_screen and event.tries > 1:
            self.show(wording.attempt(message, event))
        elif event.is_repeat:
            self.terminal.tell(wording.attempt(message, event).strip("[]"))

    def status(self, message: Message, status: Status) -> None:
        if status.state == "sent":
            self.show(wording.sent(message, status, self.radio.profile, self.is_screen))
        elif status.state == "delivered":
            self.show(wording.delivered(message, status))
        elif message.to and status.tries:
            self.show(wording.failed(message, status))
        else:
            self.not_sent(message, status.cause)

    def not_sent(self, message: Message, cause: str) -> None:
        self.terminal.tell(f"not sent: {cause}")
