#!/usr/bin/env python3
"""Measures and plots confirmed text a second against SNR, for two stations with nothing set."""

import argparse
import statistics
from pathlib import Path

import numpy as np
from gnuradio import nlc
from matplotlib.figure import Figure
from ssb_path import PIECE, RATE, SsbPath

DEFAULT_TEXT = Path(__file__).resolve().parents[2] / "shared/corpus/dev/gatsby-chapter-1.txt"
SNRS_DB = [20, 15, 10, 5, 0, -5, -10, -15]
PATHS = {"white noise": False, "poor HF path": True}
CALLSIGNS = ["N0ANN", "N0BOB"]
RADIO = {"sample_rate": RATE, "level": 1, "lead_in": 0.05, "turnaround": 0.3}
# A radio hears nothing for so many pieces after it has sent.
RECOVERY_PIECES = 2
LONGEST_SECONDS = 1200
# Payload bytes a second by SNR: the best of Data2G, PACTOR 4 and VARA, as their testers give them.
PUBLISHED = {
    "white noise": {20: 671, 10: 265, 0: 42, -5: 13},
    "poor HF path": {20: 398, 10: 169, 0: 25, -5: 7},
}


def messages_for(text: str, snr_db: float) -> list[str]:
    """Enough for the first call to be a small part of the time."""
    size, count = (8000, 4) if snr_db >= 10 else (8000, 1) if snr_db >= -5 else (1000, 1)
    return [text[index * size :][:size] for index in range(count)]


def seconds_to_confirm(messages: list[str], snr_db: float, is_fading: bool, seed: int) -> float:
    """Infinite unless all are shown exactly, and confirmed."""
    random = np.random.default_rng(seed)
    nodes = [nlc.AudioNode(call, seed=2 * seed + n, **RADIO) for n, call in enumerate(CALLSIGNS)]
    paths = [SsbPath(snr_db, is_fading, random) for _ in nodes]
    played, deaf_until = [np.zeros(PIECE)] * 2, [0, 0]
    for message in messages:
        nodes[0].send(message, to=CALLSIGNS[1])
    shown, delivered = [], 0
    for piece in range(LONGEST_SECONDS * RATE // PIECE):
        heard = [path.carry(audio) for path, audio in zip(paths, reversed(played))]
        for index, node in enumerate(nodes):
            played[index] = node.process(heard[index] * (piece >= deaf_until[index]))
            if node.transmitting:
                deaf_until[index] = piece + 1 + RECOVERY_PIECES
        shown += [event.text for event in nodes[1].events() if event.kind == "received"]
        statuses = [event.state for event in nodes[0].events() if event.kind == "status"]
        delivered += statuses.count("delivered")
        if delivered == len(messages) or "failed" in statuses:
            break
    is_done = shown == messages and delivered == len(messages)
    return (piece + 1) * PIECE / RATE if is_done else np.inf


def measure(text: str, snr_db: float, is_fading: bool, runs: int) -> tuple[float, float]:
    """Bytes a second of text, and of the frames that carry it."""
    messages = messages_for(text, snr_db)
    seconds = statistics.median(
        seconds_to_confirm(messages, snr_db, is_fading, seed) for seed in range(runs)
    )
    frame_bytes = sum(len(nlc.encode(message, "world")) for message in messages)
    return len("".join(messages).encode()) / seconds, frame_bytes / seconds


def plot(speeds: dict[str, dict[int, tuple[float, float]]], path: Path) -> None:
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    panels = figure.subplots(1, len(speeds), sharey=True)
    for axes, (name, by_snr) in zip(panels, speeds.items()):
        reached = {snr_db: speed for snr_db, speed in by_snr.items() if speed[0] > 0}
        text, payload = zip(*reached.values())
        axes.semilogy(list(reached), text, "o-", label="gr-nlc: text")
        axes.semilogy(list(reached), payload, "s-", markersize=4, label="gr-nlc: payload")
        peers = "best of Data2G, PACTOR 4 and VARA: payload\n(published; not run here)"
        axes.semilogy(*zip(*PUBLISHED[name].items()), "D--", color="grey", label=peers)
        axes.set(title=f"{name}, simulated", xlabel="peak power over the noise in 3 kHz, dB")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("confirmed bytes a second")
    panels[-1].legend(loc="lower right", fontsize="small")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", nargs="?", default=DEFAULT_TEXT, help="32,000 characters or more")
    parser.add_argument("--runs", type=int, default=3, help="a point is their median; default: 3")
    parser.add_argument("--plot", type=Path, metavar="PNG")
    options = parser.parse_args()
    try:
        text = "\n".join(nlc.read_lines(options.text))
    except nlc.Error as error:
        parser.error(str(error))
    speeds: dict[str, dict[int, tuple[float, float]]] = {name: {} for name in PATHS}
    print("| SNR | white noise: text | payload | poor HF path: text | payload |")
    for snr_db in SNRS_DB:
        for name, is_fading in PATHS.items():
            speeds[name][snr_db] = measure(text, snr_db, is_fading, options.runs)
        cells = (f"{rate:.{int(rate < 20)}f}" for name in PATHS for rate in speeds[name][snr_db])
        print(f"| {snr_db} dB |", " | ".join(cells), "|", flush=True)
    if options.plot:
        plot(speeds, options.plot)


if __name__ == "__main__":
    main()
