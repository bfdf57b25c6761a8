"""What a draft would cost on the air, worked out away from the window's thread."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

from .wording import as_cause, counted, duration


class Draft(NamedTuple):
    text: bytes
    to: str


class Reading(NamedTuple):
    words: str
    can_send: bool = True


class Meter:
    """Codes one draft at a time, and skips those that are outdated before their turn."""

    def __init__(self, station: Any) -> None:
        self._station = station
        self._worker = ThreadPoolExecutor(1, "nlc_meter")
        self._draft: Draft | None = None
        self._reading: Future[Reading] | None = None

    def read(self, draft: Draft) -> Reading | None:
        """Never waits: None means "ask again"."""
        if not draft.text:
            return Reading("")
        if self._reading is not None and not self._reading.done():
            return None
        if self._reading is not None and draft == self._draft:
            return self._reading.result()
        self._draft = draft
        self._reading = self._worker.submit(self._measure, draft)
        return None

    def _measure(self, draft: Draft) -> Reading:
        size = f"{counted(len(draft.text), 'byte')} of text"
        if self._station is None:
            return Reading(size)
        try:
            cost = self._station.estimate(draft.text, draft.to)
        except Exception as error:
            return Reading(f"Cannot be sent: {as_cause(str(error))}", can_send=False)
        parts = f" in {cost.packets} packets" if cost.packets > 1 else ""
        return Reading(f"{size}, {cost.bytes} on the air{parts}, {duration(cost.airtime)}")
