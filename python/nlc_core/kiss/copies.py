"""Tells a digipeater's copy of a transmission from a new one with the same bytes."""

from collections import deque
from typing import NamedTuple

from .ax25 import Frame

# Digipeaters commonly take this long to forget a frame, so a copy is no later.
COPY_SECONDS = 30
# More than a 9600 bit/s channel carries in that time, and more routes than a network has.
MAX_TRANSMISSIONS = 2048
MAX_ROUTES = 32


class Transmission(NamedTuple):
    time: float
    source: str
    payload: bytes
    routes: set[tuple[str, ...]]


class CopyFilter:
    """A transmission arrives at most once by each route, and first by the direct one if at all.

    So a frame is a copy if it was digipeated, and a recent transmission of the same bytes has not
    yet come by its route. Any other was sent anew: a repeat, or the same words again.
    """

    def __init__(self) -> None:
        self.recent: deque[Transmission] = deque(maxlen=MAX_TRANSMISSIONS)

    def is_new(self, frame: Frame, now: float) -> bool:
        while self.recent and self.recent[0].time < now - COPY_SECONDS:
            self.recent.popleft()
        original = self.original_of(frame) if frame.route else None
        if original is None:
            self.recent.append(Transmission(now, frame.source, frame.payload, {frame.route}))
        elif len(original.routes) < MAX_ROUTES:
            original.routes.add(frame.route)
        return original is None

    def original_of(self, frame: Frame) -> Transmission | None:
        for earlier in self.recent:
            is_same = earlier.source == frame.source and earlier.payload == frame.payload
            if is_same and frame.route not in earlier.routes:
                return earlier
        return None
