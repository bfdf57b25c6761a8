"""Words that the terminal and the window share."""

import itertools


def missing_fragments(indices: list[int]) -> str:
    """Such as "numbers 2, 5-7 did not arrive", for ascending indices from 0."""
    runs = itertools.groupby(enumerate(indices), lambda pair: pair[1] - pair[0])
    numbers = [[index + 1 for _, index in run] for _, run in runs]
    ranges = ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in numbers)
    return f"{'number' if len(indices) == 1 else 'numbers'} {ranges} did not arrive"


def speed_of(mode: str | None, symbol_rate: float | None) -> str:
    """Empty if it is not known."""
    return f"{mode} at {symbol_rate:g} baud" if mode and symbol_rate else ""
