"""What shows a conversation: lines for a person, a ping's report, or JSON for a program."""

from typing import NamedTuple, Protocol

from nlc_core import Attempt, Incomplete, Received, Status, Unreadable

from .mailbox import Job
from .station import Heard


class Message(NamedTuple):
    """One of our own."""

    # From 1, counting those that could not be sent too.
    number: int
    text: bytes
    to: str
    # What a program gave, to know the message by.
    reference: object = None


class View(Protocol):
    def received(self, event: Received, sender: str, heard: Heard, then: Job) -> None:
        """Has `then` called once the message is written."""

    def unreadable(self, event: Unreadable, heard: Heard) -> None:
        """A packet that gave no text."""

    def incomplete(self, event: Incomplete) -> None:
        """A message that lacks fragments."""

    def attempt(self, message: Message, event: Attempt) -> None:
        """It is going out again, or at a speed that link adaptation chose."""

    def status(self, message: Message, status: Status) -> None:
        """It was sent, was delivered, or has failed."""

    def not_sent(self, message: Message, cause: str) -> None:
        """The node would not take it."""
