"""The lines of the conversation. Figures come first, where no received text can imitate them."""

import re

from nlc_core import Attempt, Incomplete, Received, Status, Unreadable, printable, symbol_count
from nlc_core.radio import RadioProfile, Reception
from nlc_core.wording import missing_fragments, speed_of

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


def waveform(heard: Reception) -> list[str]:
    """At baseband a burst's frequency is its offset, which is shown anyway."""
    figures = [speed_of(heard.get("mode"), heard.get("symbol_rate"))]
    offset = heard.get("freq_offset", 0)
    if heard.get("frequency", offset) != offset and abs(offset) > MISTUNING_HZ:
        figures.append(f"at {heard['frequency']:.0f} Hz")
    return list(filter(None, figures))


def figures_of(packet_bytes: int, packets: int, heard: Reception, in_detail: bool) -> list[str]:
    figures = [size(packet_bytes, packets)]
    if packets == 1 and "mode" in heard:
        seconds = burst_seconds(packet_bytes, heard["mode"], heard["symbol_rate"])
        figures.append(milliseconds(seconds))
    if in_detail:
        figures += waveform(heard)
    return figures + signal(heard.get("snr_db"), heard.get("freq_offset"))


def body(text: bytes, with_line_breaks: bool) -> str:
    lines = re.split(rb"\r?\n", text) if with_line_breaks else [text]
    return CONTINUATION.join(map(printable, lines))


def received(event: Received, sender: str, heard: Reception, in_detail: bool) -> str:
    """What stands before the text."""
    figures = figures_of(event.packet_bytes, event.packets, heard, in_detail)
    if event.to:
        figures.append(f"to {event.to}")
    return f"[{', '.join(figures)}] {printable(sender)}> "


def unreadable(event: Unreadable, heard: Heard, in_detail: bool) -> str:
    figures = figures_of(len(heard.packet), 1, heard.reception, in_detail)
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


def sent(message: Message, status: Status, own: RadioProfile, in_detail: bool) -> str:
    seconds = status.airtime
    # One that link adaptation sends may share its burst.
    if status.packets == 1 and not (own.bit_rate or (message.to and status.mode)):
        # As the other end shows it. The node also counts the pulse's tails.
        mode, symbol_rate = status.mode or own.mode, status.symbol_rate or own.symbol_rate
        seconds = burst_seconds(status.packet_bytes, mode, symbol_rate)
    figures = [size(status.packet_bytes, status.packets), milliseconds(seconds)]
    if in_detail and status.mode:
        figures.append(speed_of(status.mode, status.symbol_rate))
    if message.to:
        figures.append(addressed(message))
    return f"[sent {len(message.text)} bytes as {', '.join(figures)}]"


def attempt(message: Message, event: Attempt) -> str:
    figures = [f"try {event.tries}", speed_of(event.mode, event.symbol_rate)]
    if event.done:
        figures.append(f"{event.done:.0%} has arrived")
    doing = "repeating" if event.is_repeat else "sending"
    return f"[{doing} {addressed(message)}: {', '.join(filter(None, figures))}]"


def delivered(message: Message, status: Status) -> str:
    figures = [f"{status.delay:.1f} s", counted(status.tries, "try", "tries")]
    if there := signal(status.remote_snr_db, status.remote_freq_offset):
        figures.append(f"heard at {', '.join(there)}")
    return f"[delivered {addressed(message)}: {', '.join(figures)}]"


def failed(message: Message, status: Status) -> str:
    return f"[FAILED {addressed(message)}: {printable(status.cause)}]"
