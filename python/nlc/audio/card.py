"""Opens a sound card, keeps its output fed, and watches its input."""

import math
import os
import threading
import time

import numpy as np
from gnuradio import gr

from ..radios.ports import Tell
from .passband import SAMP_RATE
from .stream_block import StreamBlock
from .wav import WavWriter

PERIOD_SECONDS = 0.01
# What waits in GNU Radio's buffer before the card's own: four pages of memory, or 85 ms.
QUEUED_SAMPLES = 4096
CLIPPING_LEVEL = 0.99
# A click is not worth a warning: this share of a piece of input must be clipped.
CLIPPED_SHARE = 0.05
WARNING_INTERVAL_SECONDS = 60
DEAF_SECONDS = 5.0


def open_device(kind: str, device: str) -> gr.basic_block:
    from gnuradio import audio

    try:
        return (audio.source if kind == "input" else audio.sink)(SAMP_RATE, device, True)
    except RuntimeError as error:
        lister = "arecord" if kind == "input" else "aplay"
        raise OSError(
            f"cannot open the sound {kind} {device or 'default'!r} ({error}). Does another "
            f"program hold it? On Linux, `{lister} -L` lists the names"
        ) from error


def open_output(device: str, buffer: float) -> gr.basic_block:
    """Asks ALSA's card to hold `buffer` seconds, which is a setting and no parameter of the sink.

    The environment is the way to set it: from Python, `gr.prefs.singleton()` frees the settings.
    """
    wanted = {
        "GR_CONF_AUDIO_ALSA_PERIOD_TIME": str(PERIOD_SECONDS),
        "GR_CONF_AUDIO_ALSA_NPERIODS": str(round(buffer / PERIOD_SECONDS)),
    }
    earlier = {name: os.environ[name] for name in wanted if name in os.environ}
    os.environ.update(wanted)
    try:
        return open_device("output", device)
    finally:
        for name in wanted:
            del os.environ[name]
        os.environ.update(earlier)


class Playout(StreamBlock):
    """Feeds `sink` without a break: silence, or the audio that is given to `play`."""

    def __init__(self, sink: gr.basic_block, held: float) -> None:
        super().__init__("audio_playout", [], [np.float32])
        self.set_max_output_buffer(0, QUEUED_SAMPLES)
        self.sink, self.held = sink, held
        # From `play` until the audio's first sample leaves the card.
        self.latency = held + QUEUED_SAMPLES / SAMP_RATE
        self.changed = threading.Condition()
        self.pending = np.zeros(0, np.float32)
        # Once the sink has taken this many samples, the last audio has left the card.
        self.played_at: float = 0
        self.taken = 0

    @property
    def running(self) -> bool:
        return not (self.stopped.is_set() or self.must_end)

    def stop(self) -> bool:
        with self.changed:
            self.changed.notify_all()
            return super().stop()

    def end(self) -> None:
        with self.changed:
            self.changed.notify_all()
            super().end()

    def check_running(self) -> None:
        if not self.running:
            raise OSError("the flowgraph or the sound card has stopped")

    def play(self, audio: np.ndarray, timeout: float) -> None:
        """Returns when the audio has left the card, by the card's own clock."""
        with self.changed:
            self.pending, self.played_at, self.taken = audio, math.inf, 0
            self.changed.wait_for(lambda: self.has_played() or not self.running, timeout)
            self.pending = audio[:0]
            if not self.has_played():
                self.check_running()
                raise OSError("the sound card does not take the audio")

    def has_played(self) -> bool:
        return self.taken >= self.played_at

    def process(self, output: np.ndarray) -> int:
        with self.changed:
            count = min(len(output), len(self.pending))
            output[:count], output[count:] = self.pending[:count], 0
            self.pending = self.pending[count:]
            if count and len(self.pending) == 0:
                # A full card takes a sample only as it plays one.
                self.played_at = self.nitems_written(0) + count + self.held * SAMP_RATE
            self.taken = self.sink.nitems_read(0)
            if self.has_played():
                self.changed.notify_all()
        return len(output)


class Monitor(StreamBlock):
    """Warns of an input that is too loud or has stopped, and records it if given a file."""

    def __init__(self, recording: WavWriter | None, tell: Tell) -> None:
        super().__init__("audio_monitor", [np.float32], [])
        # Fewer calls cost less.
        self.set_output_multiple(SAMP_RATE // 20)
        self.recording, self.tell = recording, tell
        self.failed = False
        self.warned_at = -math.inf
        self.heard_at = math.inf

    def start(self) -> bool:
        self.heard_at = time.monotonic()
        return super().start()

    def check_hearing(self) -> None:
        if time.monotonic() - self.heard_at > DEAF_SECONDS:
            self.heard_at = math.inf
            self.tell("the sound input has stopped: is the card still plugged in?")

    def process(self, audio: np.ndarray) -> int:
        self.heard_at = time.monotonic()
        is_clipped = np.mean(np.abs(audio) >= CLIPPING_LEVEL) >= CLIPPED_SHARE
        if is_clipped and time.monotonic() - self.warned_at > WARNING_INTERVAL_SECONDS:
            self.warned_at = time.monotonic()
            self.tell("the sound input is clipping: turn it, or the radio's volume, down")
        if self.recording and not self.failed:
            try:
                self.recording.write(audio)
            except OSError as error:
                self.failed = True
                self.tell(f"the recording ends here: {error}")
        return len(audio)
