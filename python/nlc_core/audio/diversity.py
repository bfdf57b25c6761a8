"""Selection diversity: each channel of an input has a receiver, and a burst is given once.

A mix would lose a signal that one channel has inverted, or that the other buries in noise.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._native import AudioReceiver, BusyChange, Passband, ReceivedBurst
from ..wav.reader import Audio
from .spectrum import SPECTRUM_RATE

# A channel is a copy of another if no more than this share of its power differs: -40 dB.
COPY_RESIDUE = 1e-4
# A channel that has been silent or a copy for this long loses its receiver, to save the work.
IDLE_SECONDS = 60
# Two receivers place one burst within this many symbols, and give it within this many more.
SAME_START_SYMBOLS, SAME_END_SYMBOLS = 32, 256
# Each adds some seconds of silence, and a slow burst needs several to show that it was cut off.
MAX_FLUSHES = 8


@dataclass
class HeardBurst:
    """As `ReceivedBurst`, with its time counted from the start of the input."""

    payload: bytes | None
    symbols: np.ndarray
    reception: dict[str, Any]
    channel: int
    began: float
    given_at: float

    @property
    def settled_at(self) -> float:
        """Any other channel's copy has come by then."""
        return float(self.given_at + SAME_END_SYMBOLS / self.reception["symbol_rate"])

    def is_copy_of(self, other: "HeardBurst") -> bool:
        ours, theirs, rate = self.reception, other.reception, self.reception["symbol_rate"]
        return (
            self.channel != other.channel
            and abs(self.began - other.began) * rate <= SAME_START_SYMBOLS
            and abs(ours["frequency"] - theirs["frequency"]) < rate
            and self.payload in (None, other.payload)
        )


@dataclass
class HeardBusy:
    is_busy: bool
    is_channel_busy: bool
    reception: dict[str, Any]


@dataclass
class Branch:
    modem: AudioReceiver
    began: float
    needed_at: float
    energy: float = 0
    # With a burst anywhere, and with one in our own channel.
    is_busy: bool = False
    is_channel_busy: bool = False


def distinct_channels(frames: np.ndarray) -> list[int]:
    """The first, and each other that is neither silent nor a multiple of an earlier one."""
    distinct = [0]
    if frames.shape[1] > 1:
        varying = frames - frames.mean(axis=0, dtype=float)
        products = np.einsum("ij,ik->jk", varying, varying)
        powers = products.diagonal()
        for channel in np.flatnonzero(powers[1:]) + 1:
            shared = products[channel, distinct] ** 2
            if not any(shared > (1 - COPY_RESIDUE) * powers[channel] * powers[distinct]):
                distinct.append(int(channel))
    return distinct


class DiversityReceiver:
    """For audio of one sample rate. `began` is the time of its first sample, in seconds."""

    def __init__(self, samp_rate: int, passband: Passband, began: float = 0) -> None:
        self.samp_rate, self.passband = samp_rate, passband
        self.began, self.frames = began, 0
        self.branches = {0: Branch(AudioReceiver(samp_rate, passband), began, began)}
        self.given: list[HeardBurst] = []
        # Bursts that failed, until it is known that no other channel has them whole.
        self.doubtful: list[HeardBurst] = []
        self.last_channel: int | None = None

    @property
    def now(self) -> float:
        return self.began + self.frames / self.samp_rate

    @property
    def is_busy(self) -> bool:
        return any(branch.is_busy for branch in self.branches.values())

    @property
    def main(self) -> tuple[int, AudioReceiver]:
        """The channel that had the last packet, and until then the loudest. Any thread may ask."""
        branches, channel = self.branches, self.last_channel
        if channel is None or channel not in branches:
            channel = max(branches, key=lambda each: branches[each].energy)
        return channel, branches[channel].modem

    def receive(self, audio: Audio) -> list[HeardBurst | HeardBusy]:
        self.choose_branches(audio.frames)
        self.frames += len(audio.frames)
        heard = {
            channel: branch.modem.receive(audio.frames[:, channel])
            for channel, branch in self.branches.items()
        }
        return self.merge(heard, self.now if len(self.branches) > 1 else math.inf)

    def flush(self) -> list[HeardBurst | HeardBusy]:
        """At the end of the audio. The channel is clear after it."""
        events: list[HeardBurst | HeardBusy] = []
        for _ in range(MAX_FLUSHES):
            heard = {channel: branch.modem.flush() for channel, branch in self.branches.items()}
            events += self.merge(heard, math.inf)
            if not self.is_busy:
                return events
        return [*events, HeardBusy(False, False, {"sample": round(self.now * SPECTRUM_RATE)})]

    def choose_branches(self, frames: np.ndarray) -> None:
        branches = dict(self.branches)
        for channel in distinct_channels(frames):
            if channel not in branches:
                modem = AudioReceiver(self.samp_rate, self.passband)
                branches[channel] = Branch(modem, self.now, self.now)
            branches[channel].needed_at = self.now
            branches[channel].energy += len(frames) * frames[:, channel].var(dtype=float)
        self.branches = {
            channel: branch
            for channel, branch in branches.items()
            if branch.is_busy or self.now - branch.needed_at < IDLE_SECONDS
        }

    def merge(
        self, heard: dict[int, list[ReceivedBurst | BusyChange]], settled_until: float
    ) -> list[HeardBurst | HeardBusy]:
        timed = [(channel, event) for channel, events in heard.items() for event in events]
        if len(heard) > 1:
            timed.sort(key=lambda pair: self.time_of(pair[0], pair[1].reception))
        merged: list[HeardBurst | HeardBusy] = []
        for channel, event in timed:
            began = self.time_of(channel, event.reception)
            reception = {**event.reception, "sample": round(began * SPECTRUM_RATE)}
            if isinstance(event, BusyChange):
                branch = self.branches[channel]
                branch.is_busy, branch.is_channel_busy = event.busy, event.channel_busy
                in_channel = any(other.is_channel_busy for other in self.branches.values())
                merged.append(HeardBusy(self.is_busy, in_channel, reception))
                continue
            burst = HeardBurst(event.payload, event.symbols, reception, channel, began, self.now)
            if burst.payload is None and len(heard) > 1:
                self.doubtful.append(burst)
            else:
                merged += self.unless_given(burst)
        settled = [burst for burst in self.doubtful if burst.settled_at <= settled_until]
        self.doubtful = [burst for burst in self.doubtful if burst.settled_at > settled_until]
        for burst in settled:
            merged += self.unless_given(burst)
        self.given = [burst for burst in self.given if self.now < burst.settled_at + IDLE_SECONDS]
        return merged

    def time_of(self, channel: int, reception: dict[str, Any]) -> float:
        return float(self.branches[channel].began + reception["sample"] / self.samp_rate)

    def unless_given(self, burst: HeardBurst) -> list[HeardBurst]:
        if any(burst.is_copy_of(other) for other in self.given):
            return []
        self.given.append(burst)
        if burst.payload is not None:
            self.last_channel = burst.channel
        return [burst]
