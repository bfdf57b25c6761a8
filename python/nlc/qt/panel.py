"""The widget: the transcript, and under it the fields for a new message."""

from collections.abc import Callable
from typing import Any

from nlc_core import MAX_MESSAGE_BYTES
from PyQt5 import QtCore, QtWidgets

from .conversation import Conversation
from .meter import Draft, Meter
from .transcript import Transcript

# The panel looks for news this often. Signals from the block's thread would queue without bound.
REFRESH_MILLISECONDS = 50
# Qt cuts what is pasted to a field's length. These are too long to send, so a cut is never silent.
ENTRY_CHARACTERS = MAX_MESSAGE_BYTES + 1
ADDRESSEE_CHARACTERS = 32
ADDRESSEE_PIXELS = 110
LEAST_SIZE = QtCore.QSize(440, 260)


class Panel(QtWidgets.QGroupBox):
    def __init__(
        self,
        conversation: Conversation,
        station: Any,
        addressee: bool,
        send: Callable[[Draft], None],
    ) -> None:
        super().__init__()
        self._conversation = conversation
        self._shown_version = 0
        self._meter = Meter(station)
        self._send = send

        self.transcript = Transcript()
        self.addressee = QtWidgets.QLineEdit(
            placeholderText="To all", accessibleName="Addressee", maxLength=ADDRESSEE_CHARACTERS
        )
        self.addressee.setToolTip("A call sign, for a confirmed message. Empty for a broadcast.")
        self.addressee.setFixedWidth(ADDRESSEE_PIXELS)
        self.entry = QtWidgets.QLineEdit(
            placeholderText="Message (Enter sends)",
            accessibleName="Message",
            maxLength=ENTRY_CHARACTERS,
        )
        self.cost = QtWidgets.QLabel(textFormat=QtCore.Qt.PlainText, wordWrap=True)
        self._lay_out()
        if not addressee:
            self.addressee.hide()
        if station is not None:
            self._suit(station, addressee)

        self.addressee.returnPressed.connect(self.entry.setFocus)
        self.entry.returnPressed.connect(self._send_draft)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(REFRESH_MILLISECONDS)

    def _lay_out(self) -> None:
        fields = QtWidgets.QHBoxLayout()
        fields.addWidget(self.addressee)
        fields.addWidget(self.entry)
        column = QtWidgets.QVBoxLayout(self)
        column.addWidget(self.transcript, stretch=1)
        column.addLayout(fields)
        column.addWidget(self.cost)
        self.setMinimumSize(LEAST_SIZE)
        self.transcript.setFocusPolicy(QtCore.Qt.ClickFocus)
        self.setTabOrder(self.entry, self.addressee)

    def _suit(self, station: Any, addressee: bool) -> None:
        if station.listening():
            self.setTitle("Listening")
            for part in self.addressee, self.entry, self.cost:
                part.hide()
        else:
            self.setTitle(station.callsign())
            self.addressee.setText(station.to() if addressee else "")

    def _draft(self) -> Draft:
        to = self.addressee.text().strip().upper().encode(errors="replace").decode()
        return Draft(self.entry.text().encode(errors="replace"), to)

    def _send_draft(self) -> None:
        draft = self._draft()
        reading = self._meter.read(draft)
        if not draft.text or (reading is not None and not reading.can_send):
            return
        self._send(draft)
        self.entry.clear()

    def _refresh(self) -> None:
        version = self._conversation.version
        if version != self._shown_version:
            if self.transcript.catch_up(self._conversation.entries()):
                self._shown_version = version
        reading = self._meter.read(self._draft())
        if reading is not None:
            self.cost.setText(reading.words)
        # An outdated count is greyed.
        self.cost.setEnabled(reading is not None)
