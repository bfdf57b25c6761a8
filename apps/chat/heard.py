"""Who is on the air, as far as the node's events tell."""

from dataclasses import dataclass

from nlc_core import Event, printable
from nlc_core.radio import Reception
from nlc_core.wording import speed_of

MAX_STATIONS = 100


@dataclass
class Contact:
    time: float
    # How we last heard it, and how it last heard us.
    snr_db: float | None = None
    remote_snr_db: float | None = None
    speed: str = ""


def age(seconds: float) -> str:
    for unit, name in (86400, "d"), (3600, "h"), (60, "min"):
        if seconds >= 2 * unit:
            return f"{seconds // unit:.0f} {name}"
    return f"{seconds:.0f} s"


def row(callsign: str, contact: Contact, now: float) -> str:
    ways = ("here", contact.snr_db), ("there", contact.remote_snr_db)
    figures = [f"{age(now - contact.time)} ago"]
    figures += [f"SNR {end} {snr_db:.1f} dB" for end, snr_db in ways if snr_db is not None]
    return f"{printable(callsign):10} {', '.join(filter(None, [*figures, contact.speed]))}"


class StationsHeard:
    def __init__(self) -> None:
        # The latest last.
        self.contacts: dict[str, Contact] = {}

    def note(self, event: Event, reception: Reception, now: float) -> None:
        """`reception` is of the packet that brought the event about."""
        if event.kind == "received" or event.kind == "unreadable":
            self.update(event.sender or reception.get("from", ""), reception, now)
        elif event.kind == "status" and event.state == "delivered":
            self.update(event.to, reception, now)
            if event.remote_snr_db is not None:
                self.contacts[event.to].remote_snr_db = event.remote_snr_db

    def update(self, callsign: str, reception: Reception, now: float) -> None:
        if not callsign:
            return
        contact = self.contacts[callsign] = self.contacts.pop(callsign, Contact(now))
        contact.time, contact.snr_db = now, reception.get("snr_db")
        contact.speed = speed_of(reception.get("mode"), reception.get("symbol_rate"))
        if len(self.contacts) > MAX_STATIONS:
            del self.contacts[next(iter(self.contacts))]

    def rows(self, now: float) -> list[str]:
        """The latest first."""
        return [row(*entry, now) for entry in reversed(self.contacts.items())]
