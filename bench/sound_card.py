#!/usr/bin/env python3
"""How many packets cross a voice radio or a room as audio, for each symbol rate and mode."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from nlc_core import AudioReceiver, Passband
from nlc_core.audio.transmission import Burst, Transmission, Waveform

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests/python"))
from audio_paths import RATE, AudioPath, emphasis, room, voice_filter  # noqa: E402

PACKET_BYTES = 32
LEVEL = 0.5
# Noise is stated in this bandwidth, as is usual for voice channels.
NOISE_HZ = 2500
# Each gives a response and a mistuning. A burst passes two radios' filters.
PATHS: dict[str, Callable[[np.random.Generator], tuple[np.ndarray | float, float]]] = {
    "cable": lambda rng: (1, 0),
    "ssb": lambda rng: (voice_filter() ** 2, 50),
    "ssb-290": lambda rng: (voice_filter() ** 2, rng.choice([-290, 290])),
    "ssb-narrow": lambda rng: (voice_filter(500, 2300) * voice_filter(), 50),
    "fm-pre": lambda rng: (voice_filter(300, 3000, 4) ** 2 * emphasis(1), 0),
    "fm-de": lambda rng: (voice_filter(300, 3000, 4) ** 2 * emphasis(-1), 0),
    "room+6": lambda rng: (room(rng, 6), 0),
    "room0": lambda rng: (room(rng, 0), 0),
    "room-6": lambda rng: (room(rng, -6), 0),
    "room-12": lambda rng: (room(rng, -12), 0),
}


def heard_in(audio: np.ndarray, passband: Passband) -> set[bytes]:
    receiver = AudioReceiver(RATE, passband)
    events = receiver.receive(audio) + receiver.flush()
    return {event.payload for event in events if event.kind == "burst" and event.payload}


def arrivals(
    passband: Passband, mode: str, path: str, snrs_db: list[float], bursts: int
) -> list[int]:
    """Each burst has its own room, and each SNR is that of the audio as it arrives."""
    rng = np.random.default_rng(1)
    packets = [rng.bytes(PACKET_BYTES) for _ in range(bursts)]
    sending, waveform = Transmission(), Waveform(mode, passband.symbol_rate, passband.center)
    pieces, powers = [], []
    for packet in packets:
        response, mistuning = PATHS[path](rng)
        pause = np.zeros(rng.integers(RATE // 4, RATE // 2))
        sound = sending.sound([Burst(packet, waveform)], RATE)
        sent = np.concatenate([LEVEL * sound.samples, pause])
        pieces.append(AudioPath(response, mistuning, ppm=100).carry(sent))
        burst = pieces[-1][round(sending.lead_in * RATE) : sound.ends[0]]
        powers.append(np.mean(burst**2))
    audio = np.concatenate([np.zeros(RATE), *pieces])
    noise = rng.normal(0, np.sqrt(np.mean(powers) * RATE / 2 / NOISE_HZ), len(audio))
    return [
        len(heard_in(audio + noise * 10 ** (-snr_db / 20), passband) & set(packets))
        for snr_db in snrs_db
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paths", nargs="+", choices=PATHS, default=list(PATHS))
    parser.add_argument("--symbol-rates", nargs="+", type=float, default=[300, 600, 1200, 1700])
    parser.add_argument("--modes", nargs="+", default=["robust"])
    parser.add_argument("--snrs", nargs="+", type=float, default=[-7, 0, 20], help="in dB")
    parser.add_argument("--center", type=float, default=1500)
    parser.add_argument("--max-offset", type=float, default=300)
    parser.add_argument("--bursts", type=int, default=20)
    options = parser.parse_args()
    print(f"of {options.bursts} packets, at an SNR in {NOISE_HZ} Hz of")
    print(" " * 24, *(f"{snr_db:4g}" for snr_db in options.snrs), "dB")
    for path in options.paths:
        for mode in options.modes:
            for symbol_rate in options.symbol_rates:
                passband = Passband(symbol_rate, options.center, options.max_offset)
                counts = arrivals(passband, mode, path, options.snrs, options.bursts)
                print(f"{path:11} {mode:6} {symbol_rate:5g}", *(f"{n:4}" for n in counts))


if __name__ == "__main__":
    main()
