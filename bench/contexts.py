"""Prints the table of contexts in docs/benchmarks.md, and makes the trial with wrong contexts."""

import argparse
import json
import time
from pathlib import Path

from gnuradio import nlc

DEPTHS = [0, 1, 4, 16]


def context_of(series: list[str], at: int, depth: int) -> str:
    return "\n".join(series[max(0, at - depth) : at])


def print_row(name: str, series: list[str], model: str) -> None:
    text_bytes = len("".join(series).encode())
    cells, times = [], []
    for depth in DEPTHS:
        contexts = [context_of(series, at, depth) for at in range(len(series))]
        start = time.process_time()
        frames = [nlc.encode(text, model, context=c) for text, c in zip(series, contexts)]
        middle = time.process_time()
        texts = [nlc.decode(frame, model, context=c) for frame, c in zip(frames, contexts)]
        assert texts == series
        cells.append(f"{text_bytes / sum(map(len, frames)):.2f}")
        if depth in (0, 4):
            seconds = middle - start, time.process_time() - middle
            times.append(", ".join(f"{1000 * part / len(series):.0f}" for part in seconds))
    print("|", " | ".join([name, f"`{model}`", *cells, *times]), "|", flush=True)


def try_wrong_contexts(series: list[str], trials: int) -> None:
    """Each wrong context is the right one with a number after it."""
    contexts = [context_of(series, at, 4) for at in range(1, len(series))]
    frames = [nlc.encode(text, "world", context=c) for text, c in zip(series[1:], contexts)]
    decoded = false = 0
    for trial in range(trials):
        at = trial % len(frames)
        try:
            text = nlc.decode(frames[at], context=f"{contexts[at]}{trial}")
        except nlc.DecodeError:
            continue
        decoded += 1
        false += text != series[1 + at]
    print(f"Of {trials} frames with a wrong context, {decoded} decoded, {false} to false text.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder with corpus/")
    parser.add_argument("models", nargs="*", default=["world"])
    arguments = parser.parse_args()
    corpus = arguments.shared / "corpus"
    sets = {
        path.stem: json.loads(path.read_text()) for path in sorted(corpus.glob("series/*.json"))
    }
    for name in "world/dev/metar", "world/dev/sea-warnings", "dev/gatsby-chapter-1", "dev/sms":
        sets[Path(name).name] = nlc.read_lines(corpus / f"{name}.txt")[:60]
    print("| messages | model | alone | last 1 | last 4 | last 16 | ms alone | ms, last 4 |")
    print("|---" * 8 + "|")
    for model in arguments.models:
        nlc.encode("Loads the model.", model)
        for name, series in sets.items():
            print_row(name, series, model)
    try_wrong_contexts(sets["telemetry"], 100_000)


if __name__ == "__main__":
    main()
