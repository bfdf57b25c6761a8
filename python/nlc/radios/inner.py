"""A flowgraph that a radio block runs inside itself, one for each turn to listen or to send."""

import threading
from collections.abc import Callable

from gnuradio import gr

from .ports import DONE, IN, SYSTEM, Packet

Chain = list[gr.basic_block]

POLL_SECONDS = 0.1
# Drivers give up on one transfer after a second at most. This many polls without a sample, and the
# device is gone. They are counted, not timed, so that a suspended program does not lose its radio.
STALL_POLLS = 50
# A driver that throws as its stream starts leaves GNU Radio waiting for ever.
HANG_SECONDS = 20.0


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


class InnerFlowgraph:
    """Connects a chain. A driver that hangs in it is left behind, and does not hang the caller."""

    def __init__(self, chain: Chain) -> None:
        # GNU Radio does not keep a Python block alive.
        self.blocks = list(chain)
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
        self.flowgraph.stop()
        if self.ended.wait(HANG_SECONDS):
            self.flowgraph.disconnect_all()
            self.blocks = []


def send_through(chain: Chain, packets: list[Packet], stopping: threading.Event) -> None:
    """Runs a chain that starts with a burst_tx until its sink has taken everything, or raises."""
    bursts, feeder, sink = chain[0], chain[-2], chain[-1]
    for packet in packets:
        bursts._post(IN, packet.pdu())
    # A stream without a break is cut to length further down, and would lose its tail to this.
    if feeder is bursts:
        bursts._post(SYSTEM, DONE)
    inner = InnerFlowgraph(chain)
    watch = StallWatch(lambda: sink.nitems_read(0))
    inner.start()
    try:
        while not inner.ended.wait(POLL_SECONDS):
            if stopping.is_set():
                raise InterruptedError("the flowgraph was stopped")
            watch.poll()
            if watch.has_stalled:
                raise RuntimeError("the radio takes no samples")
        if sink.nitems_read(0) < feeder.nitems_written(0):
            raise RuntimeError("the radio's driver has failed")
    finally:
        inner.stop()
