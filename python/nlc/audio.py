"""A sound card, or WAV files in its place, as a block."""

import functools
import inspect
import threading
import time
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from nlc_core.audio.meter import Level
from nlc_core.audio.radio import AudioRadio
from nlc_core.audio.spectrum import SPECTRUM_RATE, SPECTRUM_SAMPLES

from .radios.ports import MODEM_OUTPUTS, SPECTRUM, RadioBlock

MORE_OUTPUTS = [*MODEM_OUTPUTS, "meter"]
METER = pmt.intern("meter")
# GNU Radio's waterfall draws its whole picture from each message: so many seconds, so often.
WATERFALL_SECONDS, WATERFALL_INTERVAL_SECONDS = 10, 0.2


def by_name(arguments: tuple[Any, ...], settings: dict[str, Any]) -> dict[str, Any]:
    return inspect.signature(AudioRadio).bind(*arguments, **settings).arguments


class audio_radio(RadioBlock):
    """Bursts as audio inside 300 to 2,700 Hz, for a voice radio or a loudspeaker.

    It takes the parameters of `AudioRadio`. Packets at `in` are sent, and those heard leave by
    `out`, with burst_rx's `busy` and `symbols`. What cannot be sent or corrected leaves by `error`.
    `spectrum` has the input at `receive_rate`, and `meter` its peak in dBFS.
    """

    radio: AudioRadio

    def __new__(cls, *arguments: Any, **settings: Any) -> Any:
        given = by_name(arguments, settings)
        has_two_files = given.get("wav_in") and given.get("wav_out")
        return TwoFiles(given) if has_two_files else super().__new__(cls)

    __new__.__signature__ = inspect.signature(AudioRadio.__init__)  # type: ignore[attr-defined]

    @functools.wraps(AudioRadio.__init__, assigned=())
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        given = by_name(arguments, settings)
        for device in "input_device", "output_device":
            usual = gr.prefs().get_string("audio_alsa", f"default_{device}", "")
            given[device] = given.get(device) or usual
        super().__init__("nlc_audio_radio", AudioRadio(**given), MORE_OUTPUTS)
        self.radio.level_watchers.append(self.on_levels)
        self._writes_file = bool(given.get("wav_out"))
        self._history: deque[np.ndarray] | None = None
        self._drawn_at = 0.0

    @property
    def transmitter(self) -> "audio_radio":
        """In 1.1.0 an inner block of this name took the posted messages."""
        return self

    def set_level(self, level: float) -> None:
        """For a slider, whose program an exception would end."""
        try:
            self.radio.set_level(level)
        except ValueError as error:
            self.tell(str(error))

    def set_tuning(self, is_on: bool) -> None:
        """For a button. The tone also ends by itself."""
        try:
            self.radio.tune() if is_on else self.radio.tune(0)
        except ValueError as error:
            self.tell(str(error))

    def start(self) -> bool:
        self._history = None
        if "waterfall_sink" in pmt.write_string(self.message_subscribers(SPECTRUM)):
            count = WATERFALL_SECONDS * SPECTRUM_RATE // SPECTRUM_SAMPLES
            self._history = deque([np.zeros(SPECTRUM_SAMPLES, np.complex64)] * count, count)
        return super().start()

    def on_spectrum(self, samples: np.ndarray) -> None:
        if self._history is None:
            super().on_spectrum(samples)
            return
        self._history.append(samples)
        if time.monotonic() - self._drawn_at >= WATERFALL_INTERVAL_SECONDS:
            self._drawn_at = time.monotonic()
            super().on_spectrum(np.concatenate(self._history))

    def on_levels(self, levels: list[Level]) -> None:
        # A whole number, since GNU Radio's level gauge fails on any other.
        peak_db = round(max(level.peak_db for level in levels))
        self.message_port_pub(METER, pmt.cons(METER, pmt.from_long(peak_db)))

    def on_feeder_done(self) -> None:
        if self._writes_file:
            # The notice can overtake packets, and only this block's thread can bring those in.
            threading.Thread(target=self._end_once_written, daemon=True).start()

    def _end_once_written(self) -> None:
        if self.wait_sent() and not self.radio.stopping.is_set():
            self.on_end()


class TwoFiles(gr.hier_block2):
    """A block for each file, since one ends with its audio and the other with what feeds it."""

    def __init__(self, settings: dict[str, Any]) -> None:
        super().__init__("nlc_audio_radio", gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
        self.transmitter = audio_radio(**settings | {"wav_in": ""})
        self.receiver = audio_radio(**settings | {"wav_out": ""})
        self.message_port_register_hier_in("in")
        self.msg_connect(self, "in", self.transmitter, "in")
        for port in "out", "error", *MORE_OUTPUTS:
            self.message_port_register_hier_out(port)
            self.msg_connect(self.receiver, port, self, port)
        self.msg_connect(self.transmitter, "error", self, "error")

    def __getattr__(self, name: str) -> Any:
        try:
            return super().__getattr__(name)
        except AttributeError:
            if name.startswith("_") or name == "transmitter":
                raise
            return getattr(self.transmitter, name)

    @property
    def failed(self) -> bool:
        return bool(self.receiver.failed or self.transmitter.failed)
