"""The base of our radios: a queue of packets, a thread for the device, and news for the user."""

import os
import sys
import threading
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from ._native import BusyChange, ReceivedBurst, printable
from .radio import MAX_PACKET_BYTES, Radio, RadioListener, Reception

if TYPE_CHECKING:
    import numpy as np

Tell = Callable[[str], None]
FileName = str | os.PathLike[str]

# Of the largest packets, these take 40 MB.
MAX_WAITING = 10_000


def tell_on_stderr(news: str) -> None:
    print(printable(news.encode(errors="replace")), file=sys.stderr)


def cause_of(error: BaseException) -> str:
    """On one line, since drivers write several, and without an errno."""
    cause = getattr(error, "strerror", None) or str(error)
    return " ".join(cause.split()) or type(error).__name__


class NoListener:
    """Stands in for the listener of a radio that is stopped."""

    def on_packet(self, packet: bytes, reception: Reception) -> None:
        pass

    def on_busy(self, is_busy: bool, reception: Reception) -> None:
        pass

    def on_occupied(self, is_occupied: bool) -> None:
        pass

    def on_sent(self, packet: bytes) -> None:
        pass

    def on_refused(self, packet: bytes, cause: str) -> None:
        pass

    def on_end(self) -> None:
        pass


class ThreadedRadio(Radio):
    """A subclass gives `profile` and `run`, which calls `take`, `finish`, and `report`.

    Packets that still wait at a stop are sent after the next start. The listener is handed the
    very object that `send` was given. `title` names the radio in the news, as "the HackRF".
    """

    def __init__(self, title: str, listen: bool = False, tell: Tell | None = None) -> None:
        self.title, self.listen = title, listen
        self.listener: RadioListener = NoListener()
        self.stopping = threading.Event()
        self.profile_watchers: list[Callable[[], None]] = []
        # For displays. The first get the modem's event for each burst, also one that failed, and
        # the second get pieces of the channel at 0 Hz.
        self.burst_watchers: list[Callable[[ReceivedBurst], None]] = []
        self.spectrum_watchers: list[Callable[["np.ndarray"], None]] = []
        self._tell = tell or tell_on_stderr
        self._thread: threading.Thread | None = None
        self._has_crashed = self._has_ended = False
        self._last_was_upright = self._has_told_of_swap = False
        self._changed = threading.Condition()
        self._given_while_stopped: list[bytes] = []
        self._waiting: deque[bytes] = deque()
        self._taken: deque[bytes] = deque()

    @abstractmethod
    def run(self) -> None:
        """Serves the device until `stopping` is set. It is called anew for each start.

        If it returns or raises before that, the listener's `on_end` follows.
        """

    def check(self, packet: bytes) -> None:
        """Raises ValueError for a packet that this radio could never send."""
        if not 0 < len(packet) <= MAX_PACKET_BYTES:
            raise ValueError(f"a packet has 1 to {MAX_PACKET_BYTES} bytes, not {len(packet)}")

    @property
    def failed(self) -> bool:
        return self._has_crashed

    def start(self, listener: RadioListener) -> None:
        with self._changed:
            if self._thread:
                raise RuntimeError(f"{self.title} is running already")
            self.listener = listener
            self.stopping.clear()
            self._has_crashed = self._has_ended = False
            thread = self._thread = threading.Thread(target=self._run, name=self.title, daemon=True)
            early, self._given_while_stopped = self._given_while_stopped, []
        for packet in early:
            self.send(packet)
        thread.start()

    def send(self, packet: bytes) -> None:
        with self._changed:
            if self._thread is None:
                self._given_while_stopped.append(packet)
                return
        try:
            self._queue(packet)
        except Exception as error:
            self.listener.on_refused(packet, cause_of(error))

    def stop(self) -> None:
        with self._changed:
            self.stopping.set()
            self._changed.notify_all()
            thread = self._thread
        if thread and thread is not threading.current_thread():
            thread.join()
        with self._changed:
            self._thread, self.listener = None, NoListener()

    def take(self, timeout: float, most: int = MAX_WAITING) -> list[bytes]:
        """The packets that wait, as soon as there is one; none once `stopping` is set.

        Call `finish` for each. Any that are unfinished when `run` returns are refused.
        """
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self.stopping.is_set(), timeout)
            count = 0 if self.stopping.is_set() else min(most, len(self._waiting))
            packets = [self._waiting.popleft() for _ in range(count)]
            self._taken.extend(packets)
            return packets

    def finish(self, packets: Iterable[bytes], failure: str | None = None) -> None:
        """These have left the air, or else `failure` says why not."""
        for packet in list(packets):
            with self._changed:
                del self._taken[next(i for i, taken in enumerate(self._taken) if taken is packet)]
            if failure is None:
                self.listener.on_sent(packet)
            else:
                self.listener.on_refused(packet, failure)

    def report(self, events: Iterable[ReceivedBurst | BusyChange]) -> None:
        """Passes on what a `Receiver` or an `AudioReceiver` has returned."""
        for event in events:
            if isinstance(event, BusyChange):
                self.listener.on_busy(event.channel_busy, event.reception)
                continue
            if event.payload is not None:
                self._notice_swap(event.reception["iq_swapped"])
                self.listener.on_packet(event.payload, event.reception)
            for watcher in self.burst_watchers:
                watcher(event)

    def tell(self, news: str) -> None:
        try:
            self._tell(news)
        except Exception:
            # A closed terminal must not stop the radio, and there is nowhere left to say so.
            pass

    def profile_changed(self) -> None:
        for watcher in self.profile_watchers:
            watcher()

    def _queue(self, packet: bytes) -> None:
        if self.listen:
            raise ValueError("this radio only listens")
        self.check(packet)
        with self._changed:
            if self._has_ended:
                raise ValueError(f"{self.title} has ended")
            if len(self._waiting) + len(self._taken) >= MAX_WAITING:
                raise ValueError(f"{MAX_WAITING} packets are waiting already; slow the source")
            self._waiting.append(packet)
            self._changed.notify_all()

    def _run(self) -> None:
        try:
            self.run()
        except Exception as error:
            self._has_crashed = True
            self.tell(f"{self.title} has failed: {error!r}")
        if self.stopping.is_set():
            self.finish(self._taken, f"{self.title} was stopped")
            return
        with self._changed:
            self._has_ended = True
            self._taken.extend(self._waiting)
            self._waiting.clear()
        self.finish(self._taken, f"{self.title} has ended")
        self.listener.on_end()

    def _notice_swap(self, is_swapped: bool) -> None:
        """An echo can make one burst look mirrored, so one among upright ones is let pass."""
        if is_swapped and not (self._last_was_upright or self._has_told_of_swap):
            self._has_told_of_swap = True
            self.tell(
                "I and Q seem swapped: bursts come with their spectrum mirrored. "
                "Weak ones are lost that way; swap them back"
            )
        self._last_was_upright = not is_swapped
