"""The share of messages that a link delivers, against Es/N0."""

from dataclasses import dataclass, field

import numpy as np
from link_channels import Outcome

TARGET = 0.9


@dataclass
class Curve:
    name: str
    mean_symbols: float
    # Es/N0 in dB and the share delivered, from the weakest up.
    points: list[tuple[float, float]] = field(default_factory=list)
    wrong: int = 0

    def add(self, esn0_db: float, outcome: Outcome) -> float:
        """Returns the share delivered."""
        share = outcome.delivered / outcome.sent
        self.points = sorted([*self.points, (esn0_db, share)])
        self.wrong += outcome.wrong
        return share

    def energy_db(self, esn0_db: float) -> float:
        return float(esn0_db + 10 * np.log10(self.mean_symbols))

    def threshold_db(self) -> float | None:
        """The Es/N0 at which the curve crosses the target for the last time, if it does."""
        below = [i for i, (_, share) in enumerate(self.points) if share < TARGET]
        if not below or below[-1] == len(self.points) - 1:
            return None
        esn0_db, shares = zip(*self.points[below[-1] : below[-1] + 2])
        return float(np.interp(TARGET, shares, esn0_db))

    def summary(self) -> str:
        threshold = self.threshold_db()
        if threshold is None:
            return f"at most {max(share for _, share in self.points):.0%}"
        return f"{self.energy_db(threshold):.1f} dB"
