"""The block: joins a station's ports to a conversation and its panel."""

import itertools
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from ..pdus import make_pdu
from . import messages
from .conversation import Conversation, Entry, State
from .meter import Draft

SEND_PORT = pmt.intern("send")
# One count for all widgets, since two may share a station.
_message_ids = itertools.count(1)


class chat_widget(gr.basic_block):
    """Shows a station's conversation, and sends what is typed. Make it in Qt's thread.

    Connect `send` to the station's, and its `received`, `status`, `attempt` and `error` to ours.
    `station` gives the title and a draft's cost. `history` is how many entries are kept. Without
    `addressee`, every message is a broadcast.
    """

    def __init__(self, station: Any = None, history: int = 1000, addressee: bool = True) -> None:
        if history < 1:
            raise ValueError("history must be at least 1")
        if station is not None and not hasattr(station, "estimate"):
            raise TypeError("station must be an nlc.station, or None")
        from PyQt5 import QtWidgets

        from .panel import Panel

        # Qt would abort the process.
        if not isinstance(QtWidgets.QApplication.instance(), QtWidgets.QApplication):
            raise RuntimeError("a chat_widget needs a QApplication; in Companion, choose QT GUI")
        super().__init__("nlc_chat_widget", None, None)
        self._conversation = Conversation(history)
        self._panel = Panel(self._conversation, station, addressee, self._send)

        self.message_port_register_out(SEND_PORT)
        # GNU Radio finds a handler by its method's name.
        for port, handler in [
            ("received", self._on_received),
            ("status", self._on_status),
            ("attempt", self._on_attempt),
            ("error", self._on_error),
        ]:
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)
        self.set_msg_handler(pmt.intern("system"), self._on_system)

    def qwidget(self) -> Any:
        """The QWidget, to put in a layout or to show."""
        return self._panel

    def _send(self, draft: Draft) -> None:
        if pmt.is_null(self.message_subscribers(SEND_PORT)):
            cause = "the flowgraph has not started, or `send` is not connected"
            self._conversation.add(Entry(State.FAILED, draft.text, to=draft.to, cause=cause))
            return
        message_id = next(_message_ids)
        self._conversation.add(Entry(State.WAITING, draft.text, to=draft.to, message_id=message_id))
        self.message_port_pub(SEND_PORT, make_pdu(draft.text, {"to": draft.to, "id": message_id}))

    def _on_received(self, message: Any) -> None:
        self._take("received", message, messages.read_received, self._conversation.add)

    def _on_status(self, message: Any) -> None:
        self._take("status", message, messages.read_status, self._conversation.add_status)

    def _on_attempt(self, message: Any) -> None:
        self._take("attempt", message, messages.read_attempt, self._conversation.add_attempt)

    def _on_error(self, message: Any) -> None:
        self._take("error", message, messages.read_error, self._conversation.add_error)

    def _on_system(self, _: Any) -> None:
        """Ignores "done", on which it would end with the first block that feeds it."""

    def _take(
        self,
        port: str,
        message: Any,
        read: Callable[[Any], Entry],
        keep: Callable[[Entry], None],
    ) -> None:
        try:
            keep(read(message))
        except Exception as error:
            cause = f"a message at `{port}` cannot be shown: {error}"
            self._conversation.add_error(Entry(State.ERROR, cause.encode(errors="replace")))
