#!/usr/bin/env python3
"""Measures the energy at which 90% of random payloads cross each path, in each mode."""

import argparse
from dataclasses import dataclass, field

import numpy as np
from link_channels import BurstLink, cheap_radios
from link_curves import TARGET, Curve

CEILING_DB = 50
PATHS: dict[str, dict[str, float]] = {
    "still": {},
    "clicks": {"clicks": 100},
    "carrier": {"carriers": 1},
    "satellite": {"drift": -150},
    "walking": {"doppler": 2},
    "driving": {"doppler": 40},
    "hf-moderate": {"spread": 0.5, "echo": 1e-3},
    "hf-poor": {"spread": 1, "echo": 2e-3},
    "hf-3ms": {"spread": 2, "echo": 3e-3},
    "two-copies": {"copies": 2},
}


@dataclass
class Case:
    mode: str
    symbol_rate: int
    path: str
    # Where the search for the threshold starts.
    guess_db: float
    payload_bytes: int = 25
    name: str = field(init=False)

    def __post_init__(self) -> None:
        self.name = f"{self.mode} {self.symbol_rate} {self.path} {self.payload_bytes}B"

    def link(self) -> BurstLink:
        if self.path == "cheap-radios":
            return cheap_radios(250e3, self.mode)
        rate = self.symbol_rate
        return BurstLink(
            self.mode,
            symbol_rate=rate,
            samp_rate=4 * rate,
            search=0.3 * rate,
            greatest_offset=0.1 * rate,
            **PATHS[self.path],
        )

    def curve(self, count: int, energies_db: list[float]) -> Curve:
        """Measures at these energies, and then at more until the curve crosses the target."""
        random, link = np.random.default_rng(1), self.link()
        payloads = [random.bytes(self.payload_bytes) for _ in range(count)]
        curve = Curve(self.name, link.symbols(payloads[0]))

        def share_at(energy_db: float) -> float:
            esn0_db = energy_db - curve.energy_db(0)
            return curve.add(esn0_db, link.send(payloads, esn0_db))

        shares = [share_at(energy_db) for energy_db in energies_db]
        step_db = 1.5 if {"doppler", "spread"} & set(link.settings) else 0.5
        lowest, highest = energies_db[0], energies_db[-1]
        while shares[0] >= TARGET:
            lowest -= step_db
            shares.insert(0, share_at(lowest))
        while shares[-1] < TARGET and highest < CEILING_DB:
            highest += step_db
            shares.append(share_at(highest))
        return curve


CASES = [
    *(
        Case(mode, 9600, path, still_db + more_db)
        for mode, still_db in [("steady", 25), ("robust", 25.5), ("fast", 26.5)]
        for path, more_db in [
            ("still", 0),
            ("cheap-radios", 0),
            ("clicks", 0),
            ("carrier", 0.5),
            ("two-copies", -1.5),
        ]
    ),
    Case("steady", 1200, "satellite", 26.5),
    Case("robust", 1200, "satellite", 26),
    Case("fast", 1200, "satellite", 27),
    Case("robust", 9600, "walking", 34),
    Case("robust", 1200, "walking", 31),
    Case("fast", 1200, "walking", 34),
    Case("robust", 9600, "driving", 29),
    Case("robust", 1200, "driving", 29),
    Case("robust", 600, "driving", 32),
    Case("fast", 9600, "driving", 34),
    Case("fast", 1200, "driving", 32),
    Case("robust", 300, "hf-moderate", 30),
    Case("robust", 300, "hf-poor", 29),
    Case("robust", 1200, "hf-poor", 30),
    Case("robust", 2400, "hf-3ms", 30),
    Case("fast", 300, "hf-poor", 32),
    Case("robust", 9600, "driving", 27, payload_bytes=5),
    Case("robust", 9600, "driving", 37, payload_bytes=200),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the cases whose name has all of these")
    parser.add_argument("--bursts", type=int, default=200, help="at each energy; default: 200")
    options = parser.parse_args()
    print("| mode, symbol rate, path, payload | energy for 90% | wrong |\n|---|---|---|")
    for case in CASES:
        if set(options.words) <= set(case.name.split()):
            curve = case.curve(options.bursts, [case.guess_db])
            print(f"| {case.name} | {curve.summary()} | {curve.wrong} |", flush=True)


if __name__ == "__main__":
    main()
