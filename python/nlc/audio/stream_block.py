"""The base of the radio's Python stream blocks."""

import threading

import numpy as np
from gnuradio import gr

WORK_DONE = -1


class StreamBlock(gr.sync_block):
    """One that can be ended alone. A program would abort if it left with this still running."""

    def __init__(self, name: str, inputs: list[type], outputs: list[type]) -> None:
        super().__init__(name, inputs, outputs)
        self.must_end = False
        self.stopped = threading.Event()
        self.stopped.set()

    def process(self, samples: np.ndarray) -> int:
        """As `work`, with the block's one input or output."""
        raise NotImplementedError

    def work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        return WORK_DONE if self.must_end else self.process((inputs or outputs)[0])

    def start(self) -> bool:
        self.stopped.clear()
        return True

    def stop(self) -> bool:
        self.stopped.set()
        return True

    def end(self) -> None:
        self.must_end = True
