"""The samples of a HackRF's turn to send, in its driver's buffers.

The driver sends zeros whenever it has no buffer, and tells nobody. So the bursts are modulated
before it is opened, at a low rate, and only a linear interpolation is left for real time.
"""

import math
import time

import numpy as np
from gnuradio import gr

# The lowest rate that its makers advise.
SAMP_RATE = 8e6
# The driver sends only whole buffers.
BUFFER_SAMPLES = 131_072
BUFFER_SECONDS = BUFFER_SAMPLES / SAMP_RATE
# The first four buffers can be lost when the stream starts.
LEAD_BUFFERS = 4
# So many wait in SoapyHackRF, and so many are on their way in libhackrf. Closing drops them all.
RING_BUFFERS, USB_BUFFERS = 15, 4
TAIL_BUFFERS = RING_BUFFERS + USB_BUFFERS + 1
# With this many, a linear interpolator's images are over 70 dB down.
MIN_SAMPLES_PER_SYMBOL = 48
WORK_DONE = -1


def interpolation_for(symbol_rate: float) -> int:
    """A power of two, so that it divides a buffer."""
    most = SAMP_RATE / (MIN_SAMPLES_PER_SYMBOL * symbol_rate)
    return 2 ** max(0, math.floor(math.log2(most)))


class RingLevel:
    """Reckons how full the driver's ring is, since gr-soapy does not report an underrun."""

    def __init__(self) -> None:
        self.buffers = 0.0
        self.added_at = -math.inf

    def add(self, now: float) -> bool:
        """Notes one more buffer. False if the ring had run empty before it."""
        left = self.buffers - (now - self.added_at) / BUFFER_SECONDS
        self.buffers, self.added_at = min(max(left, 0), RING_BUFFERS) + 1, now
        return left >= 0


class TurnSource(gr.sync_block):
    """Gives `bursts`, `shift` Hz from the oscillator, between empty buffers.

    Their sample rate is the HackRF's over `factor`.
    """

    def __init__(self, bursts: list[np.ndarray], factor: int, shift: float) -> None:
        super().__init__("nlc_hackrf_turn", None, [np.complex64])
        # A write of part of a buffer is repeated if the driver then times out.
        self.set_output_multiple(BUFFER_SAMPLES)
        self.step = BUFFER_SAMPLES // factor
        length = sum(map(len, bursts))
        self.burst_buffers = math.ceil(length / self.step)
        padding = np.zeros(self.burst_buffers * self.step + 1 - length, np.complex64)
        self.baseband = np.concatenate([*bursts, padding])
        self.turns_per_buffer = shift * BUFFER_SAMPLES / SAMP_RATE
        turns = shift / SAMP_RATE * np.arange(BUFFER_SAMPLES).reshape(self.step, factor)
        carrier, share = np.exp(2j * np.pi * turns), np.arange(factor) / factor
        # For each sample of a buffer, the weights of the two that it lies between.
        self.weights = [(carrier * part).astype(np.complex64) for part in (1 - share, share)]
        self.given = 0
        self.ring = RingLevel()
        self.has_hole = False

    def work(self, _: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        index, out = self.given - LEAD_BUFFERS, outputs[0][:BUFFER_SAMPLES]
        if index == self.burst_buffers + TAIL_BUFFERS:
            return WORK_DONE
        if 0 <= index < self.burst_buffers:
            self.interpolate(index, out.reshape(self.step, -1))
        else:
            out[:] = 0
        if not self.ring.add(time.monotonic()) and 0 < index < self.burst_buffers:
            self.has_hole = True
        self.given += 1
        return BUFFER_SAMPLES

    def interpolate(self, index: int, out: np.ndarray) -> None:
        phase = np.complex64(np.exp(2j * np.pi * (index * self.turns_per_buffer % 1)))
        known = phase * self.baseband[index * self.step : (index + 1) * self.step + 1, np.newaxis]
        np.multiply(known[:-1], self.weights[0], out=out)
        out += known[1:] * self.weights[1]
