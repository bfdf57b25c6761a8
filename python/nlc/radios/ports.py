"""The adapter that gives a `Radio` the message ports of a block."""

import atexit
import threading
from collections.abc import Iterable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from nlc_core import ReceivedBurst
from nlc_core.radio import Radio, RadioProfile, Reception, TunedPacket
from nlc_core.threaded_radio import Tell as Tell  # noqa: F401
from nlc_core.threaded_radio import ThreadedRadio, tell_on_stderr

from ..nlc_python import radio_reporter
from ..pdus import IN as IN
from ..pdus import Packet as Packet
from ..pdus import packet_of, pmt_of

OUT, ERROR, SYSTEM = map(pmt.intern, ["out", "error", "system"])
MODEM_OUTPUTS = ["busy", "symbols", "spectrum"]
BUSY, SYMBOLS, SPECTRUM = map(pmt.intern, MODEM_OUTPUTS)
DONE = pmt.cons(pmt.intern("done"), pmt.from_long(1))
BEGIN = pmt.intern("nlc_begin")
MARK = pmt.intern("nlc_mark")
# At the program's exit, a radio that still runs is given this long to close its device.
EXIT_SECONDS = 30

# A TunedPacket's attributes, which a PDU has in its metadata as `tx_mode` and so on.
TUNING: dict[str, type | tuple[type, ...]] = {
    "mode": str,
    "symbol_rate": (int, float),
    "frequency": (int, float),
    "may_move": bool,
}

# GNU Radio holds a Python block by a bare pointer, and crashes if Python has collected it.
CONNECTED: set["RadioBlock"] = set()


class PduBytes(TunedPacket):
    """A packet that keeps its PDU's metadata, a PMT dictionary, on its way through a radio."""

    metadata: object

    def __new__(cls, packet: Packet) -> "PduBytes":
        made = super().__new__(cls, packet.content)
        made.metadata = packet.metadata
        for name, kind in TUNING.items():
            key = pmt.intern(f"tx_{name}")
            if pmt.is_dict(packet.metadata) and pmt.dict_has_key(packet.metadata, key):
                value = pmt.to_python(pmt.dict_ref(packet.metadata, key, pmt.PMT_NIL))
                if not isinstance(value, kind):
                    raise ValueError(f"the metadata `tx_{name}` is of the wrong type")
                setattr(made, name, value)
        return made


def pdu_metadata(packet: bytes) -> object:
    return packet.metadata if isinstance(packet, PduBytes) else pmt.PMT_NIL


def samples_pdu(metadata: object, samples: np.ndarray) -> object:
    return pmt.cons(metadata, pmt.init_c32vector(len(samples), samples))


class RadioBlock(gr.basic_block):
    """`radio` behind the ports `in`, `out` and `error`, and `more_outputs` from MODEM_OUTPUTS.

    The radio's public attributes and methods are the block's too. Like any source it outlasts the
    blocks that feed it: it ends when the flowgraph is stopped, or when the radio ends. `unsent`
    counts the packets that were refused.
    """

    def __init__(self, name: str, radio: Radio, more_outputs: Iterable[str] = ()) -> None:
        super().__init__(name, None, None)
        self.radio = radio
        self.unsent = 0
        self._reporter = radio_reporter(self, radio.profile)
        self._more_outputs = list(more_outputs)
        self._is_started = self._has_begun = self._has_run_out = False
        self._is_busy = False
        self._changed = threading.Condition()
        self._early: list[bytes] = []
        self._unfinished = 0
        self._marks_posted = self._marks_seen = 0
        self.message_port_register_in(IN)
        for port in OUT, ERROR, *map(pmt.intern, self._more_outputs):
            self.message_port_register_out(port)
        self.set_msg_handler(IN, self._on_message)
        self.set_msg_handler(SYSTEM, self._on_notice)
        if isinstance(radio, ThreadedRadio):
            radio.burst_watchers.append(self.on_burst)
            radio.profile_watchers.append(self._report_profile)

    def __getattr__(self, name: str) -> Any:
        try:
            return super().__getattr__(name)
        except AttributeError:
            if name.startswith("_") or name == "radio":
                raise
            return getattr(self.radio, name)

    @property
    def profile(self) -> RadioProfile:
        return self.radio.profile

    def wait_sent(self, timeout: float | None = None) -> bool:
        """True once every packet that it was given has left the air, or left by `error`."""
        with self._changed:
            if not self._is_started:
                return self._unfinished == 0 and self.nmsgs(IN) == 0
            # Packets may still be in the port's queue. A mark comes out behind them.
            self._marks_posted += 1
            mark = self._marks_posted
            self._post(IN, MARK)

            def all_have_left() -> bool:
                return self._marks_seen >= mark and self._unfinished == 0

            self._changed.wait_for(lambda: all_have_left() or not self._is_started, timeout)
            return all_have_left()

    def metadata_for(self, reception: Reception) -> object:
        """As burst_rx writes it. A str becomes a symbol, which is never freed."""
        metadata = pmt.make_dict()
        for key, value in reception.items():
            converted = pmt.from_uint64(value) if key == "sample" else pmt_of(value)
            metadata = pmt.dict_add(metadata, pmt.intern(key), converted)
        return metadata

    def on_packet(self, packet: bytes, reception: Reception) -> None:
        self.message_port_pub(OUT, Packet(packet, self.metadata_for(reception)).pdu())

    def on_busy(self, is_busy: bool, reception: Reception) -> None:
        has_changed, self._is_busy = is_busy != self._is_busy, is_busy
        if has_changed and "busy" in self._more_outputs:
            change = pmt.cons(self.metadata_for(reception), pmt.from_bool(is_busy))
            self.message_port_pub(BUSY, change)

    def on_burst(self, burst: ReceivedBurst) -> None:
        if burst.payload is None:
            self.message_port_pub(ERROR, Packet(b"", self.metadata_for(burst.reception)).pdu())
        elif self.is_connected("symbols"):
            symbols = samples_pdu(self.metadata_for(burst.reception), burst.symbols)
            self.message_port_pub(SYMBOLS, symbols)

    def on_spectrum(self, samples: np.ndarray) -> None:
        self.message_port_pub(SPECTRUM, samples_pdu(pmt.PMT_NIL, samples))

    def on_occupied(self, is_occupied: bool) -> None:
        self._reporter.set_occupied(is_occupied)

    def on_sent(self, packet: bytes) -> None:
        self._reporter.sent(packet)
        self._count_finished()

    def on_refused(self, packet: bytes, cause: str) -> None:
        with self._changed:
            self.unsent += 1
            is_power_of_two = self.unsent.bit_count() == 1
        # With nothing on the port, tell of the 1st, 2nd, 4th... so as not to flood.
        if is_power_of_two and not self.is_connected("error"):
            self.tell(f"not sent: {cause}")
        cause = cause.encode(errors="replace").decode()
        self._reporter.refused(packet, cause)
        metadata = pmt.dict_add(pdu_metadata(packet), ERROR, pmt.intern(cause))
        self.message_port_pub(ERROR, Packet(packet, metadata).pdu())
        self._count_finished()

    def on_end(self) -> None:
        """Ends the block. Any thread may call it."""
        self._has_run_out = True
        self._post(SYSTEM, DONE)

    def on_feeder_done(self) -> None:
        """A block that feeds `in` has ended. Packets may still be in the port's queue."""

    def tell(self, news: str) -> None:
        getattr(self.radio, "tell", tell_on_stderr)(news)

    def is_connected(self, output: str) -> bool:
        exists = output in ("out", "error", *self._more_outputs)
        return exists and not pmt.is_null(self.message_subscribers(pmt.intern(output)))

    def to_basic_block(self) -> gr.basic_block:
        CONNECTED.add(self)
        return super().to_basic_block()

    def start(self) -> bool:
        self._is_started, self._has_begun, self._has_run_out = True, False, False
        # This comes back once every block has started. Until then some are reading GNU Radio's
        # list of blocks, which a flowgraph inside the radio would change under them.
        self._post(SYSTEM, BEGIN)
        return True

    def stop(self) -> bool:
        if self._has_begun:
            self.radio.stop()
        if isinstance(self.radio, ThreadedRadio):
            watchers = self.radio.spectrum_watchers
            watchers[:] = [watcher for watcher in watchers if watcher != self.on_spectrum]
        with self._changed:
            self._is_started = self._has_begun = False
            self._changed.notify_all()
        return True

    def end_without_stop(self, timeout: float) -> None:
        """Ends this block though its flowgraph has not been stopped."""
        with self._changed:
            if self._is_started:
                self.on_end()
                self._changed.wait_for(lambda: not self._is_started, timeout)

    def _report_profile(self) -> None:
        self._reporter.set_profile(self.radio.profile)

    def _count_finished(self) -> None:
        with self._changed:
            self._unfinished -= 1
            self._changed.notify_all()

    def _on_message(self, message: object) -> None:
        with self._changed:
            if pmt.eq(message, MARK):
                self._marks_seen += 1
                self._changed.notify_all()
                return
            self._unfinished += 1
        try:
            packet = PduBytes(packet_of(message))
        except ValueError as error:
            self.on_refused(b"", str(error))
            return
        if self._has_begun:
            self.radio.send(packet)
        else:
            self._early.append(packet)

    def _on_notice(self, notice: object) -> None:
        """In place of GNU Radio's handler, which ends a block on the first "done" of a feeder."""
        if self._has_run_out:
            self.system_handler(DONE)
        elif pmt.equal(notice, DONE):
            self.on_feeder_done()
        elif pmt.eq(notice, BEGIN) and not self._has_begun:
            self._begin()

    def _begin(self) -> None:
        if isinstance(self.radio, ThreadedRadio) and self.is_connected("spectrum"):
            self.radio.spectrum_watchers.append(self.on_spectrum)
        try:
            self.radio.start(self)
        except Exception as error:
            # It would end this block's thread, and the flowgraph would hang.
            self.tell(f"{self.name()} did not start: {error!r}")
            self.on_end()
            return
        self._has_begun = True
        self._report_profile()
        early, self._early = self._early, []
        for packet in early:
            self.radio.send(packet)


@atexit.register
def end_running_radios() -> None:
    """A program that leaves without a stop, as on an exception, would abort with its radio open."""
    for radio in list(CONNECTED):
        radio.end_without_stop(EXIT_SECONDS)
