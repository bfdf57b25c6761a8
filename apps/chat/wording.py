"""The lines of the conversation. Figures come first, where no received text can imitate them."""

from gnuradio import nlc
from gnuradio.nlc.pdus import Metadata


def counted(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"


def signal(metadata: Metadata, prefix: str = "") -> list[str]:
    """Empty if the modem measures nothing."""
    figures = []
    if (snr_db := metadata.get(f"{prefix}snr_db")) is not None:
        figures.append(f"SNR {snr_db:.1f} dB")
    if (offset := metadata.get(f"{prefix}freq_offset")) is not None:
        figures.append(f"{offset:+.0f} Hz")
    return figures


def size(packet_bytes: int, packets: int) -> str:
    return f"{packet_bytes} bytes" + (f" in {packets} packets" if packets > 1 else "")


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms"


def burst_seconds(packet_bytes: int, mode: str, symbol_rate: float) -> float:
    return nlc.burst_tx.symbols(packet_bytes, mode) / symbol_rate


def reception(packet_bytes: int, metadata: Metadata, symbol_rate: float | None) -> list[str]:
    packets = metadata.get("packets", 1)
    figures = [size(packet_bytes, packets)]
    if packets == 1 and symbol_rate and "mode" in metadata:
        figures.append(milliseconds(burst_seconds(packet_bytes, metadata["mode"], symbol_rate)))
    return figures + signal(metadata)


def received(text: bytes, metadata: Metadata, symbol_rate: float | None) -> str:
    figures = reception(metadata["packet_bytes"], metadata, symbol_rate)
    if metadata["to"]:
        figures.append(f"to {metadata['to']}")
    return f"[{', '.join(figures)}] {nlc.printable(metadata['from'])}> {nlc.printable(text)}"


def unreadable(packet: bytes, metadata: Metadata, symbol_rate: float | None) -> str:
    figures = reception(len(packet), metadata, symbol_rate)
    if metadata.get("from"):
        figures.append(f"from {nlc.printable(metadata['from'])}")
    return f"[{', '.join(figures)}] unreadable: {nlc.printable(metadata['error'])}"


def addressed(status: Metadata) -> str:
    return f"#{status['id']} to {status['to']}"


def sent(text: bytes, status: Metadata, mode: str | None, symbol_rate: float | None) -> str:
    airtime = status["airtime"]
    if status["packets"] == 1 and mode and symbol_rate:
        # As the other end shows it. The station also counts the pulse's tails.
        airtime = burst_seconds(status["packet_bytes"], mode, symbol_rate)
    figures = [size(status["packet_bytes"], status["packets"]), milliseconds(airtime)]
    if status["to"]:
        figures.append(addressed(status))
    return f"[sent {len(text)} bytes as {', '.join(figures)}]"


def delivered(status: Metadata) -> str:
    figures = [f"{status['delay']:.1f} s", counted(status["tries"], "try", "tries")]
    if there := signal(status, "remote_"):
        figures.append(f"heard at {', '.join(there)}")
    return f"[delivered {addressed(status)}: {', '.join(figures)}]"


def failed(status: Metadata) -> str:
    return f"[FAILED {addressed(status)}: {nlc.printable(status['error'])}]"
