#!/usr/bin/env python3
"""Measures and plots delivered messages against energy per message: for text and for NLC frames on
the stock GMSK chain and on the burst modem, and for each mode on still and fading paths."""

import argparse
from pathlib import Path

import numpy as np
from gnuradio import gr, nlc
from link_channels import DEFAULT_TEXT, BurstLink, StockLink, plain_channel
from link_curves import TARGET, Curve
from link_paths import Case
from matplotlib.axes import Axes
from matplotlib.figure import Figure

MODE_STYLES = {"steady": "C0s-", "robust": "C2o-", "fast": "C1^-"}
# For each panel its path and symbol rate, and the energies of each mode's points.
PANELS: dict[str, tuple[str, int, dict[str, list[float]]]] = {
    "white noise": (
        "still",
        9600,
        {
            "steady": [23, 24, 25, 26],
            "robust": [23.5, 24.5, 25.5, 26.5],
            "fast": [24.5, 25.5, 26.5, 27.5],
        },
    ),
    "driving, 40 Hz of Doppler": (
        "driving",
        9600,
        {"steady": [26, 38, 50], "robust": [24, 26, 28, 30, 33], "fast": [26, 29, 32, 35, 39]},
    ),
    "a poor HF path": (
        "hf-poor",
        300,
        {"steady": [26, 38, 50], "robust": [24, 26, 28, 30, 33], "fast": [26, 29, 32, 35, 39]},
    ),
}
# The energy at which other modems deliver 90%. docs/modem.md says how they were measured.
PEERS = {
    "white noise": {"FT8": 30.5, "LoRa": 31.4, "codec2 datac0": 32.5, "Rattlegram": 37.2},
    "driving, 40 Hz of Doppler": {"LoRa": 45.9},
    "a poor HF path": {"FT8": 34.5, "codec2 datac4": 39.2, "codec2 datac0": 41.3},
}


def measure(
    name: str, link: BurstLink | StockLink, payloads: list[bytes], sweep: list[float]
) -> Curve:
    curve = Curve(name, float(np.mean([link.symbols(payload) for payload in payloads])))
    for esn0_db in sweep:
        curve.add(esn0_db, link.send(payloads, esn0_db))
    threshold = curve.threshold_db()
    if threshold is None:
        raise SystemExit(f"{name}: the sweep does not cross {TARGET:.0%}")
    print(
        f"| {name} | {np.mean([len(payload) for payload in payloads]):.1f} "
        f"| {curve.mean_symbols:.0f} | {threshold:.1f} dB | {curve.summary()} | {curve.wrong} |",
        flush=True,
    )
    return curve


def draw(axes: Axes, curve: Curve, style: str, label: str) -> None:
    energies = [curve.energy_db(esn0_db) for esn0_db, _ in curve.points]
    percents = [100 * share for _, share in curve.points]
    axes.plot(energies, percents, style, markersize=4, label=f"{label}: {curve.summary()}")


def draw_path(axes: Axes, title: str, bursts: int) -> None:
    path, symbol_rate, sweeps = PANELS[title]
    for mode, energies in sweeps.items():
        curve = Case(mode, symbol_rate, path, energies[0]).curve(bursts, energies)
        draw(axes, curve, MODE_STYLES[mode], mode)
    for peer, energy_db in PEERS[title].items():
        axes.plot(energy_db, 100 * TARGET, "kD", markersize=4)
        axes.text(energy_db, 86, f"{peer}: {energy_db}", rotation=90, ha="center", va="top", size=8)
    axes.set_title(f"25 bytes, {title}", size=10)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), frameon=False, fontsize=9)


def plot(curves: list[Curve], bursts: int, path: Path) -> None:
    figure = Figure(figsize=(10, 7), layout="constrained")
    upper, lower = figure.subfigures(2, 1, height_ratios=[3, 2])
    for axes, title in zip(upper.subplots(1, len(PANELS), sharey=True), PANELS):
        draw_path(axes, title, bursts)
    axes = lower.subplots()
    for curve, style in zip(curves, ["C3o--", "C3o-", "C0s--", "C0s-"]):
        draw(axes, curve, style, curve.name)
    axes.set_title("lines of web text, white noise", size=10)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
    for panel in *upper.axes, axes:
        panel.axhline(100 * TARGET, color="grey", linewidth=0.8)
        panel.set(xlabel="energy per message over N0 (dB)", ylim=(0, 102))
        panel.grid(alpha=0.3)
    for panel in upper.axes[0], axes:
        panel.set(ylabel="messages delivered (%)")
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", nargs="?", default=DEFAULT_TEXT, help="a message on each line")
    parser.add_argument("--model", default=nlc.DEFAULT_MODEL)
    parser.add_argument("--lines", type=int, default=300, help="how many to send; default: 300")
    parser.add_argument("--bursts", type=int, default=200, help="a point of the plot; default: 200")
    parser.add_argument("--plot", type=Path, metavar="PNG")
    options = parser.parse_args()
    gr.logging().set_default_level(gr.log_levels.warn)

    texts = [line.encode() for line in nlc.read_lines(options.text)[: options.lines]]
    frames = [nlc.encode(text, options.model) for text in texts]
    coded = f"NLC ({Path(options.model).stem})"
    stock_sweep = [8.0, 9, 10, 11, 11.5, 12, 12.5, 13, 13.5, 14, 15, 16]
    burst_sweep = [-6, -5, -4.5, -4, -3.5, -3]

    print("| link | bytes | symbols | Es/N0 for 90% | energy per message | wrong messages |")
    print("|---|---|---|---|---|---|")
    curves = [
        measure("text, stock GMSK", StockLink(), texts, stock_sweep),
        measure(f"{coded}, stock GMSK", StockLink(), frames, stock_sweep),
        measure("text, steady bursts", plain_channel(), texts, burst_sweep),
        measure(f"{coded}, steady bursts", plain_channel(), frames, burst_sweep),
    ]
    if options.plot:
        plot(curves, options.bursts, options.plot)


if __name__ == "__main__":
    try:
        main()
    except nlc.Error as error:
        raise SystemExit(error) from error
