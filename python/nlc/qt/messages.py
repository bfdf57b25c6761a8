"""Reads a station's PDUs as entries."""

import numpy as np
import pmt
from nlc_core.wording import missing_fragments, speed_of

from ..pdus import Metadata, metadata_of, packet_of, pmt_of
from .conversation import Entry, State

STATUSES = {state.value: state for state in (State.SENT, State.DELIVERED, State.FAILED)}


def parse(message: object) -> tuple[bytes, Metadata]:
    try:
        packet = packet_of(message)
    except ValueError as error:
        raise ValueError("text must be a byte vector or a symbol") from error
    return packet.content, metadata_of(packet)


# Metadata that is missing, or of another type, counts as empty.


def word(metadata: Metadata, key: str) -> str:
    value = metadata.get(key)
    return value if isinstance(value, str) else ""


def integer(metadata: Metadata, key: str) -> int | None:
    value = metadata.get(key)
    return value if type(value) is int else None


def number(metadata: Metadata, key: str) -> float | None:
    value = metadata.get(key)
    return value if isinstance(value, float) else integer(metadata, key)


def speed(metadata: Metadata) -> str:
    return speed_of(word(metadata, "mode"), number(metadata, "symbol_rate"))


def read_received(message: object) -> Entry:
    text, metadata = parse(message)
    return Entry(
        State.RECEIVED,
        text,
        sender=word(metadata, "from"),
        to=word(metadata, "to"),
        snr_db=number(metadata, "snr_db"),
        speed=speed(metadata),
    )


def read_status(message: object) -> Entry:
    text, metadata = parse(message)
    if word(metadata, "state") not in STATUSES:
        raise ValueError("its state must be sent, delivered or failed")
    return Entry(
        STATUSES[word(metadata, "state")],
        text,
        to=word(metadata, "to"),
        message_id=integer(metadata, "id"),
        snr_db=number(metadata, "remote_snr_db"),
        delay=number(metadata, "delay"),
        tries=integer(metadata, "tries"),
        cause=word(metadata, "error"),
        speed=speed(metadata),
    )


def read_attempt(message: object) -> Entry:
    text, metadata = parse(message)
    return Entry(
        State.WAITING,
        text,
        to=word(metadata, "to"),
        message_id=integer(metadata, "id"),
        tries=integer(metadata, "tries"),
        speed=speed(metadata),
        done=number(metadata, "done"),
    )


def read_error(message: object) -> Entry:
    # What was refused may be anything, and only the metadata is shown.
    head = pmt.car(message) if pmt.is_pair(message) else pmt.PMT_NIL
    _, metadata = parse(pmt.cons(head, pmt_of(b"")))
    sender, packets = word(metadata, "from"), integer(metadata, "packets")
    missing = metadata.get("missing")
    if packets and isinstance(missing, np.ndarray) and missing.dtype.kind == "i":
        words = f"Of {packets} packets, {missing_fragments(missing.tolist())}."
        return Entry(State.INCOMPLETE, words.encode(), sender=sender, to=word(metadata, "to"))
    cause = word(metadata, "error") or "no cause was given"
    return Entry(State.ERROR, cause.encode(), sender=sender)
