"""Infers from what a modem hears that it has had no chance to send."""

import math
from collections import deque

from .air_timing import LONGEST_WAIT_SECONDS, AirTiming

# A payload of 256 bytes, after eight digipeaters.
LONGEST_FRAME_BYTES = 256 + 8 * 7
MAX_REMEMBERED = 256


class BusyChannel:
    """A modem is deaf while it sends, so its frames wait until there is a gap in what it hears.

    This needs no help from the modem, but misses a carrier that it cannot decode.
    """

    def __init__(self, timing: AirTiming) -> None:
        self.timing = timing
        # Those that the modem was given since the last gap, each with its time.
        self.waiting: deque[tuple[float, bytes]] = deque(maxlen=MAX_REMEMBERED)
        self.quiet_since = -math.inf
        self.has_heard = False

    def note_given(self, packet: bytes, now: float) -> None:
        if not self.waiting or self.has_fallen_quiet(now):
            self.waiting.clear()
            self.quiet_since, self.has_heard = now, False
        self.waiting.append((now, packet))

    def note_heard(self, frame_bytes: int, now: float) -> None:
        gap = now - self.timing.airtime(frame_bytes) - self.quiet_since
        if self.waiting and gap >= self.seconds_to_send(len(self.waiting[0][1])):
            self.waiting.clear()
        self.quiet_since, self.has_heard = now, True

    def still_holds(self, packet: bytes, now: float) -> bool:
        """Whether an earlier copy of it must still be waiting in the modem."""
        if not self.has_heard or self.has_fallen_quiet(now):
            return False
        return any(
            given == packet and now - time < LONGEST_WAIT_SECONDS for time, given in self.waiting
        )

    def has_fallen_quiet(self, now: float) -> bool:
        """A frame is heard only at its end, so a shorter silence proves nothing."""
        return now - self.quiet_since >= self.seconds_to_send(LONGEST_FRAME_BYTES)

    def seconds_to_send(self, payload_bytes: int) -> float:
        return self.timing.airtime(payload_bytes) + self.timing.turnaround
