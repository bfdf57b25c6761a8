"""A flowgraph that an SDR runs inside itself, one for each turn to listen or to send."""

import threading
from collections.abc import Callable

import numpy as np
import pmt
from gnuradio import gr

from .live import POLL_SECONDS
from .receiver import ChannelReceiver

Chain = list[gr.basic_block]

# Drivers give up on one transfer after a second at most. This many polls without a sample, and the
# device is gone. They are counted, not timed, so that a suspended program does not lose its radio.
STALL_POLLS = 50
# A driver that throws as its stream starts leaves GNU Radio waiting for ever.
HANG_SECONDS = 20.0
# gr-uhd and some gr-soapy drivers put this on the first sample after any that they dropped.
RESTART_TAG = pmt.intern("rx_time")


class StallWatch:
    """Notices when a count of samples has stopped rising."""

    def __init__(self, count: Callable[[], int]) -> None:
        self.count = count
        self.samples = 0
        self.idle_polls = 0

    def poll(self) -> None:
        samples = self.count()
        self.idle_polls = 0 if samples > self.samples else self.idle_polls + 1
        self.samples = samples

    @property
    def has_stalled(self) -> bool:
        return self.idle_polls >= STALL_POLLS


class ChannelSink(gr.sync_block):
    """Gives its samples to `receiver`, until it is detached."""

    def __init__(self, receiver: ChannelReceiver) -> None:
        super().__init__("nlc_channel_sink", [np.complex64], None)
        self.receiver: ChannelReceiver | None = receiver
        self.in_use = threading.Lock()
        self.samples = 0
        self.failure: Exception | None = None

    def work(self, inputs: list[np.ndarray], _: list[np.ndarray]) -> int:
        tags = self.get_tags_in_window(0, 0, len(inputs[0]), RESTART_TAG)
        restarts = {tag.offset - self.nitems_read(0) for tag in tags}
        # The next call starts at the next restart.
        count = min(restarts - {0}, default=len(inputs[0]))
        with self.in_use:
            if self.receiver and not self.failure:
                try:
                    if 0 in restarts:
                        self.receiver.note_gap()
                    self.receiver.hear(inputs[0][:count])
                except Exception as error:
                    # It would end this block's thread without a word.
                    self.failure = error
        self.samples += count
        return count

    def detach(self) -> None:
        with self.in_use:
            self.receiver = None


class InnerFlowgraph:
    """Connects a chain. A driver that hangs in it is left behind, and does not hang the caller.

    `before_stop` may raise, and so leave the flowgraph running for good.
    """

    def __init__(self, chain: Chain, before_stop: Callable[[], None]) -> None:
        # GNU Radio does not keep a Python block alive.
        self.blocks = list(chain)
        self.before_stop = before_stop
        self.flowgraph = gr.top_block()
        self.flowgraph.connect(*chain)
        self.started, self.ended = threading.Event(), threading.Event()
        self.failure: Exception | None = None
        self.is_given_up = False

    def start(self) -> None:
        threading.Thread(target=self.run, daemon=True).start()
        if not self.started.wait(HANG_SECONDS):
            self.is_given_up = True
            raise RuntimeError("the radio's driver did not start")
        if self.failure:
            raise self.failure

    def run(self) -> None:
        try:
            self.flowgraph.start()
        except Exception as error:
            self.failure = error
        self.started.set()
        if self.is_given_up:
            self.flowgraph.stop()
        self.flowgraph.wait()
        self.ended.set()

    def stop(self) -> None:
        """Also lets go of the blocks, which closes a device that only they hold."""
        if not self.ended.is_set():
            self.before_stop()
        self.flowgraph.stop()
        if self.ended.wait(HANG_SECONDS):
            self.flowgraph.disconnect_all()
            self.blocks = []

    def play(self, stopping: threading.Event) -> None:
        """Runs a chain whose source ends, until its sink has taken everything, or raises."""
        feeder, sink = self.blocks[-2:]
        watch = StallWatch(lambda: sink.nitems_read(0))
        self.start()
        try:
            while not self.ended.wait(POLL_SECONDS):
                if stopping.is_set():
                    raise InterruptedError("the radio was stopped")
                watch.poll()
                if watch.has_stalled:
                    raise RuntimeError("the radio takes no samples")
            if sink.nitems_read(0) < feeder.nitems_written(0):
                raise RuntimeError("the radio's driver has failed")
        finally:
            self.stop()
