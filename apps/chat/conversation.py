"""Turns lines into packets and packets into lines, and shows and logs both."""

import argparse
import sys
from typing import Any

from gnuradio import nlc

from . import packet
from .log import Log


def show(line: str) -> None:
    # One write, because lines come from two threads.
    encoding = sys.stdout.encoding
    sys.stdout.write(line.encode(encoding, "backslashreplace").decode(encoding) + "\n")
    sys.stdout.flush()


class Conversation:
    def __init__(self, options: argparse.Namespace) -> None:
        self.callsign = options.callsign
        self.model = options.model
        self.mode = options.mode
        self.symbol_rate = options.symbol_rate
        # A wrong model should stop the program before it opens a radio.
        nlc.encode("", self.model)
        self.log = Log(options.log) if options.log else None

    def close(self) -> None:
        if self.log:
            self.log.close()

    def compose(self, text: bytes) -> bytes:
        """Raises ValueError if the text is too long for one burst."""
        outgoing = packet.pack(self.callsign, nlc.encode(text, self.model))
        nlc.burst_tx.symbols(len(outgoing))
        return outgoing

    def show_sent(self, text: bytes, outgoing: bytes) -> None:
        show(f"[sent {len(text)} bytes as {self.cost(outgoing, self.mode)}]")
        if self.log:
            self.log.add(self.callsign, text)

    def show_received(self, incoming: bytes, metadata: dict[str, Any]) -> None:
        figures = (
            f"{self.cost(incoming, metadata['mode'])}, SNR {metadata['snr_db']:.1f} dB, "
            f"{metadata['freq_offset']:+.0f} Hz"
        )
        try:
            callsign, frame = packet.unpack(incoming)
            text = nlc.decode_bytes(frame, self.model)
        except ValueError as error:
            show(f"[{figures}] unreadable: {nlc.printable(str(error))}")
            return
        # The figures come first, where no received text can imitate them.
        show(f"[{figures}] {callsign}> {nlc.printable(text)}")
        if self.log:
            self.log.add(callsign, text, metadata["snr_db"])

    def cost(self, payload: bytes, mode: str) -> str:
        airtime = nlc.burst_tx.symbols(len(payload), mode) / self.symbol_rate
        return f"{len(payload)} bytes, {airtime * 1000:.0f} ms"
