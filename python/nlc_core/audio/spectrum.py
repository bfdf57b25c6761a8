"""Audio of any rate as complex samples of one rate, so that a display's frequencies are true."""

import numpy as np

SPECTRUM_RATE = 8000
# The usual size of a frequency sink's FFT.
SPECTRUM_SAMPLES = 1024
# Overlap-save resampling. Both times are whole numbers of samples at all usual rates.
BLOCK_SECONDS, HOP_SECONDS = 0.16, 0.12
# What is shown fades out over this much at 0 Hz and at 4 kHz, so that the blocks join.
EDGE_HZ = 150


class SpectrumFeed:
    """Shows 0 to 4 kHz, with `center` at 0 Hz. The pieces follow each other without a gap."""

    def __init__(self, samp_rate: int, center: float) -> None:
        self.block, self.hop = round(BLOCK_SECONDS * samp_rate), round(HOP_SECONDS * samp_rate)
        self.turn = center / SPECTRUM_RATE
        hertz = np.fft.rfftfreq(self.block, 1 / samp_rate)
        top = min(samp_rate, SPECTRUM_RATE) / 2
        edges = np.minimum(hertz, top - hertz)[hertz <= top] / EDGE_HZ
        self.gains = 2 / self.block * np.sin(np.pi / 2 * np.minimum(edges, 1)) ** 2
        self.audio = np.zeros(0, np.float32)
        self.tuned = np.zeros(0, np.complex64)
        self.count = 0

    def pieces(self, audio: np.ndarray) -> list[np.ndarray]:
        self.audio = np.concatenate([self.audio, audio])
        parts = [self.tuned]
        while len(self.audio) >= self.block:
            parts.append(self.tune(self.audio[: self.block]))
            self.audio = self.audio[self.hop :]
        tuned = np.concatenate(parts)
        whole = len(tuned) - len(tuned) % SPECTRUM_SAMPLES
        self.tuned = tuned[whole:]
        return list(tuned[:whole].reshape(-1, SPECTRUM_SAMPLES))

    def tune(self, block: np.ndarray) -> np.ndarray:
        size, kept = round(BLOCK_SECONDS * SPECTRUM_RATE), round(HOP_SECONDS * SPECTRUM_RATE)
        analytic = size * np.fft.ifft(np.fft.rfft(block)[: len(self.gains)] * self.gains, size)
        turns = self.turn * (self.count + np.arange(kept))
        self.count += kept
        middle = analytic[(size - kept) // 2 :][:kept]
        return (middle * np.exp(-2j * np.pi * turns)).astype(np.complex64)
