"""What voice radios and rooms do to audio."""

import numpy as np

RATE = 48_000
TAPS = 1 << 14
HERTZ = np.fft.rfftfreq(TAPS, 1 / RATE)
# The radio's filter is delayed by this, since keeping one sideband makes it ring ahead.
DELAY_SECONDS = 0.005


def voice_filter(low=300, high=2700, order=8, ripple_db=1):
    """A Chebyshev band-pass, as a crystal filter is: its delay soars towards each edge."""
    spread = np.arcsinh((10 ** (ripple_db / 10) - 1) ** -0.5) / order
    angles = np.pi * (np.arange(order) + 0.5) / order
    poles = -np.sinh(spread) * np.sin(angles) + 1j * np.cosh(spread) * np.cos(angles)
    place = 1j * (2 * HERTZ - low - high) / (high - low)
    response = 1 / np.prod(place[:, None] - poles, axis=1)
    return response / np.abs(response).max()


def emphasis(power):
    """FM's 6 dB an octave: 1 if only the sender applies it, -1 if only the receiver."""
    return ((1 + 1j * HERTZ / 212) / abs(1 + 1j * 1500 / 212)) ** power


def room(rng, direct_db, reverberation=0.4):
    """A laptop's loudspeaker, and echoes that are `direct_db` below the direct sound in all."""
    times = np.arange(TAPS) / RATE
    echoes = rng.normal(size=TAPS) * 10 ** (-3 * times / reverberation) * (times > 0.002)
    echoes *= 10 ** (-direct_db / 20) / np.linalg.norm(echoes)
    speaker = (1j * HERTZ / (500 + 1j * HERTZ)) ** 2
    return speaker * (1 + np.fft.rfft(echoes)) / np.hypot(1, np.linalg.norm(echoes))


class AudioPath:
    """Mistunes, filters, changes the clock and adds noise, to audio that comes piece by piece."""

    def __init__(self, response=1, mistuning=0, ppm=0, noise=0, seed=1, taps=TAPS):
        one_sideband = 2 * response * np.exp(-2j * np.pi * HERTZ * DELAY_SECONDS)
        self.taps = np.fft.ifft(one_sideband, TAPS)[:taps]
        self.mistuning, self.step, self.noise = mistuning, 1 + ppm * 1e-6, noise
        self.rng = np.random.default_rng(seed)
        self.history = np.zeros(taps)
        self.count_in = self.count_out = 0

    def carry(self, audio):
        joined = np.concatenate([self.history, audio])
        self.history = joined[len(audio) :]
        size = 1 << (len(joined) - 1).bit_length()
        filtered = np.fft.ifft(np.fft.fft(joined, size) * np.fft.fft(self.taps, size))
        # One sample of the last piece is needed again, to interpolate from.
        places = self.count_in + np.arange(-1, len(audio))
        filtered = filtered[len(joined) - len(places) : len(joined)]
        shifted = (filtered * np.exp(2j * np.pi * self.mistuning / RATE * places)).real
        wanted = np.arange(self.count_out, places[-1] // self.step + 1) * self.step
        self.count_in += len(audio)
        self.count_out += len(wanted)
        return np.interp(wanted, places, shifted) + self.rng.normal(0, self.noise, len(wanted))
