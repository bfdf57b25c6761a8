"""Whether a radio can tune to a channel, and where to put a transmitter's oscillator.

The oscillator's leak lies one offset from the channel, and the image from I/Q imbalance two. Both
should be clear of what a receiver searches, and within the band.
"""

from typing import Any, NamedTuple


class Band(NamedTuple):
    low: float
    high: float

    def holds(self, freq: float) -> bool:
        return self.low <= freq < self.high

    def __str__(self) -> str:
        return f"{self.low / 1e6:g} to {self.high / 1e6:g} MHz"


# Amateur and licence-free bands. They are split where countries differ and at the amateur
# satellite segments, so that nothing spills from one part into the next.
BANDS = [
    Band(28e6, 29.3e6),
    Band(50e6, 52e6),
    Band(52e6, 54e6),
    Band(144e6, 145.8e6),
    Band(145.8e6, 146e6),
    Band(146e6, 148e6),
    Band(222e6, 225e6),
    Band(420e6, 430e6),
    Band(430e6, 435e6),
    Band(433.05e6, 434.79e6),
    Band(435e6, 438e6),
    Band(438e6, 440e6),
    Band(440e6, 450e6),
    Band(863e6, 865e6),
    Band(865e6, 868e6),
    Band(868e6, 868.6e6),
    Band(868.7e6, 869.2e6),
    Band(869.4e6, 869.65e6),
    Band(869.7e6, 870e6),
    Band(902e6, 915e6),
    Band(915e6, 928e6),
    Band(1240e6, 1260e6),
    Band(1260e6, 1270e6),
    Band(1270e6, 1300e6),
    Band(2400e6, 2483.5e6),
]
# Common limits to a signal's width in Hz, each with who sets it.
WIDTH_LIMITS = [
    (Band(0, 30e6), 2800, "US amateur rules allow 2.8 kHz below 30 MHz"),
    (Band(430e6, 440e6), 12e3, "the IARU's plan allows 12 kHz in parts of 70 cm"),
]
DUTY_LIMITED = Band(863e6, 870e6)
# Far enough for a receiver's channel filter. More would only need more of the band.
USUAL_OFFSET_HZ = 100e3
# A burst's width over its symbol rate: one, and the pulse's roll-off.
WIDTH_PER_BAUD = 1.35
# For the error of the transmitter's crystal.
CRYSTAL_TOLERANCE = 20e-6
# Synthesisers have finer steps than this.
TUNING_TOLERANCE_HZ = 100


def check_range(title: str, frequencies: Band, freq: float, offset: float = 0) -> None:
    """Raises ValueError unless the radio reaches `freq`, and `offset` Hz from there."""
    if not frequencies.low <= freq <= frequencies.high:
        hint = f"; for {freq:g} MHz write {freq:g}e6" if freq < 1e4 else ""
        raise ValueError(f"{title} covers {frequencies}, and freq is {freq:.10g} Hz{hint}")
    if not frequencies.low <= freq + offset <= frequencies.high:
        raise ValueError(
            f"{title} covers {frequencies}, and would be tuned {offset / 1e3:g} kHz from freq"
        )


def check_tuned(title: str, wanted: float, tuned: float) -> None:
    """Raises ValueError unless the frequency that was read back is the one that was set."""
    if not abs(tuned - wanted) <= TUNING_TOLERANCE_HZ:
        raise ValueError(f"{title} was asked for {wanted:.10g} Hz, and tuned to {tuned:.10g} Hz")


def check_soapy(title: str, block: Any, freq: float, offset: float = 0) -> None:
    """Both checks, for a gr-soapy block that has been tuned `offset` Hz from `freq`."""
    ranges = block.get_frequency_range(0)
    covered = Band(min(part.minimum() for part in ranges), max(part.maximum() for part in ranges))
    check_range(title, covered, freq, offset)
    check_tuned(title, freq + offset, block.get_frequency(0))


def band_of(freq: float) -> Band | None:
    """The narrowest that holds `freq`; on a border, the one that starts there."""
    holding = [band for band in BANDS if band.holds(freq)]
    return min(holding, key=lambda band: band.high - band.low) if holding else None


def edge_margin(freq: float, symbol_rate: float) -> float:
    return WIDTH_PER_BAUD * symbol_rate / 2 + CRYSTAL_TOLERANCE * freq


def transmit_offset(freq: float, symbol_rate: float = 9600, max_freq_offset: float = 20e3) -> float:
    """How far above the channel to tune, in hertz. It is negative for below."""
    least = max_freq_offset + WIDTH_PER_BAUD * symbol_rate
    band = band_of(freq)
    if band is None:
        return round(max(least, USUAL_OFFSET_HZ))
    above, below = band.high - freq, freq - band.low
    most = (max(above, below) - edge_margin(freq, symbol_rate)) // 2
    size = round(max(least, min(USUAL_OFFSET_HZ, most)))
    return size if above >= below else -size


def describe(freq: float, offset: float, symbol_rate: float = 9600) -> str:
    """Says where the leak and the image fall."""
    leak, image = freq + offset, freq + 2 * offset
    places = f"the leak is at {leak / 1e6:.3f} MHz and the I/Q image at {image / 1e6:.3f} MHz"
    band = band_of(freq)
    if band is None:
        return f"{places}; check that your band holds both"
    margin = edge_margin(freq, symbol_rate)
    if all(band.low + margin <= place <= band.high - margin for place in (leak, image)):
        return f"{places}, inside {band}"
    return f"{places}; they are NOT both safely inside {band}"


def cautions(freq: float, symbol_rate: float = 9600) -> list[str]:
    """Where a signal on this channel may break the band's rules."""
    width, band = WIDTH_PER_BAUD * symbol_rate, band_of(freq)
    causes = [rule for part, most, rule in WIDTH_LIMITS if part.holds(freq) and width > most]
    if band and not band.low + width / 2 <= freq <= band.high - width / 2:
        causes.append(f"it reaches beyond {band}")
    remedy = "lower the symbol rate, or the station's bandwidth"
    found = [f"the signal is {width / 1e3:.3g} kHz wide, and {cause}: {remedy}" for cause in causes]
    if DUTY_LIMITED.holds(freq):
        found.append(
            f"in Europe, {DUTY_LIMITED} has duty cycles of 0.1 to 10%: give the station yours"
        )
    return found
