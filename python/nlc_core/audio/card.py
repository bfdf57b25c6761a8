"""One direction of a sound card, with a thread that opens it again whenever it is lost."""

import math
import threading
import time
from abc import ABC, abstractmethod
from contextlib import closing

from ..threaded_radio import Tell, cause_of
from .alsa import Pcm, Xrun, silenced

POLL_SECONDS = 0.01
REOPEN_SECONDS = 0.5
# A card that has moved no sample for this long has stuck.
STUCK_SECONDS = 5.0
# No card's clock is this fast. ALSA's `null` and `file` devices have none, and are held to it.
FASTEST_CLOCK = 1.1
WARNING_INTERVAL_SECONDS = 60


def clock() -> float:
    """Seconds, also those for which the computer was suspended."""
    return time.clock_gettime(time.CLOCK_BOOTTIME)


class RareWarning:
    """Tells of a lasting trouble now and then."""

    def __init__(self, tell: Tell, news: str) -> None:
        self.tell, self.news = tell, news
        self.told_at = -math.inf

    def __call__(self) -> None:
        if clock() - self.told_at > WARNING_INTERVAL_SECONDS:
            self.told_at = clock()
            self.tell(self.news)


class CardStream(ABC):
    """It is opened when it is made, closed by `stop`, and opened again by `start`."""

    def __init__(self, direction: str, device: str, buffer_seconds: float, tell: Tell) -> None:
        self.settings = direction, device or "default", buffer_seconds
        self.title = f"the sound {direction} {device or 'default'!r}"
        self.tell = tell
        self.changed = threading.Condition()
        self.is_working = False
        # Why it does not work, once the user has been told so.
        self.loss: str | None = None
        self.dropouts = 0
        self.thread: threading.Thread | None = None
        self.stopping = threading.Event()
        try:
            pcm = Pcm(*self.settings)
        except OSError as error:
            raise OSError(
                f"cannot open {self.title}: {cause_of(error)}. Does another program hold it? "
                "`nlc-chat --list-devices` lists the names"
            ) from error
        self.unused: Pcm | None = pcm
        self.samp_rate, self.channels = pcm.samp_rate, pcm.channels

    @abstractmethod
    def move(self, pcm: Pcm) -> int:
        """Reads or writes what can be without waiting, and gives the number of frames."""

    @abstractmethod
    def on_break(self, error: OSError) -> None:
        """What the card held is lost. `changed` is held."""

    def start(self) -> None:
        # A new one, since a thread that is stuck in a driver may still hold the last.
        self.stopping = threading.Event()
        self.thread = threading.Thread(
            target=self.run, args=[self.stopping], name=self.title, daemon=True
        )
        self.thread.start()

    def stop(self) -> None:
        self.stopping.set()
        if self.thread:
            self.thread.join(STUCK_SECONDS)
        self.thread, self.is_working = None, False
        self.close()

    def close(self) -> None:
        """Lets go of a card that was never started."""
        if self.unused:
            self.unused.close()
        self.unused = None

    def run(self, stopping: threading.Event) -> None:
        with silenced():
            while not stopping.is_set():
                pcm, self.unused = self.unused, None
                try:
                    with closing(pcm or Pcm(*self.settings)) as pcm:
                        self.serve(pcm, stopping)
                except OSError as error:
                    self.lose(error)
                    stopping.wait(REOPEN_SECONDS)

    def serve(self, pcm: Pcm, stopping: threading.Event) -> None:
        self.samp_rate, self.channels = pcm.samp_rate, pcm.channels
        pcm.restart()
        began = moved_at = clock()
        frames = moves = 0
        while not stopping.wait(POLL_SECONDS):
            if clock() - moved_at > STUCK_SECONDS:
                raise OSError("it stood still, or the computer was suspended")
            if frames > pcm.buffer_frames + FASTEST_CLOCK * pcm.samp_rate * (clock() - began):
                continue
            try:
                count = self.move(pcm)
            except Xrun as error:
                with self.changed:
                    self.dropouts += 1
                    self.on_break(error)
                pcm.restart()
                continue
            if count:
                frames, moves, moved_at = frames + count, moves + 1, clock()
                # An output that is stuck takes the first samples too.
                if moves == 2:
                    self.regain()

    def lose(self, error: OSError) -> None:
        with self.changed:
            is_news, self.loss = self.loss is None, cause_of(error)
            self.is_working = False
            self.on_break(error)
        if is_news:
            self.tell(f"lost {self.title}: {cause_of(error)}; trying to open it again")

    def regain(self) -> None:
        with self.changed:
            was_lost, self.loss = self.loss is not None, None
            self.is_working = True
            self.changed.notify_all()
        if was_lost:
            self.tell(f"{self.title} is back")
