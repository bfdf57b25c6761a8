"""Where packets go: to a sound card and the radio that it keys, or to a WAV file."""

import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from ..threaded_radio import Tell
from ..wav.reader import Audio
from ..wav.writer import WavWriter
from . import card
from .keying import Keying, StillKeyed
from .playout import Dropout, Playback, Playout
from .transmission import Burst, Sound, Tone, Transmission

FILE_SAMP_RATE = 48_000
# An allowance for what lies beyond a card's buffer: a sound server, or USB.
BEYOND_BUFFER_SECONDS = 0.085
# A latency is counted in such steps, so that the turnaround does not change with each reading.
LATENCY_STEP_SECONDS = 0.05
# A burst with a gap is broken off and begun again, this many times in all.
ATTEMPTS = 3


class Transmitter(ABC):
    joins_bursts = False

    def __init__(self, transmission: Transmission, level: float, stopping: threading.Event) -> None:
        self.transmission, self.level, self.stopping = transmission, level, stopping

    @property
    def overhead(self) -> float:
        """Seconds for which the radio is keyed beyond the audio."""
        return 0

    @property
    def keying_seconds(self) -> float:
        return 0

    def keyed_seconds(self, bursts: list[Burst]) -> float:
        return self.transmission.seconds(bursts) + self.overhead

    def set_level(self, level: float) -> None:
        self.level = level

    @abstractmethod
    def send(self, bursts: deque[Burst], longest: float) -> None:
        """Removes each burst that has left whole. Raises OSError if any has not."""

    @abstractmethod
    def send_tone(self, tone: Tone, longest: float) -> None:
        """Raises OSError."""

    @contextmanager
    def running(self) -> Iterator[None]:
        yield


class FileTransmitter(Transmitter):
    def __init__(
        self, transmission: Transmission, level: float, stopping: threading.Event, file: WavWriter
    ) -> None:
        super().__init__(transmission, level, stopping)
        self.file = file

    def send(self, bursts: deque[Burst], longest: float) -> None:
        self.write(self.transmission.sound(bursts, FILE_SAMP_RATE))
        bursts.clear()

    def send_tone(self, tone: Tone, longest: float) -> None:
        self.write(tone.sound(FILE_SAMP_RATE))

    def write(self, sound: Sound) -> None:
        self.file.write(Audio(sound.samp_rate, self.level * sound.samples[:, None]), self.stopping)


class CardTransmitter(Transmitter):
    joins_bursts = True

    def __init__(
        self,
        transmission: Transmission,
        stopping: threading.Event,
        playout: Playout,
        keying: Keying,
        tell: Tell,
    ) -> None:
        super().__init__(transmission, playout.level, stopping)
        self.playout, self.keying, self.tell = playout, keying, tell
        self.latency = playout.buffer + BEYOND_BUFFER_SECONDS

    @property
    def overhead(self) -> float:
        measured = self.playout.latency
        if not self.latency - 3 * LATENCY_STEP_SECONDS <= measured <= self.latency:
            usual = self.playout.buffer + BEYOND_BUFFER_SECONDS
            self.latency = max(usual, measured + LATENCY_STEP_SECONDS)
        return self.latency

    @property
    def keying_seconds(self) -> float:
        return self.keying.seconds

    def set_level(self, level: float) -> None:
        self.level = self.playout.level = level

    @contextmanager
    def running(self) -> Iterator[None]:
        self.playout.start()
        try:
            yield
        finally:
            self.keying.close()
            self.playout.stop()

    def send(self, bursts: deque[Burst], longest: float) -> None:
        for attempts_left in reversed(range(ATTEMPTS)):
            samp_rate = self.playout.await_card(self.stopping)
            playback = Playback(self.transmission.sound(bursts, samp_rate))
            try:
                self.transmit(playback, longest)
            except Dropout:
                if not attempts_left:
                    raise
            finally:
                for _ in range(playback.whole_bursts):
                    bursts.popleft()
            if not bursts:
                return

    def send_tone(self, tone: Tone, longest: float) -> None:
        self.transmit(Playback(tone.sound(self.playout.await_card(self.stopping)), tone), longest)

    def transmit(self, playback: Playback, longest: float) -> None:
        seconds = len(playback.sound.samples) / playback.sound.samp_rate
        allowed = min(seconds + self.overhead + card.STUCK_SECONDS, longest)
        try:
            self.keying.key(allowed)
            self.playout.play(playback, allowed, self.stopping)
        finally:
            self.unkey(playback)

    def unkey(self, playback: Playback) -> None:
        try:
            self.keying.unkey()
        except OSError as error:
            # The operator must know, whatever becomes of the packets.
            self.tell(str(error))
            if not isinstance(error, StillKeyed):
                # Nobody knows how much of the audio went on the air.
                playback.played = 0
                raise
