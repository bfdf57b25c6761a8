"""Follows packets through Dire Wolf's transmit queue, whose size it tells when asked."""

import math
import re
from collections import deque
from collections.abc import Callable, Iterable

from .air_timing import LONGEST_WAIT_SECONDS, AirTiming

# The content of a Set Hardware frame, and of its answer, which counts bytes.
QUERY, ANSWER = b"TXBUF:", re.compile(rb"TXBUF:(\d{1,9})")
QUERY_SECONDS = 0.2
ANSWER_SECONDS = 5
# A dropped frame leaves the queue as a sent one does, so ours are given up just before.
GIVE_UP_SECONDS = LONGEST_WAIT_SECONDS - 2

Finish = Callable[[Iterable[bytes], str | None], None]


class ModemQueue:
    """Calls `finish` for packets once they have left the air, or with why they may not have."""

    def __init__(self, timing: AirTiming, finish: Finish) -> None:
        self.timing, self.finish = timing, finish
        self.queued: list[bytes] = []
        # Groups that are on the air, each with the time of its end.
        self.leaving: deque[tuple[float, list[bytes]]] = deque()
        self.asked_at = self.moved_at = -math.inf
        # How many of `queued` the open query is about; None if there is none.
        self.asked_about: int | None = None
        self.queued_bytes = 0
        self.has_answered = self.is_mute = False

    def add(self, packet: bytes, now: float) -> None:
        """The modem has taken it."""
        if not self.queued:
            self.moved_at = now
        self.queued.append(packet)

    def take_answer(self, content: bytes, now: float) -> None:
        answer = ANSWER.fullmatch(content)
        if not answer or self.asked_about is None:
            return
        count, self.asked_about, self.has_answered = self.asked_about, None, True
        earlier, self.queued_bytes = self.queued_bytes, int(answer[1])
        if self.queued_bytes == 0 or self.queued_bytes < earlier:
            self.moved_at = now
        if self.queued_bytes == 0 and count:
            gone, self.queued = self.queued[:count], self.queued[count:]
            # A frame leaves the queue as the transmitter is keyed, which is half of a turnaround.
            end = now + self.timing.turnaround / 2 + self.timing.airtime(len(gone[-1]))
            self.leaving.append((end, gone))

    def poll(self, now: float) -> bool:
        """True if QUERY is to be sent now."""
        while self.leaving and self.leaving[0][0] <= now:
            self.finish(self.leaving.popleft()[1], None)
        if self.asked_about is not None and now - self.asked_at >= ANSWER_SECONDS:
            self.asked_about, self.is_mute = None, not self.has_answered
            self.settle(None)
        elif self.queued and now - self.moved_at >= GIVE_UP_SECONDS:
            self.settle("the channel has been busy for a minute, and the modem may drop it")
        is_due = self.asked_about is None and now - self.asked_at >= QUERY_SECONDS
        if not (self.queued and is_due):
            return False
        self.asked_at, self.asked_about = now, len(self.queued)
        return True

    def hang_up(self) -> None:
        self.settle("the connection ended while the modem held it")
        self.asked_about = None

    def settle(self, failure: str | None) -> None:
        while self.leaving:
            self.finish(self.leaving.popleft()[1], None)
        queued, self.queued = self.queued, []
        if self.asked_about:
            self.asked_about = 0
        self.finish(queued, failure)
