"""Holds `required_snr_db` to the trials of bench_link_speeds, and fits its constants afresh.

usage: build/bench/bench_link_speeds > TRIALS; python3 bench/link_speeds.py TRIALS

It needs python3-scipy. `thresholds` is the formula of lib/modem/speeds.cc.
"""

import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

Values: TypeAlias = NDArray[Any]

LOGIT_OF_90_PERCENT = np.log(9)
# Keeps one freak trial from moving a fit.
STRAY_CHANCE = 0.01
MOBILE_PACE = 20
FADE_DB, FADE_SECONDS = 7, 0.5
PADDING_DB = 2.5
FADING_SLOPE_DB = 1.8, 0.4
# A mode, the header that it has, and the first guesses of its constants.
MODES = {
    "steady": ("robust", -4.5),
    "robust": ("robust", -4.5),
    "fast": ("fast", 1),
    "brief": ("brief", -3.5),
    "qpsk-1/5": ("robust", -3.5),
    "qpsk-1/3": ("robust", -1),
    "qpsk-1/2": ("robust", 1.3),
    "qpsk-3/4": ("robust", 4.5),
    "8psk-2/3": ("fast", 7),
    "16apsk-3/4": ("fast", 10.5),
    "32apsk-4/5": ("fast", 14),
}
SPANS = {"robust": 512, "fast": 192, "brief": 288}
# What the shortest burst of each mode holds. A smaller payload gets a stronger code.
LEAST_BYTES = np.array([0, 0, 0, 0, 11, 22, 35, 55, 23, 37, 51])
STILL_HEADER_DB = np.array([-4.8, -1, -4.3])
FADING_HEADER_DB = np.array([-6.5, -1.5, -5])
GUESSES: dict[str, list[float]] = {
    "still_db": [guess for _, guess in MODES.values()],
    "fading_db": [1.0] * len(MODES),
    "size_db": [0.4],
    # For the convolutional codes, and for the turbo code.
    "slow_rate": [25.0, 60.0],
    "flat_db": [0.1, 0],
    "mobile_db": [0],
    "still_slope_db": [0.3],
}


def thresholds(trials: Values, constants: dict[str, Values]) -> tuple[Values, Values]:
    """The SNR at which 90% of each kind of trial arrive, and the scale of its logistic curve."""
    mode = trials["mode"].astype(int)
    is_turbo = LEAST_BYTES[mode] > 0
    header = np.array([list(SPANS).index(name) for name, _ in MODES.values()])[mode]
    held = np.maximum(trials["bytes"], LEAST_BYTES[mode])
    still = constants["still_db"][mode] + np.where(
        is_turbo,
        PADDING_DB * np.log2((trials["bytes"] + 4) / (held + 4)),
        constants["size_db"] * np.log2(1 + held / 8),
    )
    is_mobile = trials["path"] == "driving"
    rate = trials["rate"] / np.where(is_mobile, MOBILE_PACE, 1)

    def exposure(symbols: Values) -> Values:
        return np.asarray(1 / np.sqrt(1 + symbols / rate / FADE_SECONDS))

    in_body, in_head = exposure(trials["symbols"]), exposure(np.array([*SPANS.values()])[header])
    body = still + constants["fading_db"][mode] + FADE_DB * in_body
    body += (constants["slow_rate"][is_turbo.astype(int)] / rate) ** 2
    head = FADING_HEADER_DB[header] + FADE_DB * in_head
    flatness = np.where(is_mobile, 1, 1 / (1 + (rate / 300) ** 2))
    faded = 2 * np.logaddexp(body / 2, head / 2)
    faded += np.polyval(constants["flat_db"], still) * flatness
    faded += constants["mobile_db"] * is_mobile
    in_either = in_body + (in_head - in_body) * special.expit((head - body) / 2)
    slope = np.polyval(FADING_SLOPE_DB, in_either)
    is_still = trials["path"] == "white"
    return (
        np.where(is_still, np.maximum(still, STILL_HEADER_DB[header]), faded),
        np.where(is_still, constants["still_slope_db"], slope),
    )


def misfit(trials: Values, threshold: Values, slope: Values) -> float:
    """Minus the log-likelihood of what arrived."""
    logits = (trials["snr_db"] - threshold) / abs(slope) + LOGIT_OF_90_PERCENT
    chances = special.expit(np.where(trials["arrived"], logits, -logits))
    return -float(np.log(chances + STRAY_CHANCE).sum())


def fitted(trials: Values) -> dict[str, Values]:
    first = np.concatenate([np.array(guess, float) for guess in GUESSES.values()])
    ends = np.cumsum([len(guess) for guess in GUESSES.values()])[:-1]

    def named(values: Values) -> dict[str, Values]:
        return dict(zip(GUESSES, np.split(values, ends)))

    # Rates are in the tens, so each constant is searched in units of its own size.
    units = np.maximum(1, first / 10)

    def cost(steps: Values) -> float:
        threshold, slope = thresholds(trials, named(first + units * steps))
        return misfit(trials, threshold, slope) + float(steps @ steps) / 50

    return named(first + units * optimize.minimize(cost, 0 * first, method="L-BFGS-B").x)


def shortfall(trials: Values, slope: Values) -> str:
    """How much more than was promised these trials needed."""
    if len(trials) < 20:
        return ""
    best = optimize.minimize_scalar(
        lambda db: misfit(trials, trials["promised_db"] + db, slope), bounds=(-9, 9)
    )
    return f"{best.x:+.1f}"


def main(path: str) -> None:
    converters = {0: list(MODES).index}
    trials = np.genfromtxt(path, names=True, dtype=None, encoding="ascii", converters=converters)
    trials = trials[trials["bytes"] >= LEAST_BYTES[trials["mode"].astype(int)]]
    constants = fitted(trials)
    for name, values in constants.items():
        print(name, np.round(values, 2).tolist())

    slope = thresholds(trials, constants)[1]
    is_poor = trials["path"] == "poor"
    columns = {name: trials["path"] == name for name in ("white", "driving")}
    for low, high in (0, 100), (100, 400), (400, 2000):
        columns[f"poor<{high}"] = is_poor & (low < trials["rate"]) & (trials["rate"] < high)
    is_long = trials["symbols"] > trials["rate"]
    columns["and <1 s"] = columns["poor<2000"] & ~is_long
    columns["and >1 s"] = columns["poor<2000"] & is_long
    print(f"\ndB needed beyond the promise, in {len(trials)} trials")
    print(" " * 10, *(f"{name:>10}" for name in columns))
    for index, mode in enumerate(MODES):
        cells = (column & (trials["mode"] == index) for column in columns.values())
        print(f"{mode:10}", *(f"{shortfall(trials[cell], slope[cell]):>10}" for cell in cells))
    shares = (trials["is_fading"][c & (trials["arrived"] == 1)].mean() for c in columns.values())
    print("is_fading ", *(f"{share:10.1%}" for share in shares))


if __name__ == "__main__":
    main(sys.argv[1])
