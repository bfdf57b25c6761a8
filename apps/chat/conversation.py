"""A station and a radio in a flowgraph: takes text to send, and shows and logs what happens."""

import math
import time
from collections.abc import Callable

from gnuradio import gr, nlc
from gnuradio.nlc.pdus import Metadata, PduHandler, make_pdu
from gnuradio.nlc.radios.ports import OUT, RadioBlock

from . import wording
from .log import Log
from .terminal import Terminal

POLL_SECONDS = 0.1
# The station shows a message a moment before it counts the acknowledgement as pending.
SETTLING_SECONDS = 0.2


class Conversation:
    def __init__(
        self, station: nlc.station, radio: RadioBlock, terminal: Terminal, log: Log | None
    ) -> None:
        self.station = station
        self.radio = radio
        self.terminal = terminal
        self.log = log
        # A KISS modem has neither.
        self.mode = getattr(radio, "mode", None)
        self.symbol_rate = getattr(radio, "symbol_rate", None)
        self.show: Callable[[str], None] = terminal.show
        self.show_status: Callable[[bytes, Metadata], None] = self.show_mark
        self.messages = self.ended = self.failures = self.broadcasts = 0
        self.last_news = -math.inf

        # One port for all of the station's news keeps it in order.
        self.from_station = PduHandler(self.on_station, terminal.tell)
        self.from_radio = PduHandler(self.on_radio_error, terminal.tell)
        self.flowgraph = gr.top_block()
        connect = self.flowgraph.msg_connect
        for port in "received", "status", "error":
            connect(station, port, self.from_station, "in")
        connect(radio, "error", self.from_radio, "in")
        connect(radio, "out", station, "from_radio")
        if not station.listening():
            # It never ends, and so the station waits for text whatever becomes of the radio.
            self.outbox = gr.basic_block("outbox", None, None)
            self.outbox.message_port_register_out(OUT)
            connect(self.outbox, "out", station, "send")
            connect(station, "to_radio", radio, "in")
            if self.symbol_rate:
                connect(radio, "busy", station, "busy")

    def __enter__(self) -> "Conversation":
        self.flowgraph.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.flowgraph.stop()
        self.flowgraph.wait()

    def send(self, text: bytes, to: str) -> None:
        self.messages += 1
        self.outbox.message_port_pub(OUT, make_pdu(text, {"id": self.messages, "to": to}))

    def unsettled(self) -> int:
        return self.messages - self.ended

    def has_lost_radio(self) -> bool:
        """A receiver may come to the end of its WAV file, and the transmitter go on."""
        return self.from_radio.has_ended and not self.radio.wait_sent()

    def is_quiet(self) -> bool:
        """Whether every message has ended, and every packet has left the radio."""
        if self.unsettled() or time.monotonic() < self.last_news + SETTLING_SECONDS:
            return False
        return self.station.pending() == 0 and self.radio.wait_sent(POLL_SECONDS)

    def has_failures(self) -> bool:
        # The station repeats an addressed packet that the radio refused, but not a broadcast.
        return bool(self.failures or self.unsettled() or (self.broadcasts and self.radio.unsent))

    def on_station(self, content: bytes, metadata: Metadata) -> None:
        self.last_news = time.monotonic()
        if "state" in metadata:
            self.on_status(content, metadata)
        elif "id" in metadata:
            # Our own text, refused. A status says the same.
            return
        elif "error" in metadata:
            self.show(wording.unreadable(content, metadata, self.symbol_rate))
        else:
            if self.log:
                self.log.add(content, metadata)
            self.show(wording.received(content, metadata, self.symbol_rate))

    def on_status(self, text: bytes, status: Metadata) -> None:
        state = status["state"]
        is_broadcast = state == "sent" and not status["to"]
        self.broadcasts += is_broadcast
        self.failures += state == "failed"
        if state == "sent" and self.log:
            self.log.add(text, status)
        try:
            self.show_status(text, status)
        finally:
            self.ended += is_broadcast or state != "sent"

    def show_mark(self, text: bytes, status: Metadata) -> None:
        if status["state"] == "sent":
            self.show(wording.sent(text, status, self.mode, self.symbol_rate))
        elif status["state"] == "delivered":
            self.show(wording.delivered(status))
        elif status.get("tries"):
            self.show(wording.failed(status))
        else:
            self.terminal.tell(f"not sent: {status['error']}")

    def on_radio_error(self, packet: bytes, metadata: Metadata) -> None:
        # The others are bursts that were too damaged to read.
        if packet:
            self.terminal.tell(f"not sent: {metadata['error']}")
