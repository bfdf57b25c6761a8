"""The receiving half of a radio: from samples of the channel to its listener and its displays."""

import math
import time
from collections.abc import Sequence

import numpy as np
from nlc_core import BusyChange, ReceivedBurst, Receiver
from nlc_core.threaded_radio import ThreadedRadio

from ..recordings import Recorder

# The usual size of a frequency sink's FFT.
SPECTRUM_SAMPLES = 1024
SPECTRUM_SECONDS = 0.1
# Stations that send at any of these hear each other.
USUAL_RATES = (9600, 4800, 2400)
# For link adaptation, these fractions of its own rate too. Each is 6 dB further down.
SLOWER_BY = (4, 16)
# The modem's bounds.
MIN_SAMPLES_PER_SYMBOL, MAX_SAMPLES_PER_SYMBOL = 2, 100_000


def usual_more_rates(samp_rate: float, symbol_rate: float) -> list[float]:
    """The other usual rates or else a half, and the slow ones, as far as the samples hold them."""
    nearby = USUAL_RATES if symbol_rate in USUAL_RATES else [symbol_rate / 2]
    rates = sorted({*nearby, *(symbol_rate / factor for factor in SLOWER_BY)}, reverse=True)
    lowest, highest = samp_rate / MAX_SAMPLES_PER_SYMBOL, samp_rate / MIN_SAMPLES_PER_SYMBOL
    return [rate for rate in rates if rate != symbol_rate and lowest <= rate <= highest]


class ChannelReceiver:
    """Keeps its modem from turn to turn, for Chase combining. One thread at a time uses it."""

    def __init__(
        self,
        radio: ThreadedRadio,
        samp_rate: float,
        symbol_rate: float,
        max_freq_offset: float,
        more_rates: Sequence[float] | None = None,
    ) -> None:
        if more_rates is None:
            more_rates = usual_more_rates(samp_rate, symbol_rate)
        self.radio = radio
        self.settings = samp_rate, symbol_rate, max_freq_offset, list(more_rates)
        self.rates = [symbol_rate, *more_rates]
        # If this is set, the listener is told of any signal within so many Hz around the channel.
        self.watched_width = 0.0
        self.is_occupied = False
        self.recorder: Recorder | None = None
        self.latest = np.zeros(0, np.complex64)
        self.shown_at = -math.inf
        self.renew()

    def renew(self) -> None:
        self.modem = Receiver(*self.settings)
        self.position = 0
        self.is_busy = False

    def hear(self, samples: np.ndarray) -> None:
        """The next samples of the channel, which is at 0 Hz."""
        if self.recorder:
            self.recorder.write(samples)
        self.position += len(samples)
        self.report(self.modem.receive(samples))
        if half := self.watched_width / 2:
            self.set_occupied(self.modem.is_occupied(-half, half))
        if self.radio.spectrum_watchers:
            self.show(samples)

    def set_occupied(self, is_occupied: bool) -> None:
        if is_occupied != self.is_occupied:
            self.is_occupied = is_occupied
            self.radio.listener.on_occupied(is_occupied)

    def note_gap(self) -> None:
        """Samples are missing before the next ones."""
        if self.recorder:
            self.recorder.note_gap()

    def pause(self) -> None:
        """Gives up a burst that is under way, since the modem would wait for the rest of it."""
        self.note_gap()
        self.set_occupied(False)
        if self.is_busy:
            self.radio.listener.on_busy(False, {"sample": self.position})
            self.renew()

    def flush(self) -> None:
        """At the end of a recording."""
        self.report(self.modem.flush())

    def report(self, events: list[ReceivedBurst | BusyChange]) -> None:
        for event in events:
            if isinstance(event, BusyChange):
                self.is_busy = event.busy
        self.radio.report(events)

    def show(self, samples: np.ndarray) -> None:
        self.latest = np.concatenate([self.latest, samples[-SPECTRUM_SAMPLES:]])[-SPECTRUM_SAMPLES:]
        now = time.monotonic()
        if len(self.latest) == SPECTRUM_SAMPLES and now - self.shown_at >= SPECTRUM_SECONDS:
            self.shown_at = now
            for watcher in self.radio.spectrum_watchers:
                watcher(self.latest)
