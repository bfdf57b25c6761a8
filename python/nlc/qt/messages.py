"""Reads a station's PDUs as entries, and makes the PDUs that it takes."""

from typing import Any

import pmt

from .conversation import Entry, State

STATUSES = {state.value: state for state in (State.SENT, State.DELIVERED, State.FAILED)}


def bytes_of(value: Any) -> bytes:
    if pmt.is_u8vector(value):
        return bytes(pmt.u8vector_elements(value))
    if pmt.is_symbol(value):
        return pmt.symbol_to_string(value).encode()
    raise ValueError("text must be a byte vector or a symbol")


class Message:
    """A PDU or bare text. Metadata that is missing, or of another type, counts as empty."""

    def __init__(self, message: Any) -> None:
        is_pair = pmt.is_pair(message)
        self._metadata = pmt.car(message) if is_pair else pmt.PMT_NIL
        self._content = pmt.cdr(message) if is_pair else message

    def text(self) -> bytes:
        return bytes_of(self._content)

    def word(self, key: str) -> str:
        value = self._field(key)
        if pmt.is_symbol(value) or pmt.is_u8vector(value):
            return bytes_of(value).decode(errors="replace")
        return ""

    def integer(self, key: str) -> int | None:
        value = self._field(key)
        return pmt.to_python(value) if pmt.is_integer(value) or pmt.is_uint64(value) else None

    def number(self, key: str) -> float | None:
        value = self._field(key)
        return pmt.to_double(value) if pmt.is_real(value) else self.integer(key)

    def _field(self, key: str) -> Any:
        if not pmt.is_dict(self._metadata):
            return pmt.PMT_NIL
        return pmt.dict_ref(self._metadata, pmt.intern(key), pmt.PMT_NIL)


def read_received(message: Message) -> Entry:
    return Entry(
        State.RECEIVED,
        message.text(),
        sender=message.word("from"),
        to=message.word("to"),
        snr_db=message.number("snr_db"),
    )


def read_status(message: Message) -> Entry:
    if message.word("state") not in STATUSES:
        raise ValueError("its state must be sent, delivered or failed")
    return Entry(
        STATUSES[message.word("state")],
        message.text(),
        to=message.word("to"),
        message_id=message.integer("id"),
        snr_db=message.number("remote_snr_db"),
        delay=message.number("delay"),
        tries=message.integer("tries"),
        cause=message.word("error"),
    )


def read_error(message: Message) -> Entry:
    cause = message.word("error") or "no cause was given"
    return Entry(State.ERROR, cause.encode(), sender=message.word("from"))
