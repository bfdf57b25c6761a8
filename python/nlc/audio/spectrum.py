"""Samples for a spectrum display."""

import math
import time

import numpy as np
import pmt

from ..radios.ports import SPECTRUM
from ..radios.receiver import SPECTRUM_SAMPLES
from .stream_block import StreamBlock

# A file is read much faster than a display could follow.
MIN_INTERVAL_SECONDS = 0.1


class SpectrumFeed(StreamBlock):
    def __init__(self) -> None:
        super().__init__("spectrum_feed", [np.complex64], [])
        self.set_output_multiple(SPECTRUM_SAMPLES)
        self.message_port_register_out(SPECTRUM)
        self.published_at = -math.inf

    def process(self, tuned: np.ndarray) -> int:
        is_wanted = not pmt.is_null(self.message_subscribers(SPECTRUM))
        if is_wanted and time.monotonic() - self.published_at >= MIN_INTERVAL_SECONDS:
            self.published_at = time.monotonic()
            samples = pmt.init_c32vector(SPECTRUM_SAMPLES, tuned[-SPECTRUM_SAMPLES:].tolist())
            self.message_port_pub(SPECTRUM, pmt.cons(pmt.PMT_NIL, samples))
        return len(tuned)
