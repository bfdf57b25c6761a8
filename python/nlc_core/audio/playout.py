"""A sound card's output, which gets silence between transmissions so that it never runs dry."""

import statistics
import threading
from collections import deque
from dataclasses import dataclass

import numpy as np

from ..threaded_radio import Tell, cause_of
from . import card
from .alsa import OUTPUT, Pcm, Xrun
from .transmission import RAMP_SECONDS, Sound, Tone

# Bursts are written this far ahead, if the card has the room, to outlast a stall of the computer.
AHEAD_SECONDS = 1.0
MIN_QUEUED_PERIODS = 3
# Long enough for an attempt to open a card that has just come back.
REOPENING_SECONDS = 2.0
LATENCY_READINGS = 25


class Dropout(OSError):
    """The output ran dry, so the audio had a gap."""


@dataclass
class Playback:
    sound: Sound
    # If that is what the sound is.
    tone: Tone | None = None
    # Samples that the card has been given, and that have left it by its own clock.
    written: int = 0
    played: int = 0
    # The card's count of frames at the first sample.
    first_frame: int = 0
    has_faded: bool = False
    failure: OSError | None = None

    @property
    def is_over(self) -> bool:
        return bool(self.failure) or self.played >= len(self.sound.samples)

    @property
    def whole_bursts(self) -> int:
        return sum(end <= self.played for end in self.sound.ends)

    def take(self, count: int) -> np.ndarray:
        if self.tone and self.tone.is_over and not self.has_faded:
            self.has_faded = True
            rest = self.sound.samples[self.written :][: round(RAMP_SECONDS * self.sound.samp_rate)]
            rest *= np.linspace(1, 0, len(rest), dtype=np.float32)
            self.sound = self.sound._replace(samples=self.sound.samples[: self.written + len(rest)])
        return self.sound.samples[self.written : self.written + count]


class Playout(card.CardStream):
    """Only `buffer` seconds of silence are queued, since a transmission must wait behind them."""

    def __init__(self, device: str, buffer: float, level: float, tell: Tell) -> None:
        super().__init__(OUTPUT, device, buffer + AHEAD_SECONDS, tell)
        self.buffer = buffer
        self.level = self.last_level = level
        self.playback: Playback | None = None
        self.must_drop = False
        self.frames_written = 0
        self.delays = deque([buffer], LATENCY_READINGS)

    @property
    def latency(self) -> float:
        """Seconds from `play` until the sound begins, as the card and a sound server state them."""
        return statistics.median(list(self.delays))

    def await_card(self, stopping: threading.Event) -> int:
        """Gives its sample rate. Raises OSError if it does not work."""
        patience = REOPENING_SECONDS if self.loss else card.STUCK_SECONDS
        deadline = card.clock() + patience
        with self.changed:
            while not (self.is_working or stopping.is_set() or card.clock() > deadline):
                self.changed.wait(card.POLL_SECONDS)
            self.check_working(stopping)
            return self.samp_rate

    def check_working(self, stopping: threading.Event) -> None:
        if stopping.is_set():
            raise OSError("the radio was stopped")
        if not self.is_working:
            raise OSError(f"{self.title} is lost: {self.loss or 'it does not start'}")

    def play(self, playback: Playback, timeout: float, stopping: threading.Event) -> None:
        """Returns when the sound has left the card. Raises OSError if not all of it has."""
        deadline = card.clock() + timeout
        with self.changed:
            self.check_working(stopping)
            if playback.sound.samp_rate != self.samp_rate:
                raise Dropout(f"{self.title} has changed its sample rate")
            self.playback = playback
            while not (playback.is_over or stopping.is_set() or card.clock() > deadline):
                self.changed.wait(2 * card.POLL_SECONDS)
            self.playback = None
            if playback.failure:
                raise playback.failure
            if not playback.is_over:
                self.must_drop = True
                self.check_working(stopping)
                raise OSError(f"{self.title} does not take the audio")

    def move(self, pcm: Pcm) -> int:
        with self.changed:
            playback, must_drop, self.must_drop = self.playback, self.must_drop, False
        if must_drop:
            pcm.restart()
        before = self.frames_written
        least = max(round(self.buffer * pcm.samp_rate), MIN_QUEUED_PERIODS * pcm.period_frames)
        least = min(least, pcm.buffer_frames)
        if playback and not playback.failure:
            # A tone is not written ahead, so that it follows the level at once.
            most = least if playback.tone else pcm.buffer_frames
            self.write_sound(pcm, playback, most - pcm.queued())
        if not playback or playback.written == len(playback.sound.samples):
            self.frames_written += pcm.write(np.zeros(max(least - pcm.queued(), 0), np.float32))
        if not playback:
            self.last_level = self.level
            self.delays.append(pcm.delay() / pcm.samp_rate)
        elif playback.written:
            self.note_progress(playback, self.frames_written - pcm.delay())
        return self.frames_written - before

    def write_sound(self, pcm: Pcm, playback: Playback, room: int) -> None:
        samples, level = playback.take(max(room, 0)), self.level
        if not playback.written:
            playback.first_frame = self.frames_written
        if len(samples):
            count = pcm.write(samples * np.linspace(self.last_level, level, len(samples)))
            self.last_level = level
            playback.written += count
            self.frames_written += count

    def note_progress(self, playback: Playback, frames_played: int) -> None:
        with self.changed:
            playback.played = min(frames_played - playback.first_frame, playback.written)
            if playback.is_over:
                self.changed.notify_all()

    def on_break(self, error: OSError) -> None:
        playback = self.playback
        if not playback or playback.is_over:
            return
        if not isinstance(error, Xrun):
            playback.failure = OSError(f"{self.title} was lost: {cause_of(error)}")
        elif playback.written and playback.whole_bursts < len(playback.sound.ends):
            playback.failure = Dropout(f"{self.title} ran dry: the computer does not keep it fed")
        self.changed.notify_all()
