"""Fills WORK/PREDICTOR with the text that it learns from, its vocabulary and its network's rows.

text/ holds a file for each source, whose last lines are held back, and mix.tsv their weights.
"""

import argparse
import json
import random
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from careless import careless
from casing import Casing, Folder
from grammar import PHRASES, Grammar
from numpy.typing import NDArray
from pieces import learn_pieces, splitter

WINDOW = 64
IGNORED = -100
HELD_BACK_LINES, HELD_BACK_SHARE = 400, 0.08
# Text is drawn for this many bytes a unit of share, which is more than the network gets through.
BYTES_PER_SHARE = 4_000_000
GENERATED_LINES = {"chat": 30_000, "amateur": 6_000, "ru": 8_000}
OTHER_GENERATED_LINES = 1_500
# English in another language's chat.
BORROWED_LINES = 600
# These have text of their own in capitals. The others read capitals as an ordinary sentence.
KNOW_CAPITALS = {"chat", "amateur", "metar", "warnings"}
# When the window is full, the codec reads this many pieces again.
OVERLAP = WINDOW // 3


class Plan(NamedTuple):
    name: str
    pieces: int
    share: float
    careless_share: float
    files: list[str]


class Source(NamedTuple):
    name: str
    lines: list[str]
    weight: float

    @property
    def held_back(self) -> int:
        return min(HELD_BACK_LINES, int(len(self.lines) * HELD_BACK_SHARE))


def read_plans() -> list[Plan]:
    rows = (Path(__file__).parent / "mix.tsv").read_text().splitlines()[1:]
    fields = (row.split("\t") for row in rows)
    return [Plan(a, int(b), float(c), float(d), e.split()) for a, b, c, d, e in fields]


def read_sources(plan: Plan, corpus: Path, rng: random.Random) -> list[Source]:
    """A file without a weight counts less the larger it is, so that no one kind of text rules."""
    sources = []
    for entry in plan.files:
        pattern, _, weight = entry.partition(":")
        for path in sorted(corpus.glob(f"{pattern}.txt")):
            lines = [line for line in path.read_text(encoding="utf-8").split("\n") if line]
            rng.shuffle(lines)
            by_size = min(1.5, (600_000 / path.stat().st_size) ** 0.4)
            sources.append(Source(path.stem, lines, float(weight or by_size)))
    return sources


def proper_names(sources: list[Source]) -> list[str]:
    """Stand-ins for places: capitalised words after a small one, each once."""
    text = "\n".join(line for source in sources for line in source.lines[:20_000])
    words = set(re.findall(r"(?<= )\w{4,12}\b", text))
    names = sorted(w for w in words if w.istitle() and w.lower() not in words)
    return names or ["Base"]


def with_chat(plan: Plan, sources: list[Source], rng: random.Random) -> list[Source]:
    """Makes some lines careless, and adds generated ones."""
    if not (PHRASES / f"{plan.name}.txt").exists():
        return sources
    names = proper_names(sources)
    grammar, english = Grammar(plan.name, names, rng), Grammar("chat", names, rng)

    def typed(line: str, chance: float) -> str:
        return careless(line, plan.name, grammar, rng) if rng.random() < chance else line

    def generated(source: Grammar) -> str:
        line = source.generate()
        return typed(line[0].upper() + line[1:] if rng.random() < 0.5 else line, 0.2)

    for source in sources:
        source.lines[:] = [typed(line, plan.careless_share) for line in source.lines]
    count = GENERATED_LINES.get(plan.name, OTHER_GENERATED_LINES)
    lines = [generated(grammar) for _ in range(count)]
    lines += [generated(english) for _ in range(BORROWED_LINES)]
    rng.shuffle(lines)
    return [*sources, Source("generated", lines, 2.0 if plan.name == "chat" else 1.0)]


def draw_lines(plan: Plan, sources: list[Source], rng: random.Random) -> list[str]:
    """Lines by weight, in an order that keeps a line's copies apart."""
    weighted_bytes = sum(s.weight * len("".join(s.lines).encode()) for s in sources)
    passes = max(1.0, plan.share * BYTES_PER_SHARE / weighted_bytes)
    timed = []
    for source in sources:
        copies = source.weight * passes
        for line in source.lines[: -source.held_back]:
            times = np.arange(rng.random(), copies) / copies
            timed += [(time + rng.gauss(0, 0.1 / max(copies, 1)), line) for time in times]
    return [line for _, line in sorted(timed)]


def start_pieces(plan: Plan, end: int) -> list[int]:
    """What the network reads first, for each casing. Control bytes serve, as text has none."""
    return [end, 1, 2 if plan.name in KNOW_CAPITALS else 1]


def pack(messages: list[list[int]]) -> NDArray[np.int16]:
    """Rows of (input, target, position), each holding several messages, by best fit."""
    rows: list[list[tuple[int, int, int]]] = []
    with_room: list[list[int]] = [[] for _ in range(WINDOW + 1)]
    for start, *pieces in messages:
        for first in range(0, max(1, len(pieces) - OVERLAP - 1), WINDOW - OVERLAP - 1):
            targets = pieces[first : first + WINDOW]
            inputs = [start, *targets[:-1]]
            if first > 0:
                targets[:3] = [IGNORED] * 3
            room = next((r for r in range(len(inputs), WINDOW) if with_room[r]), WINDOW)
            if room == WINDOW:
                with_room[room].append(len(rows))
                rows.append([])
            row = with_room[room].pop()
            rows[row] += zip(inputs, targets, range(WINDOW))
            with_room[room - len(inputs)].append(row)
    padded = [row + [(0, IGNORED, 0)] * (WINDOW - len(row)) for row in rows]
    return np.array(padded, np.int16).transpose(0, 2, 1)


def write_text(sources: list[Source], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        (folder / f"{source.name}.txt").write_text("\n".join(source.lines) + "\n", encoding="utf-8")
    (folder / "mix.tsv").write_text("".join(f"{s.name}.txt\t{s.weight:.3f}\n" for s in sources))


def prepare(plan: Plan, corpus: Path, folder: Path) -> None:
    rng = random.Random(plan.name)
    sources = with_chat(plan, read_sources(plan, corpus, rng), rng)
    write_text(sources, folder / "text")
    cases = Folder(plan.name)
    drawn = [cases.fold(line) for line in draw_lines(plan, sources, rng)]
    pieces = learn_pieces([" " + text for _, text in drawn[:50_000]], plan.pieces)
    split, end = splitter(pieces).encode_ordinary, len(pieces) - 1
    starts = start_pieces(plan, end)

    def rows_of(folded: list[tuple[Casing, str]]) -> NDArray[np.int16]:
        return pack([[starts[casing], *split(" " + text), end] for casing, text in folded])

    held = [cases.fold(line) for s in sources for line in s.lines[-min(s.held_back, 25) :]]
    rows = rows_of(drawn)
    np.savez(folder / "rows.npz", training=rows, held=rows_of(held))
    description = {
        "pieces": [piece.hex() for piece in pieces],
        "starts": starts,
        "case_pairs": "".join(small + capital for small, capital in cases.capital_of.items()),
    }
    (folder / "predictor.json").write_text(json.dumps(description))
    print(f"{plan.name}: {len(drawn)} lines in {len(rows)} rows, {len(pieces)} pieces", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder with train/ and world/train/")
    parser.add_argument("work", type=Path)
    arguments = parser.parse_args()
    for plan in read_plans():
        if not (arguments.work / plan.name / "predictor.json").exists():
            prepare(plan, arguments.corpus, arguments.work / plan.name)


if __name__ == "__main__":
    main()
