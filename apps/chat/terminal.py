"""Where lines go: the conversation to standard output, and news to standard error."""

import os
from collections.abc import Callable
from typing import TextIO

from nlc_core import printable

from .outlet import Outlet

# What a reader gets to take the last lines, once a signal has asked for the end.
PARTING_SECONDS = 0.5


def is_same_file(first: TextIO | None, second: TextIO | None) -> bool:
    try:
        return bool(first and second and os.path.sameopenfile(first.fileno(), second.fileno()))
    except OSError:
        return False


def duplicate(stream: TextIO) -> TextIO:
    return open(os.dup(stream.fileno()), "w", encoding=stream.encoding)


class Terminal:
    """Any thread may write, and none waits for a reader."""

    def __init__(self, stdout: TextIO | None, stderr: TextIO | None) -> None:
        self.is_screen = bool(stdout and stdout.isatty())
        # A descriptor of its own, so that the usual ones can be taken from libraries.
        self.output = Outlet(duplicate(stdout) if stdout and self.is_screen else stdout)
        # Sharing keeps both kinds of line in order.
        self.news = self.output if is_same_file(stdout, stderr) else Outlet(stderr)

    def show(self, line: str, then: Callable[[], None] | None = None) -> None:
        self.output.write(line, then)

    def tell(self, news: object, then: Callable[[], None] | None = None) -> None:
        # News that nobody reads is dropped, unless a confirmation depends on it.
        if then or not self.news.is_backed_up():
            self.news.write(f"nlc-chat: {printable(str(news).encode(errors='replace'))}", then)

    def drain(self, is_interrupted: Callable[[], object]) -> None:
        """Waits until all is written, or cannot be."""
        for outlet in self.output, self.news:
            while not (outlet.wait_written(PARTING_SECONDS) or is_interrupted()):
                pass

    def close(self) -> None:
        self.output.close()
        self.news.close()
