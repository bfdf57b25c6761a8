"""Where a burst lies in a voice channel, and the way there and back."""

import math
from dataclasses import dataclass

import numpy as np
from gnuradio import blocks, filter, gr

SAMP_RATE = 48_000
# What an SSB or FM voice radio passes.
LOWEST_HZ, HIGHEST_HZ = 300, 2700
# The pulse's roll-off is 0.35.
WIDTH_IN_SYMBOL_RATES = 1.35
# Below this, the shortest robust burst takes over ten seconds.
MIN_SYMBOL_RATE = 50
# burst_rx's limit.
MAX_OFFSET_IN_SYMBOL_RATES = 32
# The receiver's rate is no lower than this, unless the audio's is.
BASEBAND_RATE = 8000
# From what the receiver's filter passes to what it stops.
TRANSITION_HZ = 300
# The lead-in sweeps between these distances from the centre.
SWEEP_IN_SYMBOL_RATES = (-0.5, -0.2)
# It rises and falls over this time, so that it makes no click.
RAMP_SECONDS = 0.01


@dataclass(frozen=True)
class Passband:
    symbol_rate: float
    center: float
    max_freq_offset: float
    # A lower sideband mirrors the audio, so it is mirrored here too.
    lsb: bool = False

    def __post_init__(self) -> None:
        if not LOWEST_HZ < self.center < HIGHEST_HZ:
            raise ValueError(f"center must be between {LOWEST_HZ} and {HIGHEST_HZ} Hz")
        if not self.symbol_rate >= MIN_SYMBOL_RATE:
            raise ValueError(f"symbol_rate must be at least {MIN_SYMBOL_RATE}")
        room = 2 * min(self.center - LOWEST_HZ, HIGHEST_HZ - self.center)
        if self.width > room:
            raise ValueError(
                f"{self.symbol_rate:g} symbols a second do not fit in {LOWEST_HZ} to {HIGHEST_HZ} "
                f"Hz; around {self.center:g} Hz, the most is {int(room / WIDTH_IN_SYMBOL_RATES)}"
            )
        # Further off, part of the signal would have no audio frequency.
        widest = min(self.center - self.width / 2, MAX_OFFSET_IN_SYMBOL_RATES * self.symbol_rate)
        if not 0 <= self.max_freq_offset <= widest:
            raise ValueError(f"max_freq_offset must be 0 to {int(widest)} Hz with these settings")

    @property
    def width(self) -> float:
        return WIDTH_IN_SYMBOL_RATES * self.symbol_rate

    def audio_of(self, burst: np.ndarray) -> np.ndarray:
        """From burst_tx's samples at SAMP_RATE."""
        direction = -1 if self.lsb else 1
        turns = direction * self.center / SAMP_RATE * np.arange(len(burst))
        return (burst * np.exp(2j * np.pi * turns)).real.astype(np.float32)

    def lead_in(self, seconds: float, level: float) -> np.ndarray:
        """A sweep in the burst's band, to wake a VOX, a squelch or a loudspeaker.

        The receiver would take a steady tone for a carrier, and one at the centre for DC, and
        would subtract either from the burst.
        """
        times = np.arange(round(seconds * SAMP_RATE)) / SAMP_RATE
        hertz = self.center + self.symbol_rate * np.linspace(*SWEEP_IN_SYMBOL_RATES, len(times))
        ramps = np.minimum(np.minimum(times, seconds - times) / RAMP_SECONDS, 1)
        envelope = level * np.sin(np.pi / 2 * ramps) ** 2
        return (envelope * np.sin(2 * np.pi * np.cumsum(hertz) / SAMP_RATE)).astype(np.float32)

    def tuner(self, samp_rate: float) -> tuple[list[gr.basic_block], float]:
        """Blocks that take audio and give the signal at 0 Hz, and the rate at which they do."""
        passed = self.width / 2 + self.max_freq_offset
        lowest_rate = math.ceil(2 * (self.center + passed + TRANSITION_HZ))
        if samp_rate < lowest_rate:
            raise ValueError(f"the signal needs {lowest_rate} samples a second, not {samp_rate}")
        decimation = max(int(samp_rate // BASEBAND_RATE), 1)
        taps = filter.firdes.low_pass(2, samp_rate, passed + TRANSITION_HZ / 2, TRANSITION_HZ)
        chain = [filter.freq_xlating_fir_filter_fcf(decimation, taps, self.center, samp_rate)]
        if self.lsb:
            chain.append(blocks.conjugate_cc())
        return chain, samp_rate / decimation
