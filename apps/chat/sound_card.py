"""What only a sound card has: a list of devices, a level, and a tone to tune by."""

from collections.abc import Callable
from typing import Any

from nlc_core import printable

from .commands import Command

TUNE_SECONDS = 10


def show_devices(show: Callable[[str], None]) -> None:
    from nlc_core.audio.alsa import list_devices

    devices = list_devices()
    width = max((len(device.name) for device in devices), default=0)
    for device in devices:
        ways = "/".join(["in"] * device.has_input + ["out"] * device.has_output)
        line = f"{device.name:{width}}  {ways:6}  {' '.join(device.description.split())}"
        show(printable(line.rstrip().encode(errors="replace")))
    if not devices:
        raise OSError("ALSA knows of no sound device")


def number_in(text: str, usage: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ValueError(usage) from None


class SoundCardCommands:
    def __init__(self, radio: Any, tell: Callable[[str], None]) -> None:
        self.radio, self.tell = radio, tell

    def table(self) -> dict[str, Command]:
        return {
            "level": Command("/level [PEAK]", "show the levels, or set the one sent", self.level),
            "tune": Command("/tune [S]", "transmit a tone for S seconds, or end it", self.tune),
            "devices": Command("/devices", "list sound devices", lambda _: show_devices(self.tell)),
        }

    def level(self, peak: str) -> None:
        if peak:
            self.radio.set_level(number_in(peak, "/level takes a peak up to 1, such as 0.3"))
        heard = "; ".join(map(str, self.radio.input_levels)) or "none"
        self.tell(f"sending at level {self.radio.level:g}; input: {heard}")

    def tune(self, given: str) -> None:
        usual = 0 if self.radio.is_tuning else TUNE_SECONDS
        seconds = number_in(given, "/tune takes seconds, such as 5") if given else usual
        self.radio.tune(seconds)
        self.tell(f"tuning for {seconds:g} s; /tune ends it" if seconds else "the tone is off")
