"""Turns the signals that end a program into a request, so that the radio is always closed."""

import signal
import threading
import time
from collections.abc import Callable
from typing import Any

POLL_SECONDS = 0.02


class Interruption:
    """While it is entered, SIGINT, SIGTERM and SIGHUP only set `cause`."""

    def __init__(self) -> None:
        self.cause: int | None = None
        self.earlier_handlers: dict[int, Any] = {}

    def __enter__(self) -> "Interruption":
        if threading.current_thread() is threading.main_thread():
            for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
                # As under nohup.
                if signal.getsignal(number) != signal.SIG_IGN:
                    self.earlier_handlers[number] = signal.signal(number, self.request)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self.earlier_handlers.items():
            signal.signal(number, handler)
        # Whoever sent one of these expects to see the program end by it.
        if self.cause in (signal.SIGTERM, signal.SIGHUP):
            signal.raise_signal(self.cause)

    def request(self, number: int = signal.SIGINT, _: object = None) -> None:
        self.cause = self.cause or number

    def wait_until(self, condition: Callable[[], object]) -> bool:
        """False if it was interrupted first."""
        while self.cause is None:
            if condition():
                return True
            time.sleep(POLL_SECONDS)
        return False
