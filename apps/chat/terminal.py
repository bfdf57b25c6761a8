"""Where lines go: the conversation to standard output, and news to standard error."""

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from gnuradio import nlc
from gnuradio.nlc.console import write_line

# They are written many times a second, so only a terminal that has frozen leaves so many.
MAX_HELD_LINES = 10_000


def tell(news: object) -> None:
    # A terminal that has gone must not keep the radio from being closed.
    with suppress(OSError):
        sys.stderr.write(f"nlc-chat: {nlc.printable(str(news).encode(errors='replace'))}\n")
        sys.stderr.flush()


class Terminal:
    """Any thread may write. While a line is being edited, the editor chooses the moment."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.is_holding = False
        self.held: deque[tuple[Callable[[str], None], str]] = deque(maxlen=MAX_HELD_LINES)

    def show(self, line: str) -> None:
        self.write(write_line, line)

    def tell(self, news: str) -> None:
        self.write(tell, news)

    def write(self, writer: Callable[[str], None], line: str) -> None:
        with self.lock:
            if self.is_holding:
                self.held.append((writer, line))
            else:
                writer(line)

    def write_held(self) -> None:
        with self.lock:
            self.empty_held()

    def empty_held(self) -> None:
        while self.held:
            writer, line = self.held.popleft()
            with suppress(OSError):
                writer(line)

    @contextmanager
    def holding(self) -> Iterator[None]:
        self.is_holding = True
        try:
            yield
        finally:
            with self.lock:
                self.is_holding = False
                self.empty_held()
