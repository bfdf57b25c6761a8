"""The base of the radio blocks that are not yet an adapter around a `Radio`."""

import threading
from collections.abc import Iterable

import pmt
from gnuradio import gr
from nlc_core.threaded_radio import MAX_WAITING, Tell, tell_on_stderr

from ..pdus import IN, Packet, packet_of
from .ports import BEGIN, CONNECTED, DONE, ERROR, MARK, OUT, SYSTEM


class RadioBlock(gr.basic_block):
    """A block with the ports `in`, `out` and `error`, whose `run` has a thread of its own.

    Like any source it outlasts the blocks that feed it: it ends when the flowgraph is stopped, or
    when `run` returns. `unsent` counts the packets that it has refused.
    """

    def __init__(
        self, name: str, more_outputs: Iterable[str], listen: bool, tell: Tell | None
    ) -> None:
        super().__init__(name, None, None)
        self.listen = listen
        self.unsent = 0
        self.stopping = threading.Event()
        self._tell = tell or tell_on_stderr
        self._thread: threading.Thread | None = None
        self._is_started = self._has_run_out = False
        self._changed = threading.Condition()
        self._waiting: list[Packet] = []
        self._unfinished = 0
        self._marks_posted = self._marks_seen = 0
        self.message_port_register_in(IN)
        for port in OUT, ERROR, *map(pmt.intern, more_outputs):
            self.message_port_register_out(port)
        self.set_msg_handler(IN, self._on_packet)
        self.set_msg_handler(SYSTEM, self._on_notice)

    def run(self) -> None:
        """Serves the radio until `stopping` is set. It is called anew for each start."""
        raise NotImplementedError

    def check(self, packet: Packet) -> None:
        """Raises ValueError for a packet that this radio could never send."""

    def take(self, timeout: float) -> list[Packet]:
        """All the packets that wait, as soon as there is one. `finish` must follow for each."""
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self.stopping.is_set(), timeout)
            if self.stopping.is_set():
                return []
            packets, self._waiting = self._waiting, []
            return packets

    def finish(self, packets: list[Packet], failure: str | None = None) -> None:
        """These have left the air, or else they leave by `error` with the cause."""
        if failure is not None:
            for packet in packets:
                self.refuse(packet, failure)
        with self._changed:
            self._unfinished -= len(packets)
            self._changed.notify_all()

    def refuse(self, packet: Packet, cause: str) -> None:
        with self._changed:
            self.unsent += 1
            is_power_of_two = self.unsent.bit_count() == 1
        # With nothing on the port, tell of the 1st, 2nd, 4th... so as not to flood.
        if is_power_of_two and not self.is_connected(ERROR):
            self.tell(f"not sent: {cause}")
        symbol = pmt.intern(cause.encode(errors="replace").decode())
        metadata = pmt.dict_add(packet.metadata, ERROR, symbol)
        self.message_port_pub(ERROR, Packet(packet.content, metadata).pdu())

    def tell(self, news: str) -> None:
        try:
            self._tell(news)
        except Exception:
            # A closed terminal must not stop the radio, and there is nowhere left to say so.
            pass

    def is_connected(self, output: object) -> bool:
        return not pmt.is_null(self.message_subscribers(output))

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

    def to_basic_block(self) -> gr.basic_block:
        CONNECTED.add(self)  # type: ignore[arg-type]
        return super().to_basic_block()

    def start(self) -> bool:
        self.stopping.clear()
        self._is_started, self._has_run_out = True, False
        # This comes back once every block has started. Until then some are reading GNU Radio's
        # list of blocks, which a flowgraph inside `run` would change under them.
        self._post(SYSTEM, BEGIN)
        return True

    def stop(self) -> bool:
        with self._changed:
            self.stopping.set()
            self._changed.notify_all()
        if self._thread:
            self._thread.join()
            self._thread = None
        with self._changed:
            self._is_started = False
            self._changed.notify_all()
        return True

    def end_without_stop(self, timeout: float) -> None:
        """Ends this block though its flowgraph has not been stopped."""
        with self._changed:
            if self._is_started:
                self._has_run_out = True
                self._post(SYSTEM, DONE)
                self._changed.wait_for(lambda: not self._is_started, timeout)

    def _on_packet(self, message: object) -> None:
        if pmt.eq(message, MARK):
            with self._changed:
                self._marks_seen += 1
                self._changed.notify_all()
            return
        packet = Packet(b"")
        try:
            packet = packet_of(message)
            self._queue(packet)
        except Exception as error:
            self.refuse(packet, str(error))

    def _queue(self, packet: Packet) -> None:
        if self.listen:
            raise ValueError("this radio only listens")
        self.check(packet)
        with self._changed:
            if self._unfinished >= MAX_WAITING:
                raise ValueError(f"{MAX_WAITING} packets are waiting already; slow the source")
            self._waiting.append(packet)
            self._unfinished += 1
            self._changed.notify_all()

    def _on_notice(self, notice: object) -> None:
        """In place of GNU Radio's handler, which ends a block on the first "done" of a feeder."""
        if self._has_run_out:
            self.system_handler(DONE)
        elif pmt.eq(notice, BEGIN) and self._thread is None:
            self._thread = threading.Thread(target=self._run_to_end, name=self.name(), daemon=True)
            self._thread.start()

    def _run_to_end(self) -> None:
        try:
            self.run()
        except Exception as error:
            self.tell(f"{self.name()} has failed: {error!r}")
        if not self.stopping.is_set():
            self._has_run_out = True
            self._post(SYSTEM, DONE)
