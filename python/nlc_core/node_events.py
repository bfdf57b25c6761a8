"""What a node's `events()` gives. Tell them apart by `kind`, and pass over kinds that are new."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Received:
    kind: Literal["received"] = "received"
    # For `confirm`.
    id: int
    # Empty if the packet names nobody, as a plain frame does.
    sender: str
    # Empty for a broadcast.
    to: str
    # `data` is exact; `text` has U+FFFD for bytes that are not UTF-8.
    text: str
    data: bytes = field(repr=False)
    # None if the text came as it is.
    model: str | None
    frame_bytes: int
    packets: int
    packet_bytes: int
    snr_db: float | None
    freq_offset: float | None
    # Of its last packet, if the modem tells.
    mode: str | None = None
    symbol_rate: float | None = None


@dataclass(frozen=True, kw_only=True)
class Status:
    """The fate of the message whose `send` returned `id`. A failed one may yet have arrived."""

    kind: Literal["status"] = "status"
    id: int
    state: Literal["sent", "delivered", "failed"]
    # No further status follows. A broadcast ends at "sent".
    is_final: bool
    to: str
    tries: int
    # Why it failed.
    cause: str
    # Of one copy, in seconds for the last.
    packets: int
    packet_bytes: int
    airtime: float
    # Seconds until it was delivered, from the first try and from the last.
    delay: float
    round_trip: float
    # How this station heard the acknowledgement, and how the other one heard the message.
    snr_db: float | None
    freq_offset: float | None
    remote_snr_db: float | None
    remote_freq_offset: float | None
    # Of its last packet, if the node adapts.
    mode: str | None = None
    symbol_rate: float | None = None


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """A message is going out again, or at a speed that link adaptation chose."""

    kind: Literal["attempt"] = "attempt"
    id: int
    to: str
    tries: int
    # The last try brought no answer, or no progress.
    is_repeat: bool
    mode: str | None
    symbol_rate: float | None
    # The share of it that the other station is known to hold.
    done: float


@dataclass(frozen=True, kw_only=True)
class Unreadable:
    kind: Literal["unreadable"] = "unreadable"
    sender: str
    cause: str


@dataclass(frozen=True, kw_only=True)
class Incomplete:
    """A broadcast whose other packets are overdue. It is still shown if they come."""

    kind: Literal["incomplete"] = "incomplete"
    sender: str
    to: str = ""
    packets: int
    # Counted from 0.
    missing: list[int]


@dataclass(frozen=True, kw_only=True)
class StorageFailure:
    """The memory file cannot be written, so messages are not being acknowledged."""

    kind: Literal["error"] = "error"
    cause: str


@dataclass(frozen=True, kw_only=True)
class Datagram:
    """Another program's frame, as a node's `send_datagram` was given it."""

    kind: Literal["datagram"] = "datagram"
    data: bytes


Event = Received | Status | Unreadable | Incomplete | StorageFailure | Attempt | Datagram
