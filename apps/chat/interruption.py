"""Turns the signals that end a program into a request, so that the radio is always closed."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class Interrupted(BaseException):
    """Leaves a long computation."""


class Interruption:
    """While it is entered, SIGINT, SIGTERM and SIGHUP set `cause` and call `wake`."""

    def __init__(self) -> None:
        self.cause: int | None = None
        self.wake: Callable[[], None] = lambda: None
        self.may_raise = False
        self.earlier_handlers: dict[int, Any] = {}

    def __enter__(self) -> "Interruption":
        if threading.current_thread() is threading.main_thread():
            for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
                # As under nohup.
                if signal.getsignal(number) != signal.SIG_IGN:
                    self.earlier_handlers[number] = signal.signal(number, self.on_signal)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self.earlier_handlers.items():
            signal.signal(number, handler)
        # Whoever sent one of these expects to see the program end by it.
        if self.cause in (signal.SIGTERM, signal.SIGHUP):
            signal.raise_signal(self.cause)

    def on_signal(self, number: int, _: object = None) -> None:
        self.cause = self.cause or number
        self.wake()
        if self.may_raise:
            self.may_raise = False
            raise Interrupted

    def press_ctrl_c(self) -> None:
        """For another thread, whose raw terminal gives the key and no signal."""
        if signal.SIGINT in self.earlier_handlers:
            signal.raise_signal(signal.SIGINT)
        self.cause = self.cause or signal.SIGINT
        self.wake()

    @contextmanager
    def abandoning(self) -> Iterator[None]:
        """Within it a signal also raises Interrupted, since coding a long text takes seconds."""
        self.may_raise = True
        try:
            yield
        finally:
            self.may_raise = False
