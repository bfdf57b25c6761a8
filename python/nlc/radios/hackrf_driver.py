"""What it takes to use gr-soapy's HackRF blocks safely, in a radio or in any flowgraph."""

from typing import Any

from gnuradio import gr

from .hackrf_turn import BUFFER_SAMPLES
from .tuning import Band

# Its makers' range. The driver claims to start at 0 Hz, and crashes on a frequency that is refused.
FREQUENCIES = Band(1e6, 6e9)
# A quarter of a second.
SOURCE_BUFFERS = 16


def read_whole_buffers(source: gr.basic_block) -> None:
    """Call this before a source starts.

    If a transfer arrives while part of a buffer is unread, SoapyHackRF puts an old buffer in its
    place, and reports nothing. So the source reads only when there is room for a whole one.
    """
    source.set_min_noutput_items(BUFFER_SAMPLES)
    source.set_min_output_buffer(0, SOURCE_BUFFERS * BUFFER_SAMPLES)


class Guarded:
    """A source or a sink that is asked whether it is there before it is given a setting.

    SoapyHackRF crashes as it logs a setting that has failed, as all do once the plug is out.
    """

    def __init__(self, block: gr.basic_block) -> None:
        self.block = block
        # This is read from the device each time.
        self.board = block.get_hardware_key()

    def answers(self) -> bool:
        return self.block.get_hardware_key() == self.board

    def __getattr__(self, name: str) -> Any:
        """A setting for a device that has gone is passed over."""
        if name in ("set_frequency", "set_bandwidth", "set_gain") and not self.answers():
            return lambda *_: None
        return getattr(self.block, name)
