"""One direction between two SSB radios, a piece of audio at a time."""

import numpy as np
from scipy import signal

RATE = 8000
PIECE = RATE // 25
NOISE_BANDWIDTH_HZ = 3000
MISTUNING_HZ = 30
# From one node's output to the other's input.
LATENCY_SAMPLES = 3 * PIECE
# Watterson's poor path: two of equal power.
ECHO_SAMPLES = RATE // 500
SPREAD_HZ = 1.0
# The gains are drawn at this rate, for so long, and then repeat.
GAIN_RATE, GAIN_SECONDS = 50, 1200


def fading_gains(random: np.random.Generator) -> np.ndarray:
    """Complex Gaussian, with a Gaussian Doppler spectrum and a mean power of a half."""
    count = GAIN_RATE * GAIN_SECONDS
    shape = np.exp(-((np.fft.fftfreq(count, 1 / GAIN_RATE) / SPREAD_HZ) ** 2))
    gains = np.fft.ifft(shape * (random.normal(size=count) + 1j * random.normal(size=count)))
    return np.asarray(gains / np.sqrt(2 * np.mean(np.abs(gains) ** 2)))


class SsbPath:
    """`snr_db` is the power of a tone at full scale over the noise in 3 kHz."""

    def __init__(self, snr_db: float, is_fading: bool, random: np.random.Generator) -> None:
        self.snr_db, self.random, self.sample = snr_db, random, 0
        # The upper sideband of 250 to 2,750 Hz, as an analytic signal.
        low_pass = signal.firwin(201, 1250, fs=RATE)
        self.taps = 2 * low_pass * np.exp(2j * np.pi * 1500 / RATE * np.arange(len(low_pass)))
        self.state = np.zeros(len(low_pass) - 1, complex)
        delay = LATENCY_SAMPLES - PIECE - len(low_pass) // 2
        self.in_flight = np.zeros(delay + ECHO_SAMPLES, complex)
        self.gains = [fading_gains(random) for _ in range(2)] if is_fading else None

    def carry(self, audio: np.ndarray) -> np.ndarray:
        sent, self.state = signal.lfilter(self.taps, 1, np.clip(audio, -1, 1), zi=self.state)
        arriving = np.concatenate([self.in_flight, sent])
        self.in_flight = arriving[PIECE:]
        times = (self.sample + np.arange(PIECE)) / RATE
        self.sample += PIECE
        heard = arriving[ECHO_SAMPLES:][:PIECE]
        if self.gains:
            places = times * GAIN_RATE
            knots = np.arange(int(places[0]), int(places[-1]) + 2)
            first, echo = (np.interp(places, knots, g.take(knots, mode="wrap")) for g in self.gains)
            heard = first * heard + echo * arriving[:PIECE]
        noise_power = 0.5 * 10 ** (-self.snr_db / 10) * RATE / 2 / NOISE_BANDWIDTH_HZ
        noise = self.random.normal(0, np.sqrt(noise_power), PIECE)
        heard = (heard * np.exp(2j * np.pi * MISTUNING_HZ * times)).real + noise
        return np.asarray(0.1 * heard / np.sqrt(1 + noise_power), np.float32)
