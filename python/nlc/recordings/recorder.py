"""Writes SigMF."""

import json
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timezone
from pathlib import Path

import numpy as np

from .sigmf import files_of

# Samples that come later than a driver's buffers can explain have had a pause before them.
PAUSE_SECONDS = 1.0


def sigmf_time(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, timezone.utc).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


class Recorder:
    """Saves samples as NAME.sigmf-data and NAME.sigmf-meta, with a new capture after each pause.

    The files appear with the first sample, and never replace others. If a write fails, the
    recording ends there, `on_failure` is told why, and nothing is raised.
    """

    def __init__(
        self,
        name: Path,
        samp_rate: float,
        center_freq: float | None,
        program: str,
        on_failure: Callable[[str], None],
        clock: Callable[[], float] = time.time,
    ) -> None:
        self.data, self.meta = files_of(name)
        if self.data.exists() or self.meta.exists():
            raise FileExistsError(f"the recording {name} exists already; choose another name")
        try:
            tempfile.TemporaryFile(dir=self.data.parent).close()
        except OSError as error:
            raise OSError(f"cannot record to {self.data}: {error.strerror}") from error
        self.samp_rate, self.center_freq, self.program = samp_rate, center_freq, program
        self.on_failure, self.clock = on_failure, clock
        self.failed = False
        self.captures: list[dict[str, object]] = []
        self.samples_written = 0
        # When the next sample was taken, unless there has been a pause.
        self.next_time: float | None = None

    def note_gap(self) -> None:
        """The next samples begin a capture."""
        self.next_time = None

    def write(self, samples: np.ndarray) -> None:
        if self.failed:
            return
        try:
            self.add(samples, self.clock() - len(samples) / self.samp_rate)
        except OSError as error:
            self.failed = True
            self.on_failure(f"the recording {self.data} ends here: {error.strerror}")

    def add(self, samples: np.ndarray, first_time: float) -> None:
        with self.data.open("ab" if self.captures else "xb") as data:
            if self.next_time is None or first_time - self.next_time > PAUSE_SECONDS:
                self.begin_capture(first_time)
                self.next_time = first_time
            data.write(samples.tobytes())
        self.samples_written += len(samples)
        self.next_time += len(samples) / self.samp_rate

    def begin_capture(self, first_time: float) -> None:
        capture: dict[str, object] = {
            "core:sample_start": self.samples_written,
            "core:datetime": sigmf_time(first_time),
        }
        if self.center_freq:
            capture["core:frequency"] = self.center_freq
        self.captures.append(capture)
        description = {
            "global": {
                "core:datatype": "cf32_le",
                "core:sample_rate": self.samp_rate,
                "core:version": "1.0.0",
                "core:recorder": self.program,
            },
            "captures": self.captures,
            "annotations": [],
        }
        # A crash or a full disk must leave the earlier description whole.
        draft = Path(f"{self.meta}.part")
        try:
            draft.write_text(json.dumps(description, indent=2) + "\n")
            draft.replace(self.meta)
        finally:
            draft.unlink(missing_ok=True)
