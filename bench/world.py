"""Prints the table of `world` in docs/benchmarks.md: its ratios, and its time beside `english`."""

import argparse
import csv
import time
from pathlib import Path

from gnuradio import nlc

MESSAGE_BYTES = 120
TIMED_LINES, ROUNDS = 40, 3


def read(path: Path) -> list[bytes]:
    return [line.encode() for line in nlc.read_lines(path)]


def ratio(model: str, lines: list[bytes]) -> float:
    return sum(map(len, lines)) / sum(len(nlc.encode(line, model)) for line in lines)


def typical(lines: list[bytes]) -> list[bytes]:
    return sorted(lines, key=lambda line: abs(len(line) - MESSAGE_BYTES))[:TIMED_LINES]


def milliseconds(model: str, lines: list[bytes]) -> tuple[float, float]:
    """CPU time to encode and to decode MESSAGE_BYTES."""
    start = time.process_time()
    frames = [nlc.encode(line, model) for line in lines]
    middle = time.process_time()
    for frame in frames:
        nlc.decode_bytes(frame)
    scale = 1000 * MESSAGE_BYTES / sum(map(len, lines))
    return (middle - start) * scale, (time.process_time() - middle) * scale


def relative_times(lines: list[bytes], english: list[bytes]) -> list[str]:
    """The two models take turns, and each keeps its best round."""
    rounds = [
        (*milliseconds("world", lines), *milliseconds("english", english)) for _ in range(ROUNDS)
    ]
    encode, decode, english_encode, english_decode = (float(min(t)) for t in zip(*rounds))
    return [
        f"{encode:.1f} ms, {encode / english_encode:.1f}",
        f"{decode:.1f} ms, {decode / english_decode:.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder with corpus/")
    corpus = parser.parse_args().shared / "corpus"
    english = typical(read(corpus / "dev/web-uk.txt"))
    print("| file | `english` | `english`, adapted | `world` | gain | encode | decode |")
    print("|---" * 7 + "|")
    with open(corpus / "world/baseline.tsv", newline="") as file:
        for name, plain, adapted in list(csv.reader(file, delimiter="\t"))[1:]:
            lines = read(corpus / f"world/dev/{name}.txt")
            reached = ratio("world", lines)
            cells = [name, plain, adapted, f"{reached:.2f}", f"{reached / float(adapted) - 1:.0%}"]
            print("|", " | ".join(cells + relative_times(typical(lines), english)), "|", flush=True)
    for name in "web-uk", "sms":
        times = relative_times(typical(read(corpus / f"dev/{name}.txt")), english)
        print(f"| {name} | | | | |", " | ".join(times), "|", flush=True)


if __name__ == "__main__":
    main()
