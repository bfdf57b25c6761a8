"""The receiving half of a radio block: from samples of the channel to the block's ports."""

import pmt
from gnuradio import blocks, gr

from ..nlc_python import burst_rx
from ..recordings import Recorder
from .inner import Chain, InnerFlowgraph, StallWatch
from .ports import ERROR, OUT
from .self_running import RadioBlock

MODEM_OUTPUTS = ["busy", "symbols", "spectrum"]
BUSY, SYMBOLS, SPECTRUM = map(pmt.intern, MODEM_OUTPUTS)
# The usual size of a frequency sink's FFT.
SPECTRUM_SAMPLES = 1024


class Relay(gr.basic_block):
    """Takes burst_rx's messages out of the inner flowgraph, to the radio's ports of those names."""

    def __init__(self, radio: RadioBlock) -> None:
        super().__init__("nlc_relay", None, None)
        self.radio = radio
        # GNU Radio finds a handler by its name, so each port needs a method.
        self.handlers = {
            OUT: self.on_out,
            ERROR: self.on_error,
            SYMBOLS: self.on_symbols,
            BUSY: self.on_busy,
        }
        for port, handler in self.handlers.items():
            self.message_port_register_in(port)
            self.set_msg_handler(port, handler)

    def on_out(self, message: object) -> None:
        self.radio.message_port_pub(OUT, message)

    def on_error(self, message: object) -> None:
        self.radio.message_port_pub(ERROR, message)

    def on_symbols(self, message: object) -> None:
        self.radio.message_port_pub(SYMBOLS, message)

    def on_busy(self, message: object) -> None:
        self.radio.message_port_pub(BUSY, message)

    def drain(self) -> None:
        """Passes on what was still queued when the inner flowgraph ended."""
        for port, handler in self.handlers.items():
            while not self.empty_p(port):
                handler(self.delete_head_nowait(port))


class Receiver:
    """Listens in turns. It keeps its burst_rx between them, so that repeats can be added up."""

    def __init__(
        self, radio: RadioBlock, samp_rate: float, symbol_rate: float, max_freq_offset: float
    ) -> None:
        self.radio = radio
        self.settings = samp_rate, symbol_rate, max_freq_offset
        self.recorder: Recorder | None = None
        self.inner: InnerFlowgraph | None = None
        self.renew()

    def renew(self) -> None:
        self.bursts = burst_rx(*self.settings)
        self.relay = Relay(self.radio)

    def start(self, chain: Chain) -> None:
        """The chain's last block gives the channel at 0 Hz."""
        inner = InnerFlowgraph([*chain, self.bursts])
        inner.blocks.append(self.relay)
        for port in self.relay.handlers:
            inner.flowgraph.msg_connect(self.bursts, port, self.relay, port)
        if self.recorder:
            inner.flowgraph.connect(chain[-1], self.recorder)
        self.probe = None
        if self.radio.is_connected(SPECTRUM):
            self.probe = blocks.probe_signal_vc(SPECTRUM_SAMPLES)
            pieces = blocks.stream_to_vector(gr.sizeof_gr_complex, SPECTRUM_SAMPLES)
            inner.flowgraph.connect(chain[-1], pieces, self.probe)
        self.watch = StallWatch(lambda: self.bursts.nitems_read(0))
        try:
            inner.start()
        except Exception:
            self.renew()
            raise
        self.inner = inner

    def poll(self) -> None:
        """Call this ten times a second while it listens."""
        self.watch.poll()
        if self.probe and self.watch.idle_polls == 0 and self.probe.nitems_read(0) > 0:
            samples = pmt.init_c32vector(SPECTRUM_SAMPLES, self.probe.level())
            self.radio.message_port_pub(SPECTRUM, pmt.cons(pmt.PMT_NIL, samples))

    def wait(self, timeout: float) -> bool:
        """True once its samples have run out."""
        return self.inner is None or self.inner.ended.wait(timeout)

    def stop(self) -> None:
        if not self.inner:
            return
        inner, self.inner = self.inner, None
        has_run_out = inner.ended.is_set()
        inner.stop()
        self.relay.drain()
        was_in_a_burst = self.bursts.busy()
        if was_in_a_burst:
            metadata = pmt.to_pmt({"sample": self.bursts.nitems_read(0)})
            self.radio.message_port_pub(BUSY, pmt.cons(metadata, pmt.PMT_F))
        # The old one would wait for the rest of that burst, or find a stale "done", or is hung.
        if was_in_a_burst or has_run_out or not inner.ended.is_set():
            self.renew()
