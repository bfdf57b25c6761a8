"""The receiving half of the radio: from a card or a file to the listener and the displays."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import cast

import numpy as np

from .._native import Passband, ReceivedBurst
from ..threaded_radio import ThreadedRadio, cause_of
from ..wav.reader import Audio, AudioReader
from ..wav.writer import WavWriter
from .capture import Capture
from .diversity import DiversityReceiver, HeardBurst, HeardBusy
from .meter import Level, Meter
from .spectrum import SPECTRUM_RATE, SpectrumFeed
from .transmission import WIDEST_TO_MOVE_HZ

POLL_SECONDS = 0.1


class Hearing(ABC):
    """One thread at a time uses it."""

    def __init__(self, radio: ThreadedRadio, passband: Passband) -> None:
        self.radio, self.passband = radio, passband
        self.receiver: DiversityReceiver | None = None
        self.feed: SpectrumFeed | None = None
        self.layout = 0, 0
        self.seconds = 0.0
        # A file that it reads or writes was cut short.
        self.failed = False
        self.is_over = False
        # The widest burst whose speed a station has named, which is as wide as it may call.
        self.call_width = 0.0

    @property
    def adapts(self) -> bool:
        """If so, bursts may lie anywhere in the passband."""
        return self.call_width > 0

    @abstractmethod
    def run(self) -> None:
        """Until the radio is stopped, or there is no more to hear."""

    def prepare(self, samp_rate: int, channels: int) -> DiversityReceiver:
        """Raises ValueError if that rate cannot hold the signal."""
        if not self.receiver or self.layout != (samp_rate, channels):
            self.flush()
            self.receiver = DiversityReceiver(samp_rate, self.passband, self.seconds)
            self.layout = samp_rate, channels
        return self.receiver

    def quietest(self, width: float) -> float:
        """The centre of the quietest place for such a signal. Any thread may ask."""
        receiver = self.receiver
        return sum(receiver.main[1].quietest(width)) / 2 if receiver else self.passband.center

    def hear(self, audio: Audio) -> None:
        if not len(audio.frames):
            return
        receiver = self.prepare(audio.samp_rate, audio.frames.shape[1])
        self.seconds += audio.seconds
        self.report(receiver.receive(audio))
        if self.radio.spectrum_watchers:
            self.show(audio, receiver.main[0])

    def flush(self) -> None:
        """Where the audio ends or breaks off."""
        receiver, self.receiver, self.feed = self.receiver, None, None
        if receiver and receiver.frames:
            self.report(receiver.flush())

    def report(self, events: list[HeardBurst | HeardBusy]) -> None:
        for event in events:
            if isinstance(event, HeardBusy):
                is_busy = event.is_busy if self.adapts else event.is_channel_busy
                self.radio.listener.on_busy(is_busy, event.reception)
            else:
                self.radio.report([cast(ReceivedBurst, event)])

    def show(self, audio: Audio, channel: int) -> None:
        self.feed = self.feed or SpectrumFeed(audio.samp_rate, self.passband.center)
        for piece in self.feed.pieces(audio.frames[:, channel]):
            for watcher in self.radio.spectrum_watchers:
                watcher(piece)


class FileHearing(Hearing):
    """Hears a file as fast as it can, and a pipe as it comes."""

    def __init__(self, radio: ThreadedRadio, passband: Passband, reader: AudioReader) -> None:
        super().__init__(radio, passband)
        self.reader = reader
        if reader.first:
            self.prepare(reader.first.samp_rate, reader.first.frames.shape[1])

    def run(self) -> None:
        while not self.radio.stopping.is_set():
            try:
                if (audio := self.reader.read(POLL_SECONDS)) is None:
                    break
                self.hear(audio)
            except TimeoutError:
                continue
            except (OSError, ValueError) as error:
                self.failed = True
                self.radio.tell(f"the audio ends here: {cause_of(error)}")
                break
        if not self.radio.stopping.is_set():
            self.flush()
            self.is_over = True


class CardHearing(Hearing):
    def __init__(
        self, radio: ThreadedRadio, passband: Passband, capture: Capture, record: WavWriter | None
    ) -> None:
        super().__init__(radio, passband)
        self.capture, self.recording = capture, record
        self.is_occupied = False
        self.meter = Meter(radio.tell)
        self.level_watchers: list[Callable[[list[Level]], None]] = []
        self.prepare(capture.samp_rate, capture.channels)

    def run(self) -> None:
        self.capture.start()
        try:
            while not self.radio.stopping.is_set():
                try:
                    self.take(*self.capture.read(POLL_SECONDS))
                except TimeoutError:
                    continue
                except OSError:
                    self.flush()
        finally:
            self.capture.stop()
            self.receiver = None
            self.flush()
            sample = round(self.seconds * SPECTRUM_RATE)
            self.report([HeardBusy(False, False, {"sample": sample})])

    def take(self, audio: Audio, is_keyed: bool) -> None:
        # Neither our own echo nor a radio's muted output may pass for the band's noise.
        is_deaf = is_keyed and self.adapts
        self.hear(audio._replace(frames=np.zeros_like(audio.frames)) if is_deaf else audio)
        self.report_occupancy(not is_keyed and self.is_call_band_occupied())
        if self.meter.measure(audio):
            for watcher in self.level_watchers:
                watcher(self.meter.levels)
        if self.recording and not self.failed:
            try:
                self.recording.write(audio, self.radio.stopping)
            except OSError as error:
                self.failed = True
                self.radio.tell(f"the recording ends here: {error}")

    def is_call_band_occupied(self) -> bool:
        assert self.receiver
        width = self.call_width or self.passband.width
        center = self.quietest(width) if width <= WIDEST_TO_MOVE_HZ else self.passband.center
        return self.receiver.main[1].is_occupied(center - width / 2, center + width / 2)

    def report_occupancy(self, is_occupied: bool) -> None:
        if is_occupied != self.is_occupied:
            self.is_occupied = is_occupied
            self.radio.listener.on_occupied(is_occupied)

    def flush(self) -> None:
        super().flush()
        self.report_occupancy(False)
        self.meter.reset()
