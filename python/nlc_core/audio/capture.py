"""A sound card's input. Its thread only reads, so that a slow decoding loses no sample."""

from collections import deque
from collections.abc import Callable

import numpy as np

from ..threaded_radio import Tell
from ..wav.reader import Audio
from .alsa import INPUT, Pcm, Xrun
from .card import CardStream, RareWarning

BUFFER_SECONDS = 1.0
# Fewer calls of the receiver cost less.
PIECE_SECONDS = 0.03
MAX_WAITING_SECONDS = 30
# Each needs a receiver of its own, and a studio's interface has dozens.
MAX_CHANNELS = 2


class Capture(CardStream):
    def __init__(self, device: str, is_keyed: Callable[[], bool], tell: Tell) -> None:
        super().__init__(INPUT, device, BUFFER_SECONDS, tell)
        self.is_keyed = is_keyed
        self.gathered: list[np.ndarray] = []
        self.waiting: deque[tuple[Audio, bool] | OSError] = deque()
        self.waiting_seconds = 0.0
        self.has_overflowed = False
        self.warn_of_gap = RareWarning(
            tell, "some of the sound input was lost: the computer does not keep up with it"
        )

    def start(self) -> None:
        self.gathered, self.waiting, self.waiting_seconds = [], deque(), 0
        super().start()

    def read(self, timeout: float) -> tuple[Audio, bool]:
        """The next piece, and whether we were transmitting as it came.

        Raises TimeoutError if nothing comes, and OSError where the card was lost.
        """
        with self.changed:
            if not self.changed.wait_for(lambda: self.waiting, timeout):
                raise TimeoutError
            piece = self.waiting.popleft()
            if isinstance(piece, OSError):
                raise piece
            self.waiting_seconds -= piece[0].seconds
            return piece

    def move(self, pcm: Pcm) -> int:
        count = 0
        while count < pcm.buffer_frames and len(frames := pcm.read()):
            self.gathered.append(frames[:, :MAX_CHANNELS])
            count += len(frames)
        if sum(map(len, self.gathered)) >= PIECE_SECONDS * pcm.samp_rate:
            self.pass_on(Audio(pcm.samp_rate, np.concatenate(self.gathered)))
            self.gathered = []
        return count

    def pass_on(self, piece: Audio) -> None:
        is_full = self.waiting_seconds > MAX_WAITING_SECONDS
        if is_full or self.has_overflowed:
            self.has_overflowed = False
            self.warn_of_gap()
        if is_full:
            return
        with self.changed:
            self.waiting.append((piece, self.is_keyed()))
            self.waiting_seconds += piece.seconds
            self.changed.notify_all()

    def on_break(self, error: OSError) -> None:
        # A sound server that dies looks like an overflow at first, so the warning waits.
        self.gathered, self.has_overflowed = [], isinstance(error, Xrun)
        is_known = self.waiting and isinstance(self.waiting[-1], OSError)
        if not (self.has_overflowed or is_known):
            self.waiting.append(error)
            self.changed.notify_all()
