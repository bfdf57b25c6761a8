"""Writes lines from a thread of its own, so that a blocked pipe holds up no radio and no signal."""

import os
import select
import stat
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

# A reader that is this far behind has stopped.
MAX_WAITING_BYTES = 1 << 20


def is_regular_file(file: Any) -> bool:
    try:
        return stat.S_ISREG(os.fstat(file.fileno()).st_mode)
    except OSError:
        return False


class Outlet:
    """Any thread may `write`. `failure` says why nothing more can be written."""

    def __init__(self, stream: TextIO | None) -> None:
        self.stream = stream
        self.failure = None if stream else "it is closed"
        self.on_progress: Callable[[], None] = lambda: None
        self.changed = threading.Condition()
        self.waiting: deque[tuple[bytes, Callable[[], None] | None]] = deque()
        self.waiting_bytes = 0
        self.is_held = self.is_closed = False
        # Whoever writes has it, so that lines stay in order.
        self.turn = threading.Lock()
        threading.Thread(target=self.serve, name="nlc_outlet", daemon=True).start()

    def write(self, line: str, then: Callable[[], None] | None = None) -> None:
        """Returns at once. The writing thread calls `then` if the line has come to safety."""
        with self.changed:
            if self.stream and not self.failure:
                content = f"{line}\n".encode(self.stream.encoding, "backslashreplace")
                self.waiting.append((content, then))
                self.waiting_bytes += len(content)
                self.changed.notify_all()

    def is_backed_up(self) -> bool:
        return self.waiting_bytes > MAX_WAITING_BYTES

    def wait_written(self, seconds: float) -> bool:
        with self.changed:
            return self.changed.wait_for(lambda: not self.waiting, seconds)

    def close(self) -> None:
        with self.changed:
            self.is_closed = True
            self.changed.notify_all()

    @contextmanager
    def holding(self) -> Iterator[None]:
        """Meanwhile the caller chooses the moments, with `write_waiting`."""
        self.is_held = True
        try:
            yield
        finally:
            with self.changed:
                self.is_held = False
                self.changed.notify_all()

    def serve(self) -> None:
        while True:
            with self.changed:
                self.changed.wait_for(lambda: self.is_closed or (self.waiting and not self.is_held))
                if self.is_closed:
                    return
            self.write_waiting()

    def write_waiting(self) -> None:
        with self.turn:
            while self.waiting and not self.is_closed:
                self.write_first()
                self.on_progress()

    def write_first(self) -> None:
        content, then = self.waiting[0]
        try:
            self.put(content, must_last=then is not None)
        except (OSError, ValueError) as error:
            with self.changed:
                self.failure = getattr(error, "strerror", None) or str(error)
                self.waiting.clear()
                self.waiting_bytes = 0
                self.changed.notify_all()
            return
        if then:
            then()
        with self.changed:
            self.waiting.popleft()
            self.waiting_bytes -= len(content)
            self.changed.notify_all()

    def put(self, content: bytes, must_last: bool) -> None:
        assert self.stream
        # Below Python's buffer, whose lock a blocked thread would still hold at the exit.
        file: Any = getattr(self.stream.buffer, "raw", self.stream.buffer)
        while content:
            written = file.write(content)
            if written is None:  # Another program has made it non-blocking.
                select.select([], [file], [])
            else:
                content = content[written:]
        if must_last and is_regular_file(file):
            os.fdatasync(file.fileno())
