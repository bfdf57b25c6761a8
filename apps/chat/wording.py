"""The lines of the conversation. Figures come first, where no received text can imitate them."""

import re

from nlc_core import Incomplete, Received, Status, Unreadable, printable, symbol_count
from nlc_core.radio import RadioProfile, Reception
from nlc_core.wording import missing_fragments

from .station import Heard
from .view import Message

# Before each further line of a message, so that none can pass for a heading.
CONTINUATION = "\n      | "
# Within this a station is on our frequency.
MISTUNING_HZ = 300


def counted(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"


def signal(snr_db: float | None, freq_offset: float | None) -> list[str]:
    """Empty if the modem measures nothing."""
    figures = []
    if snr_db is not None:
        figures.append(f"SNR {snr_db:.1f} dB")
    if freq_offset is not None:
        figures.append(f"{freq_offset:+.0f} Hz")
    return figures


def size(packet_bytes: int, packets: int) -> str:
    return f"{packet_bytes} bytes" + (f" in {packets} packets" if packets > 1 else "")


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms"


def burst_seconds(packet_bytes: int, mode: str, symbol_rate: float) -> float:
    return symbol_count(packet_bytes, mode) / symbol_rate


def is_elsewhere_in_passband(heard: Reception, has_other_rate: bool) -> bool:
    """At baseband a burst's frequency is its offset, which is shown anyway."""
    offset = heard.get("freq_offset", 0)
    is_audio = heard.get("frequency", offset) != offset
    return is_audio and (has_other_rate or abs(offset) > MISTUNING_HZ)


def figures_of(packet_bytes: int, packets: int, heard: Reception, own: RadioProfile) -> list[str]:
    figures = [size(packet_bytes, packets)]
    symbol_rate = heard.get("symbol_rate", own.symbol_rate)
    if packets == 1 and "mode" in heard:
        figures.append(milliseconds(burst_seconds(packet_bytes, heard["mode"], symbol_rate)))
    if symbol_rate != own.symbol_rate:
        figures.append(f"{symbol_rate:g} baud")
    if is_elsewhere_in_passband(heard, symbol_rate != own.symbol_rate):
        figures.append(f"at {heard['frequency']:.0f} Hz")
    return figures + signal(heard.get("snr_db"), heard.get("freq_offset"))


def body(text: bytes, with_line_breaks: bool) -> str:
    lines = re.split(rb"\r?\n", text) if with_line_breaks else [text]
    return CONTINUATION.join(map(printable, lines))


def received(event: Received, sender: str, heard: Reception, own: RadioProfile) -> str:
    """What stands before the text."""
    figures = figures_of(event.packet_bytes, event.packets, heard, own)
    if event.to:
        figures.append(f"to {event.to}")
    return f"[{', '.join(figures)}] {printable(sender)}> "


def unreadable(event: Unreadable, heard: Heard, own: RadioProfile) -> str:
    figures = figures_of(len(heard.packet), 1, heard.reception, own)
    if sender := event.sender or heard.reception.get("from"):
        figures.append(f"from {printable(sender)}")
    return f"[{', '.join(figures)}] unreadable: {printable(event.cause)}"


def incomplete(event: Incomplete) -> str:
    figures = [f"{event.packets - len(event.missing)} of {event.packets} packets"]
    figures.append(f"from {printable(event.sender)}")
    if event.to:
        figures.append(f"to {event.to}")
    return f"[{', '.join(figures)}] incomplete: {missing_fragments(event.missing)}"


def addressed(message: Message) -> str:
    return f"#{message.number} to {message.to}"


def sent(message: Message, status: Status, own: RadioProfile) -> str:
    seconds = status.airtime
    if status.packets == 1 and not own.bit_rate:
        # As the other end shows it. The node also counts the pulse's tails.
        seconds = burst_seconds(status.packet_bytes, own.mode, own.symbol_rate)
    figures = [size(status.packet_bytes, status.packets), milliseconds(seconds)]
    if message.to:
        figures.append(addressed(message))
    return f"[sent {len(message.text)} bytes as {', '.join(figures)}]"


def delivered(message: Message, status: Status) -> str:
    figures = [f"{status.delay:.1f} s", counted(status.tries, "try", "tries")]
    if there := signal(status.remote_snr_db, status.remote_freq_offset):
        figures.append(f"heard at {', '.join(there)}")
    return f"[delivered {addressed(message)}: {', '.join(figures)}]"


def failed(message: Message, status: Status) -> str:
    return f"[FAILED {addressed(message)}: {printable(status.cause)}]"
