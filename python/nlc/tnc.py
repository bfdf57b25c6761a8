"""The KISS server, as a block."""

import itertools
from typing import TYPE_CHECKING

import pmt
from gnuradio import gr
from nlc_core.threaded_radio import Tell, tell_on_stderr

from .pdus import IN, make_pdu, metadata_of, packet_of

if TYPE_CHECKING:
    from nlc_core.kiss.server import Done

OUT, SYSTEM = pmt.intern("out"), pmt.intern("system")
# One count for all servers, since two may share a station.
_frame_ids = itertools.count(1)
# GNU Radio holds a Python block by a bare pointer, and crashes if Python has collected it.
CONNECTED: set["kiss_server"] = set()


class kiss_server(gr.basic_block):
    """Lets programs that speak KISS over TCP send and hear through a station.

    Connect `out` to the station's `send_datagram`, and its `datagram` to `in`. It listens on
    `host`, at `port`, or at any free one for 0. It ends when the flowgraph is stopped.
    """

    def __init__(
        self, port: int = 8001, host: str = "127.0.0.1", *, tell: Tell | None = None
    ) -> None:
        # asyncio is slow to load.
        from nlc_core.kiss.server import KissServer

        super().__init__("nlc_kiss_server", None, None)
        self._tell = tell or tell_on_stderr
        self._server = KissServer(f"{host}:{port}", self._transmit, tell)
        self.port = self._server.port
        self._unsettled: dict[int, Done] = {}
        self.message_port_register_in(IN)
        self.message_port_register_out(OUT)
        self.set_msg_handler(IN, self._on_message)
        self.set_msg_handler(SYSTEM, self._on_notice)

    def to_basic_block(self) -> gr.basic_block:
        CONNECTED.add(self)
        return super().to_basic_block()

    def start(self) -> bool:
        try:
            self._server.start()
        except OSError as error:
            # It would end this block's thread, and the flowgraph would hang.
            self._tell(str(error))
        return True

    def stop(self) -> bool:
        self._server.stop()
        self._unsettled.clear()
        return True

    def _transmit(self, frame: bytes, done: "Done") -> None:
        if pmt.is_null(self.message_subscribers(OUT)):
            done("the server's `out` is not connected")
            return
        frame_id = next(_frame_ids)
        self._unsettled[frame_id] = done
        self.message_port_pub(OUT, make_pdu(frame, {"kiss_id": frame_id}))

    def _on_message(self, message: object) -> None:
        try:
            packet = packet_of(message)
            if packet.content:
                self._server.hand_out(packet.content)
                return
            status = metadata_of(packet)
            if done := self._unsettled.pop(status.get("kiss_id", 0), None):
                done(status.get("error") if status.get("state") == "failed" else None)
        except Exception as error:
            self._tell(f"the KISS server cannot use a message at `in`: {error}")

    def _on_notice(self, _: object) -> None:
        """Ignores "done", on which it would end with the first block that feeds it."""
