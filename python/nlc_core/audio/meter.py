"""Measures an input's level, and warns of one that clips or is silent."""

import math
from typing import NamedTuple

import numpy as np

from ..threaded_radio import Tell
from ..wav.reader import Audio
from .card import RareWarning

READING_SECONDS = 0.2
FLOOR_DB = -120.0
CLIPPING_LEVEL = 0.99
# A click is not worth a warning: this share of a reading must be clipped.
CLIPPED_SHARE = 0.05
# Three steps of a 16-bit converter.
SILENT_PEAK_DB = -80.0
SILENT_SECONDS = 5.0
# A squelch or a virtual cable is silent between bursts. An input that has sounded for this long
# without a break is neither.
STEADY_SECONDS = 30.0


class Level(NamedTuple):
    """In dB below full scale, without any DC."""

    rms_db: float
    peak_db: float

    def __str__(self) -> str:
        if self.peak_db <= FLOOR_DB:
            return "silent"
        return f"{self.rms_db:.0f} dBFS, peak {self.peak_db:.0f}"


def decibels(amplitude: float) -> float:
    return max(20 * math.log10(amplitude), FLOOR_DB) if amplitude > 0 else FLOOR_DB


class Meter:
    def __init__(self, tell: Tell) -> None:
        self.tell = tell
        self.warn_of_clipping = RareWarning(
            tell, "the sound input is clipping: turn it, or the radio's volume, down"
        )
        self.reset()

    def reset(self) -> None:
        # The latest reading of each channel.
        self.levels: list[Level] = []
        self.gathered: list[np.ndarray] = []
        self.silent_for = self.sounding_for = 0.0
        self.expects_sound = True

    def measure(self, audio: Audio) -> bool:
        """True if there is a new reading."""
        self.gathered.append(audio.frames)
        seconds = sum(map(len, self.gathered)) / audio.samp_rate
        if seconds < READING_SECONDS:
            return False
        channels, self.gathered = np.concatenate(self.gathered).T, []
        self.levels = [
            Level(decibels(samples.std()), decibels(np.abs(samples - samples.mean()).max()))
            for samples in channels.astype(float)
        ]
        if np.mean(np.abs(channels) >= CLIPPING_LEVEL, axis=1).max() >= CLIPPED_SHARE:
            self.warn_of_clipping()
        self.watch_for_silence(seconds)
        return True

    def watch_for_silence(self, seconds: float) -> None:
        if max(level.peak_db for level in self.levels) > SILENT_PEAK_DB:
            self.silent_for, self.sounding_for = 0, self.sounding_for + seconds
            self.expects_sound = self.sounding_for >= STEADY_SECONDS
            return
        self.silent_for, self.sounding_for = self.silent_for + seconds, 0
        if self.expects_sound and self.silent_for >= SILENT_SECONDS:
            self.expects_sound = False
            self.tell("the sound input is silent: is it muted, or the wrong device?")
