"""Brings what other threads have to say to the one thread that uses the node."""

import queue
from collections.abc import Callable
from contextlib import suppress

# Between these, the node gets its turn.
JOBS_AT_ONCE = 16

Job = Callable[[], None]


class Mailbox:
    def __init__(self) -> None:
        # A SimpleQueue, since a signal handler may use it in the middle of another call.
        self.jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
        self.bell: queue.SimpleQueue[None] = queue.SimpleQueue()

    def post(self, job: Job) -> None:
        self.jobs.put(job)
        self.wake()

    def wake(self) -> None:
        if self.bell.empty():
            self.bell.put(None)

    def wait(self, seconds: float) -> None:
        with suppress(queue.Empty):
            self.bell.get(timeout=max(seconds, 0))

    def is_empty(self) -> bool:
        return self.jobs.empty()

    def run_some(self) -> None:
        for _ in range(min(self.jobs.qsize(), JOBS_AT_ONCE)):
            self.jobs.get_nowait()()
        if not self.is_empty():
            self.wake()

    def run_all(self) -> None:
        while not self.is_empty():
            self.run_some()
