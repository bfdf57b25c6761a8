#!/usr/bin/env python3
"""What it costs to hear every rate at once, and what a band without bursts yields.

`audio` adds bursts of every rate to the recordings, and `idle` adds none. `sdr` hears three rates
at 2 MS/s. Recordings are WAV files of 16 bits; without any, the band is white noise.
"""

import argparse
import itertools
import resource
import time
import wave
from collections import Counter
from collections.abc import Iterable, Iterator

import nlc_core as nlc
import numpy as np

AUDIO_RATE, SDR_RATE = 48_000, 2_000_000
AUDIO_SYMBOL_RATES = [1200, 600, 300, 150, 75]
SDR_SYMBOL_RATES = [9600, 4800, 2400]
MODES = ["steady", "robust", "fast"]
PIECE_SECONDS = 15
random = np.random.default_rng(1)


def pieces_of(path: str) -> list[np.ndarray]:
    """The spectra of a recording's pieces, at unit power."""
    with wave.open(path) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), "<i2")[:: file.getnchannels()]
        size = PIECE_SECONDS * file.getframerate()
    pieces = [samples[first : first + size] for first in range(0, len(samples) - size + 1, size)]
    gain = PIECE_SECONDS * AUDIO_RATE / size
    return [np.fft.rfft(piece / piece.std()) * gain for piece in pieces if piece.any()]


def band(paths: list[str]) -> Iterator[np.ndarray]:
    """The recordings in turn, then noise, for ever. Each is mistuned anew, so that none repeats."""
    size = PIECE_SECONDS * AUDIO_RATE
    spectra = [spectrum for path in paths for spectrum in pieces_of(path)]
    while True:
        for spectrum in spectra:
            shift = random.integers(-100 * PIECE_SECONDS, 100 * PIECE_SECONDS)
            yield np.fft.irfft(np.roll(spectrum, shift), size)
        for _ in range(1 + len(spectra) // 4):
            yield random.normal(size=size)


def with_traffic(pieces: Iterator[np.ndarray], sent: set[bytes]) -> Iterator[np.ndarray]:
    """One burst after another, each as strong as the whole band."""
    for piece in pieces:
        first = 0
        for rate in random.permutation(AUDIO_SYMBOL_RATES):
            payload, center = random.bytes(25), random.uniform(1120, 1880)
            passband, mode = nlc.Passband(rate, center, 0), MODES[random.integers(3)]
            burst = nlc.modulate_audio(payload, AUDIO_RATE, passband, mode, level=1.77)
            if first + len(burst) < len(piece):
                piece[first : first + len(burst)] += burst
                first += len(burst)
                sent.add(payload)
        yield piece


def sdr_traffic(sent: set[bytes]) -> Iterator[np.ndarray]:
    """Bursts of each rate and mode with no gap, 17 kHz off, at Es/N0 6 dB."""
    for mode, rate in itertools.cycle(itertools.product(MODES, SDR_SYMBOL_RATES)):
        sent.add(payload := random.bytes(25))
        burst = nlc.modulate(payload, SDR_RATE, rate, mode, 2.5 * (rate / SDR_RATE) ** 0.5)
        carrier = np.exp(2j * np.pi * 17e3 / SDR_RATE * np.arange(len(burst)))
        noise = random.normal(0, 0.5**0.5, 2 * len(burst)).view(complex)
        yield (burst * carrier + noise).astype(np.complex64)


def resident_megabytes() -> float:
    with open("/proc/self/statm") as status:
        return int(status.read().split()[1]) * resource.getpagesize() / 1e6


def listen(
    receiver: nlc.Receiver | nlc.AudioReceiver,
    pieces: Iterable[np.ndarray],
    samp_rate: int,
    seconds: float,
    sent: set[bytes],
) -> None:
    """Reports after each quarter of the time, so that a growth of memory shows."""
    counts: Counter[str] = Counter()
    heard = spent = 0.0
    marks = [seconds * quarter / 4 for quarter in (4, 3, 2, 1)]
    for piece in pieces:
        began = time.process_time()
        buffers = np.array_split(piece, 1 + 50 * len(piece) // samp_rate)
        events = [event for buffer in buffers for event in receiver.receive(buffer)]
        spent += time.process_time() - began
        heard += len(piece) / samp_rate
        for event in events:
            if isinstance(event, nlc.BusyChange):
                counts["busy"] += event.busy
            elif event.payload is None:
                counts["damaged"] += 1
            else:
                counts["right" if event.payload in sent else "wrong"] += 1
        if heard >= marks[-1]:
            print(
                f"{heard:.0f} s: {spent / heard:.1%} of a core, {resident_megabytes():.0f} MB, "
                f"{counts['right']} of {len(sent)} bursts, {counts['wrong']} wrong, "
                f"{counts['damaged']} damaged, busy {counts['busy']} times",
                flush=True,
            )
            marks.pop()
            if not marks:
                return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", choices=["audio", "idle", "sdr"])
    parser.add_argument("recordings", nargs="*")
    parser.add_argument("--seconds", type=float, default=120, help="of air")
    options = parser.parse_intermixed_args()

    sent: set[bytes] = set()
    if options.run == "sdr":
        receiver = nlc.Receiver(SDR_RATE, SDR_SYMBOL_RATES[0], more_rates=SDR_SYMBOL_RATES[1:])
        listen(receiver, sdr_traffic(sent), SDR_RATE, options.seconds, sent)
        return
    pieces = band(options.recordings)
    if options.run == "audio":
        pieces = with_traffic(pieces, sent)
    listen(nlc.AudioReceiver(AUDIO_RATE), pieces, AUDIO_RATE, options.seconds, sent)


if __name__ == "__main__":
    main()
