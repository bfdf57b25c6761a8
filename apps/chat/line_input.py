"""Reads the lines of a pipe, a file or a plain terminal, in a thread of its own."""

import os
import select
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Protocol

from nlc_core import InputError, LineReader, printable

from .mailbox import Job

PIECE_BYTES = 1 << 16
# How soon it notices that it should stop.
POLL_SECONDS = 0.1
LINES_AHEAD = 16


class LineTaker(Protocol):
    bad_lines: int
    has_quit: bool

    def take(self, line: str, position: str) -> None:
        """`position` is such as "notes.txt, line 3"."""

    def refuse(self, cause: str) -> None:
        """A line could not be read."""


def open_input(path: str) -> int:
    if path != "-":
        # Without O_NONBLOCK, opening a named pipe would wait for its writer.
        return os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    if sys.stdin is None:
        raise OSError("cannot read standard input: it is closed")
    return os.dup(0)


class LineInput:
    """Reads a few lines ahead, and hands them over in the thread that calls `give_line`."""

    def __init__(
        self, path: str, taker: LineTaker, wake: Callable[[], None], max_line_bytes: int
    ) -> None:
        self.path, self.taker, self.wake = path, taker, wake
        self.name = "standard input" if path == "-" else printable(os.fsencode(path))
        self.max_line_bytes = max_line_bytes
        self.changed = threading.Condition()
        self.ready: list[Job] = []
        self.is_stopping = self.has_read_all = False
        self.thread = threading.Thread(target=self.read_lines, name="nlc_input", daemon=True)

    def __enter__(self) -> "LineInput":
        self.descriptor = open_input(self.path)
        self.thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self.changed:
            self.is_stopping = True
            self.changed.notify()
        self.thread.join()
        os.close(self.descriptor)

    def has_ended(self) -> bool:
        return self.has_read_all and not self.ready

    def give_line(self) -> bool:
        """False if none is ready."""
        with self.changed:
            if not self.ready:
                return False
            job = self.ready.pop(0)
            self.changed.notify()
        job()
        return True

    def read_lines(self) -> None:
        reader = LineReader.of_stream(self.read, self.name, self.max_line_bytes)
        while not self.is_stopping:
            try:
                line = reader.next()
            except InputError as error:
                self.offer(partial(self.taker.refuse, str(error)))
                continue
            except OSError as error:
                self.offer(partial(self.taker.refuse, f"cannot read {self.name}: {error.strerror}"))
                break
            if line is None:
                break
            self.offer(partial(self.taker.take, line, reader.position()))
        self.has_read_all = True
        self.wake()

    def read(self) -> bytes:
        while not self.is_stopping:
            if select.select([self.descriptor], [], [], POLL_SECONDS)[0]:
                try:
                    return os.read(self.descriptor, PIECE_BYTES)
                except BlockingIOError:
                    pass
        return b""

    def offer(self, job: Job) -> None:
        with self.changed:
            self.changed.wait_for(lambda: len(self.ready) < LINES_AHEAD or self.is_stopping)
            self.ready.append(job)
        self.wake()
