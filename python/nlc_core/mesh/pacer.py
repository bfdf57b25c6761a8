"""Spaces the packets for a mesh, where each one is repeated by every node that hears it."""

import math
from collections import deque
from collections.abc import Iterable

from .elision import is_reply


class Pacer:
    """One packet at a time is on the air, and a silence in proportion follows it."""

    def __init__(self) -> None:
        # Replies go first, or they would wait minutes behind a long message.
        self.replies: deque[bytes] = deque()
        self.others: deque[bytes] = deque()
        self.on_air: list[bytes] = []
        self.ends_at = self.free_at = -math.inf

    def add(self, packets: Iterable[bytes]) -> None:
        for packet in packets:
            (self.replies if is_reply(packet) else self.others).append(packet)

    def next_due(self, now: float) -> bytes | None:
        waiting = self.replies or self.others
        return waiting.popleft() if waiting and not self.on_air and now >= self.free_at else None

    def note_begun(self, packet: bytes, airtime: float, silence: float, now: float) -> None:
        self.on_air = [packet]
        self.ends_at, self.free_at = now + airtime, now + airtime + silence

    def take_ended(self, now: float) -> list[bytes]:
        if now < self.ends_at:
            return []
        ended, self.on_air = self.on_air, []
        return ended

    def take_waiting(self) -> list[bytes]:
        waiting = [*self.replies, *self.others]
        self.replies.clear()
        self.others.clear()
        return waiting
