"""What every radio is to a station: it moves packets to and from a device, and says what happened.

Nothing here needs GNU Radio. docs/extending.md shows how to add a radio.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

MAX_PACKET_BYTES = 4096

# What a modem measured, under the keys of burst_rx's metadata: `snr_db`, `freq_offset`, `mode`...
Reception = Mapping[str, Any]


@dataclass(frozen=True)
class RadioProfile:
    """What a station plans by. A radio whose settings change gives a new one."""

    # Of our own bursts.
    mode: str = "robust"
    symbol_rate: float = 9600
    # In their place, the bits a second of a modem that is not ours.
    bit_rate: float = 0
    # The longest packet that suits it.
    mtu: int = MAX_PACKET_BYTES
    # Seconds that it adds to a transmission.
    turnaround: float = 0.05
    # It shares a channel in real time, so a station gives it packets by CSMA.
    carrier_sense: bool = False
    # What it hears is a recording, whose packets need not come in order or on time.
    is_replay: bool = False
    # The modes and symbol rates at which it sends a `TunedPacket`, and that a radio like it hears.
    # With any, a station can adapt.
    speeds: tuple[tuple[str, float], ...] = ()
    # For those: the seconds of bursts that one keying may have, and whether it keys Morse.
    longest_transmission: float = 100
    sends_morse: bool = False


class TunedPacket(bytes):
    """A packet that says how to send it. In the mode "morse" it is text to key."""

    # None is the radio's own.
    mode: str | None = None
    symbol_rate: float | None = None
    # Where in the passband, in Hz. None is the centre, or any quiet place if it `may_move`.
    frequency: float | None = None
    may_move: bool = False


class RadioListener(Protocol):
    """A radio may call these from any thread. They return quickly, and raise nothing."""

    def on_packet(self, packet: bytes, reception: Reception) -> None:
        """A packet has arrived whole."""

    def on_busy(self, is_busy: bool, reception: Reception) -> None:
        """Another station has begun to transmit, or the channel is clear again."""

    def on_occupied(self, is_occupied: bool) -> None:
        """Any signal, ours or not, has come into the way or gone. Not every radio can tell."""

    def on_sent(self, packet: bytes) -> None:
        """The packet has left the air, or a modem that tells no more has taken it."""

    def on_refused(self, packet: bytes, cause: str) -> None:
        """The packet was not sent, or not all of it."""

    def on_end(self) -> None:
        """Nothing more will be heard or sent: a recording is over, or the radio has failed."""


class Radio(ABC):
    """It opens its device when it is made, so that a wrong setting raises there."""

    # It never transmits.
    listen = False

    @property
    @abstractmethod
    def profile(self) -> RadioProfile:
        """As things are now. Any thread may ask."""

    @property
    def failed(self) -> bool:
        """Whether a file that it reads or writes was cut short, or it ended on an error."""
        return False

    @abstractmethod
    def start(self, listener: RadioListener) -> None:
        """Returns at once. It may be started again after `stop`."""

    @abstractmethod
    def send(self, packet: bytes) -> None:
        """Returns at once. One `on_sent` or `on_refused` follows for each packet."""

    @abstractmethod
    def stop(self) -> None:
        """Returns with the transmitter off, and calls the listener no more."""
