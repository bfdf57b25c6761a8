"""What has been said: written by the block's thread, and read by the window's."""

import itertools
import threading
import time
from collections import deque
from dataclasses import dataclass, field, replace
from enum import Enum

# Long messages push out old ones early, since Qt's work grows with the text that it holds.
MAX_BYTES = 256 * 1024

_serials = itertools.count(1)


class State(Enum):
    RECEIVED = "received"
    WAITING = "waiting"
    SENT = "sent"
    DELIVERED = "delivered"
    FAILED = "failed"
    # A message that lacks fragments.
    INCOMPLETE = "incomplete"
    ERROR = "error"


@dataclass(frozen=True)
class Entry:
    state: State
    text: bytes
    sender: str = ""
    to: str = ""
    # The `id` in the metadata of one's own message.
    message_id: int | None = None
    # As heard here; for a delivered message, as heard by its addressee.
    snr_db: float | None = None
    delay: float | None = None
    tries: int | None = None
    cause: str = ""
    speed: str = ""
    # The share of it that its addressee is known to hold.
    done: float | None = None
    repeats: int = 1
    when: float = field(default_factory=time.time)
    # Rises through the conversation, and stays when the entry is revised.
    serial: int = 0

    def is_advanced_by(self, news: "Entry") -> bool:
        """Messages from other blocks may have no id, and are known by their text and addressee."""
        if (self.message_id, self.text) != (news.message_id, news.text):
            return False
        if self.message_id is None and self.to != news.to:
            return False
        if self.state is State.SENT:
            return bool(self.to) and news.state is not State.SENT
        return self.state is State.WAITING

    def is_repeated_by(self, other: "Entry") -> bool:
        return (self.state, self.sender, self.text) == (other.state, other.sender, other.text)


class Conversation:
    """The latest `history` entries. Any thread may call any method."""

    def __init__(self, history: int) -> None:
        self._history = history
        self._entries: deque[Entry] = deque()
        self._bytes = 0
        self._lock = threading.RLock()
        # Rises with each change.
        self.version = 0

    def entries(self) -> list[Entry]:
        with self._lock:
            return list(self._entries)

    def add(self, entry: Entry) -> None:
        with self._lock:
            self._entries.append(replace(entry, serial=next(_serials)))
            self._bytes += len(entry.text)
            while len(self._entries) > 1 and self._is_too_long():
                self._bytes -= len(self._entries.popleft().text)
            self.version += 1

    def add_status(self, news: Entry) -> None:
        """Revises the oldest message that `news` can be about, or else adds one."""
        with self._lock:
            for index, entry in enumerate(self._entries):
                if entry.is_advanced_by(news):
                    self._revise(index, replace(news, when=entry.when, serial=entry.serial))
                    return
            self.add(news)

    def add_attempt(self, news: Entry) -> None:
        """Notes how a message that is on its way is getting on."""
        with self._lock:
            for index, entry in enumerate(self._entries):
                if entry.is_advanced_by(news):
                    progress = replace(entry, tries=news.tries, speed=news.speed, done=news.done)
                    self._revise(index, progress)
                    return

    def add_error(self, error: Entry) -> None:
        """Counts a run of the same error, so that noise cannot push the messages out."""
        with self._lock:
            last = self._entries[-1] if self._entries else None
            if last and error.state is State.ERROR and last.is_repeated_by(error):
                self._revise(-1, replace(error, repeats=last.repeats + 1, serial=last.serial))
            else:
                self.add(error)

    def _revise(self, index: int, entry: Entry) -> None:
        self._entries[index] = entry
        self.version += 1

    def _is_too_long(self) -> bool:
        return len(self._entries) > self._history or self._bytes > MAX_BYTES
