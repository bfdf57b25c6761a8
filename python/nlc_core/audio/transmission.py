"""The audio that is sent: bursts between a lead-in and a tail, or a tone. Its peaks are 1."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._native import Passband, airtime, modulate_audio, morse_envelope, morse_seconds

# A tone rises and falls over this time, so that it makes no click.
RAMP_SECONDS = 0.01
# The mode of a packet that is text to key.
MORSE = "morse"
# Of what a voice radio passes.
MIDDLE_HZ, PASSBAND_HZ = 1500, 2400
# So that rounding puts no burst outside that.
MARGIN_HZ = 0.001
WIDTH_IN_SYMBOL_RATES = Passband().width / Passband().symbol_rate
MORSE_WIDTH_HZ = 100
# A wider burst has nowhere to go in a voice channel.
WIDEST_TO_MOVE_HZ = 900


class Waveform(NamedTuple):
    mode: str
    symbol_rate: float
    center: float

    @property
    def width(self) -> float:
        return MORSE_WIDTH_HZ if self.mode == MORSE else WIDTH_IN_SYMBOL_RATES * self.symbol_rate

    @property
    def is_narrow(self) -> bool:
        return self.width <= WIDEST_TO_MOVE_HZ

    def near(self, center: float) -> "Waveform":
        """As near to that as it fits in a voice channel."""
        leeway = max((PASSBAND_HZ - self.width) / 2 - MARGIN_HZ, 0)
        return self._replace(center=max(MIDDLE_HZ - leeway, min(center, MIDDLE_HZ + leeway)))


class Burst(NamedTuple):
    packet: bytes
    waveform: Waveform

    @property
    def seconds(self) -> float:
        if self.waveform.mode == MORSE:
            return morse_seconds(self.packet)
        return airtime(len(self.packet), self.waveform.mode, self.waveform.symbol_rate)


class Sound(NamedTuple):
    samp_rate: int
    samples: np.ndarray
    # For each burst, the sample after its last.
    ends: list[int]


@dataclass(frozen=True)
class Transmission:
    """What one keying holds besides its bursts."""

    lead_in: float = 0.25
    tail: float = 0.15
    lsb: bool = False

    def seconds(self, bursts: Sequence[Burst]) -> float:
        return self.lead_in + sum(burst.seconds for burst in bursts) + self.tail

    def sound(self, bursts: Sequence[Burst], samp_rate: int) -> Sound:
        """Made whole before the radio is keyed, so that a busy computer leaves no gap in it."""
        pieces = [
            self.modulate(burst, samp_rate, 0 if index else self.lead_in)
            for index, burst in enumerate(bursts)
        ]
        ends = np.cumsum([len(piece) for piece in pieces]).tolist()
        tail = np.zeros(round(self.tail * samp_rate), np.float32)
        return Sound(samp_rate, np.concatenate([*pieces, tail]), ends)

    def modulate(self, burst: Burst, samp_rate: int, lead_in: float) -> np.ndarray:
        mode, symbol_rate, center = burst.waveform
        if mode == MORSE:
            # The lead-in is silent, since a sweep would pass for a dash.
            silence = round(lead_in * samp_rate)
            envelope = np.pad(morse_envelope(burst.packet, samp_rate), (silence, 0))
            carrier = np.sin(2 * np.pi * center / samp_rate * np.arange(len(envelope)))
            return (envelope * carrier).astype(np.float32)
        passband = Passband(symbol_rate, center, 0, self.lsb)
        return modulate_audio(burst.packet, samp_rate, passband, mode, 1, lead_in)


@dataclass
class Tone:
    hertz: float
    seconds: float
    # Any thread may set it, to end the tone early.
    is_over: bool = False

    def sound(self, samp_rate: int) -> Sound:
        times = np.arange(round(self.seconds * samp_rate)) / samp_rate
        ramps = np.minimum(np.minimum(times, self.seconds - times) / RAMP_SECONDS, 1)
        samples = np.sin(np.pi / 2 * ramps) ** 2 * np.sin(2 * np.pi * self.hertz * times)
        return Sound(samp_rate, samples.astype(np.float32), [])
