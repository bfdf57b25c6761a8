"""The samples of a recording, tuned to a channel."""

import cmath
import functools
from collections.abc import Iterator

import numpy as np

from .recording import Capture, Recording


@functools.lru_cache(maxsize=4)
def tone(turns_per_sample: float, samples: int) -> np.ndarray:
    """Most pieces of a recording need the same, and it costs more than the rest of the work."""
    return np.exp(2j * np.pi * turns_per_sample * np.arange(samples)).astype(np.complex64)


class Player:
    """Gives a recording's samples with the channel at 0 Hz.

    The channel is at `freq`, or else at the centre of each capture. `remarks` says what the user
    should know of that.
    """

    def __init__(self, recording: Recording, freq: float | None = None) -> None:
        self.recording, self.freq = recording, freq
        self.captures = [
            capture
            for capture in recording.captures
            if abs(self.offset_in(capture)) < recording.samp_rate / 2
        ]
        if not self.captures:
            raise ValueError(f"the channel is outside the band that {recording.name} covers")
        self.remarks = list(self.remarks_on_tuning())

    def offset_in(self, capture: Capture) -> float:
        if self.freq is None or capture.center_freq is None:
            return 0
        return self.freq - capture.center_freq

    def remarks_on_tuning(self) -> Iterator[str]:
        name, captures = self.recording.name, self.recording.captures
        centers = {capture.center_freq for capture in captures}
        if self.freq is None and len(centers - {None}) > 1:
            yield f"{name} was retuned; without a frequency, the channel follows its centre"
        if self.freq is not None and None in centers:
            yield f"{name} does not say where it was tuned, so the channel is taken as its centre"
        if skipped := len(captures) - len(self.captures):
            yield f"{skipped} of the {len(captures)} captures in {name} do not cover the channel"

    def tuned_pieces(self) -> Iterator[np.ndarray]:
        # The phase runs on, since a burst may lie across two captures.
        turns = 0.0
        for capture, samples in self.recording.read(self.captures):
            turns_per_sample = -self.offset_in(capture) / self.recording.samp_rate
            if turns_per_sample:
                shift = tone(turns_per_sample, len(samples)) * cmath.exp(2j * cmath.pi * turns)
                with np.errstate(over="ignore", invalid="ignore"):
                    samples = samples * shift
                turns = (turns + turns_per_sample * len(samples)) % 1
            yield samples

    def pieces(self) -> Iterator[np.ndarray]:
        """Raises ValueError where the recording can be read no further."""
        try:
            yield from self.tuned_pieces()
        except Exception as error:
            # Each kind of archive has errors of its own.
            raise ValueError(f"cannot read all of {self.recording.name}: {error}") from error
