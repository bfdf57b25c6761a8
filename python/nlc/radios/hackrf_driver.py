"""What it takes to use gr-soapy's HackRF blocks safely, in a radio or in any flowgraph."""

from typing import Any

from gnuradio import gr

from . import tuning
from .hackrf_turn import BUFFER_SAMPLES
from .soapy_library import log_level

# Its makers' range. The driver claims to start at 0 Hz, and crashes on a frequency that is refused.
FREQUENCIES = tuning.Band(1e6, 6e9)
# A quarter of a second.
SOURCE_BUFFERS = 16


def check_range(freq: float, offset: float) -> None:
    """Call this before the radio is tuned to `offset` Hz from `freq`."""
    tuning.check_range("the HackRF", FREQUENCIES, freq, offset)


def read_whole_buffers(source: gr.basic_block) -> None:
    """Call this before a source starts.

    If a transfer arrives while part of a buffer is unread, SoapyHackRF puts an old buffer in its
    place, and reports nothing. So the source reads only when there is room for a whole one.
    """
    source.set_min_noutput_items(BUFFER_SAMPLES)
    source.set_min_output_buffer(0, SOURCE_BUFFERS * BUFFER_SAMPLES)


class Guarded:
    """A source or a sink whose gain and bandwidth may be set though its plug is out.

    SoapyHackRF crashes as it formats the line that logs such a failure, so the line is not made.
    A frequency is not treated so, because its failure would then go unnoticed.
    """

    def __init__(self, block: gr.basic_block) -> None:
        self.block = block

    def set_gain(self, channel: int, name: str, gain: float) -> None:
        with log_level("CRITICAL"):
            self.block.set_gain(channel, name, gain)

    def set_bandwidth(self, channel: int, hertz: float) -> None:
        with log_level("CRITICAL"):
            self.block.set_bandwidth(channel, hertz)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.block, name)
