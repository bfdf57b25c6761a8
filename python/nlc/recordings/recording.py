"""A recording, whatever format it came in."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import IO

import numpy as np

from .samples import SampleType

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

PIECE_SAMPLES = 1 << 16


class Undescribed(ValueError):
    """A recording cannot be read without an override."""


@dataclass(frozen=True)
class Overrides:
    """What the user knows of a recording. Each takes the place of what its files say."""

    samp_rate: float | None = None
    sample_type: SampleType | None = None
    center_freq: float | None = None


@dataclass(frozen=True)
class Capture:
    """Samples that were taken without a pause and at one tuning."""

    first_byte: int
    samples: int
    center_freq: float | None


@dataclass(frozen=True)
class Recording:
    name: str
    open_data: Opener
    sample_type: SampleType
    samp_rate: float
    captures: list[Capture]

    def __post_init__(self) -> None:
        if not self.samp_rate > 0:
            raise ValueError(f"{self.name} has a sample rate of {self.samp_rate:g}")
        if not any(capture.samples for capture in self.captures):
            raise ValueError(f"{self.name} holds no samples")

    def read(self, captures: list[Capture]) -> Iterator[tuple[Capture, np.ndarray]]:
        """The samples of those captures, a piece at a time."""
        with self.open_data() as data:
            for capture in captures:
                data.seek(capture.first_byte)
                for done in range(0, capture.samples, PIECE_SAMPLES):
                    wanted = min(PIECE_SAMPLES, capture.samples - done) * self.sample_type.size
                    stored = data.read(wanted)
                    if len(stored) < wanted:
                        raise ValueError("it is cut off")
                    yield capture, self.sample_type.decode(stored)
