"""Shows a conversation's entries: each is a bold heading over an indented paragraph.

Text goes in through a cursor, which reads no markup. However it wraps, it stays indented and
light, so it cannot pass for a heading.
"""

from PyQt5 import QtCore, QtGui, QtWidgets

from .conversation import Entry, State
from .wording import as_text, heading

PARAGRAPHS_PER_ENTRY = 2
INDENT_PIXELS = 20
GAP_PIXELS = 6
# On a light and on a dark background. Received messages have the theme's own colour.
COLOURS = {
    State.WAITING: ("#666666", "#aaaaaa"),
    State.SENT: ("#1a5fb4", "#8ab4f8"),
    State.DELIVERED: ("#1b6e35", "#7fd494"),
    State.FAILED: ("#b3261e", "#ff9a90"),
    State.INCOMPLETE: ("#b3261e", "#ff9a90"),
    State.ERROR: ("#b3261e", "#ff9a90"),
}
# What one call takes in, so that a flood leaves the window time for its user.
BYTES_PER_CALL = 8192
KEEP_ANCHOR = QtGui.QTextCursor.KeepAnchor


class Transcript(QtWidgets.QTextEdit):
    def __init__(self) -> None:
        super().__init__()
        self.setReadOnly(True)
        self.setUndoRedoEnabled(False)
        self.setAccessibleName("Conversation")
        self.setTextInteractionFlags(
            QtCore.Qt.TextSelectableByMouse | QtCore.Qt.TextSelectableByKeyboard
        )
        # A bar that comes and goes would have all the text wrapped again.
        self.setVerticalScrollBarPolicy(QtCore.Qt.ScrollBarAlwaysOn)
        self._shown: list[Entry] = []
        self._at_end = True
        self.verticalScrollBar().valueChanged.connect(self._note_position)
        self.verticalScrollBar().rangeChanged.connect(self._follow)

    def catch_up(self, entries: list[Entry]) -> bool:
        """Moves towards showing just `entries`, and says whether it got there."""
        cursor = QtGui.QTextCursor(self.document())
        cursor.beginEditBlock()
        self._drop_before(entries[0].serial if entries else 0, cursor)
        cursor.endEditBlock()
        for index, entry in enumerate(entries[: len(self._shown)]):
            if entry is not self._shown[index]:
                self._revise(index, entry, cursor)
        cursor.beginEditBlock()
        taken = 0
        while len(self._shown) < len(entries) and taken < BYTES_PER_CALL:
            entry = entries[len(self._shown)]
            self._append(entry, cursor)
            taken += len(entry.text)
        cursor.endEditBlock()
        return len(self._shown) == len(entries)

    def _drop_before(self, serial: int, cursor: QtGui.QTextCursor) -> None:
        count = sum(entry.serial < serial for entry in self._shown)
        if count == 0:
            return
        cursor.movePosition(cursor.Start)
        if count == len(self._shown):
            cursor.movePosition(cursor.End, KEEP_ANCHOR)
        else:
            cursor.setPosition(self._start_of(count), KEEP_ANCHOR)
        cursor.removeSelectedText()
        del self._shown[:count]

    def _revise(self, index: int, entry: Entry, cursor: QtGui.QTextCursor) -> None:
        cursor.setPosition(self._start_of(index))
        cursor.movePosition(cursor.EndOfBlock, KEEP_ANCHOR)
        cursor.insertText(heading(entry), self._heading_style(entry.state))
        self._shown[index] = entry

    def _append(self, entry: Entry, cursor: QtGui.QTextCursor) -> None:
        flush = QtGui.QTextBlockFormat()
        flush.setTopMargin(GAP_PIXELS)
        flush.setLayoutDirection(QtCore.Qt.LeftToRight)
        # On both sides, since Arabic and Hebrew start at the right.
        indented = QtGui.QTextBlockFormat()
        indented.setLeftMargin(INDENT_PIXELS)
        indented.setRightMargin(INDENT_PIXELS)

        cursor.movePosition(cursor.End)
        if self._shown:
            cursor.insertBlock()
        cursor.setBlockFormat(flush)
        cursor.insertText(heading(entry), self._heading_style(entry.state))
        cursor.insertBlock(indented, QtGui.QTextCharFormat())
        cursor.insertText(as_text(entry.text))
        self._shown.append(entry)

    def _start_of(self, index: int) -> int:
        return self.document().findBlockByNumber(PARAGRAPHS_PER_ENTRY * index).position()

    def _heading_style(self, state: State) -> QtGui.QTextCharFormat:
        style = QtGui.QTextCharFormat()
        style.setFontWeight(QtGui.QFont.Bold)
        if state in COLOURS:
            on_light, on_dark = COLOURS[state]
            is_dark = self.palette().base().color().lightnessF() < 0.5
            style.setForeground(QtGui.QColor(on_dark if is_dark else on_light))
        return style

    def _note_position(self, position: int) -> None:
        self._at_end = position == self.verticalScrollBar().maximum()

    def _follow(self, _: int, end: int) -> None:
        """Keeps the newest entry in view, unless the user has scrolled back."""
        if self._at_end:
            self.verticalScrollBar().setValue(end)
