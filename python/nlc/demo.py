"""Sends each line of a file through a simulated radio link: with NLC on the burst modem, and
beside that on GNU Radio's stock GMSK chain, with NLC and as plain text. With no arguments, it
first shows two stations choosing their speed as their path fades."""

import argparse
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from threading import Thread

import pmt
from gnuradio import blocks, channels, gr, nlc
from gnuradio.nlc.gmsk import OVERHEAD_BYTES
from gnuradio.nlc.paths import PATHS, SWEEP_HZ
from nlc_core import fading_demo

SAMPLES_PER_SYMBOL = 4
UNIT_POWER_AMPLITUDE = 1.25
# Pushes the last burst through the channel's blocks.
PAD_SAMPLES = 64
STORE_PORT = pmt.intern("store")
# The stock receiver starts to lose packets at about 16 dB.
DEFAULT_SNR_DB = 20.0


@dataclass(frozen=True)
class Channel:
    path: str
    snr_db: float
    symbol_rate: float

    @property
    def samp_rate(self) -> float:
        return SAMPLES_PER_SYMBOL * self.symbol_rate

    def chain(self) -> list[gr.basic_block]:
        noise = math.sqrt(SAMPLES_PER_SYMBOL / 10 ** (self.snr_db / 10))
        path = [] if self.path == "still" else [nlc.radio_path(self.samp_rate, self.path)]
        return [*path, channels.channel_model(noise_voltage=noise, noise_seed=1)]


class BurstModem:
    def __init__(self, channel: Channel, lines: int, mode: str) -> None:
        self.transmitter = nlc.burst_tx(
            channel.samp_rate,
            channel.symbol_rate,
            UNIT_POWER_AMPLITUDE,
            pad_after=PAD_SAMPLES,
            max_backlog=lines,
            mode=mode,
        )
        sweep = SWEEP_HZ if PATHS[channel.path].drift_hz_per_s else 0
        self.receiver = nlc.burst_rx(
            channel.samp_rate, channel.symbol_rate, sweep + channel.symbol_rate / 10
        )

    def payload_bytes(self) -> int:
        return int(self.transmitter.bytes_in())

    def symbols(self) -> float:
        samples = self.transmitter.nitems_written(0) - PAD_SAMPLES * self.transmitter.messages()
        return float(samples / SAMPLES_PER_SYMBOL)


class StockModem:
    def __init__(self, lines: int) -> None:
        self.transmitter = nlc.gmsk_tx(SAMPLES_PER_SYMBOL, max_backlog=lines)
        self.receiver = nlc.gmsk_rx(SAMPLES_PER_SYMBOL)

    def payload_bytes(self) -> int:
        return int(self.transmitter.packets.bytes_in())

    def symbols(self) -> float:
        packets = self.transmitter.packets.messages()
        return float(8 * (self.payload_bytes() + packets * OVERHEAD_BYTES))


Modem = BurstModem | StockModem


class Link(gr.top_block):
    """File, encoder, modulator, channel, demodulator, decoder. With no model, plain text."""

    def __init__(self, path: Path, model: str | None, modem: Modem, channel: Channel) -> None:
        super().__init__("NLC demo")
        source = nlc.text_source(path)
        self.transmitter, receiver = modem.transmitter, modem.receiver
        self.received = blocks.message_debug()
        self.chain = channel.chain()
        self.connect(self.transmitter, *self.chain, receiver)
        self.msg_connect(self.transmitter, "error", nlc.text_sink(), "in")
        if model is None:
            self.msg_connect(source, "out", self.transmitter, "in")
            self.msg_connect(receiver, "out", self.received, "store")
        else:
            encoder, decoder = nlc.encoder(model), nlc.decoder(model)
            self.msg_connect(source, "out", encoder, "in")
            self.msg_connect(encoder, "out", self.transmitter, "in")
            self.msg_connect(receiver, "out", decoder, "in")
            self.msg_connect(decoder, "out", self.received, "store")

    def arrivals(self) -> Iterator[pmt.pmt_base]:
        """Runs the flowgraph, and yields each message as it arrives."""
        self.start()
        waiter = Thread(target=self.wait)
        waiter.start()
        shown, running = 0, True
        try:
            while running:
                waiter.join(0.05)
                running = waiter.is_alive()
                while shown < self.received.num_messages():
                    yield self.received.get_message(shown)
                    shown += 1
        finally:
            self.stop()
            waiter.join()
        # GNU Radio's sink can end with a last message still in its queue.
        while self.received.nmsgs(STORE_PORT):
            yield self.received.delete_head_nowait(STORE_PORT)


def send(link: Link, lines: list[bytes], show: bool) -> int:
    """Counts a message as delivered only if it is exactly one of the lines still awaited."""
    delivered, awaited = 0, 0
    for message in link.arrivals():
        text, metadata = (
            bytes(pmt.u8vector_elements(pmt.cdr(message))),
            pmt.to_python(pmt.car(message)),
        )
        try:
            place = lines.index(text, awaited)
        except ValueError:
            print(f"    damaged  {nlc.printable(text)}")
            continue
        if show:
            show_lost(lines[awaited:place])
            print(f"{len(text):>4} > {metadata['nlc_frame_bytes']:>4}  {nlc.printable(text)}")
        awaited = place + 1
        delivered += 1
    if show:
        show_lost(lines[awaited:])
    return delivered


def show_lost(lines: list[bytes]) -> None:
    for line in lines:
        print(f"       lost  {nlc.printable(line)}")


def run(path: Path, model: str, mode: str, channel: Channel) -> None:
    lines = [line.encode() for line in nlc.read_lines(path)]
    if not lines:
        raise nlc.InputError(f"{nlc.printable(str(path))} has no text to send")

    def row(name: str, coded_by: str | None, modem: Modem) -> str:
        link = Link(path, coded_by, modem, channel)
        is_shown = isinstance(modem, BurstModem)
        if is_shown:
            print(
                f"encoder ({nlc.printable(Path(model).stem or nlc.DEFAULT_MODEL)}) > {mode} bursts"
                f" > {channel.path} path, Es/N0 {channel.snr_db:g} dB > receiver > decoder\n"
            )
            print("text > frame (bytes), and what arrived")
        delivered = send(link, lines, is_shown)
        return (
            f"{name:<24}{modem.payload_bytes():>8}{modem.symbols():>10.0f}"
            f"{modem.symbols() / channel.symbol_rate:>10.1f} s"
            f"{delivered:>11}{len(lines) - delivered:>7}"
        )

    rows = [
        row(f"NLC, {mode} bursts", model, BurstModem(channel, len(lines), mode)),
        row("plain text, stock GMSK", None, StockModem(len(lines))),
        row("NLC, stock GMSK", model, StockModem(len(lines))),
    ]
    print(f"\n{len(lines)} lines at {channel.symbol_rate:g} symbols a second")
    print(f"{'':<24}{'bytes':>8}{'symbols':>10}{'airtime':>12}{'delivered':>11}{'lost':>7}")
    print(*rows, sep="\n")


def main() -> int:
    sample = Path(nlc.data_folder()) / "examples" / "sample.txt"
    parser = argparse.ArgumentParser(prog="gr-nlc demo", description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default=sample, help="a message a line")
    parser.add_argument("--model", default="world", help="default: world")
    parser.add_argument("--channel", choices=PATHS, default="still", help="default: still")
    parser.add_argument(
        "--mode", choices=nlc.mode_names(), default="robust", help="default: robust"
    )
    parser.add_argument(
        "--snr",
        type=float,
        default=DEFAULT_SNR_DB,
        help="Es/N0 in dB; default: %(default)g, which the stock chain needs. Try 0.",
    )
    parser.add_argument(
        "--symbol-rate", "--bit-rate", type=float, help="default: one that suits the channel"
    )
    arguments = parser.parse_args()
    gr.logging().set_default_level(gr.log_levels.warn)
    symbol_rate = arguments.symbol_rate
    if symbol_rate is None:
        symbol_rate = PATHS[arguments.channel].symbol_rate
    if not (0 < symbol_rate < math.inf and -30 <= arguments.snr <= 200):
        parser.error("--symbol-rate (--bit-rate) must be above 0, and --snr from -30 to 200")
    try:
        if not sys.argv[1:]:
            for line in fading_demo.report(" ".join(nlc.read_lines(sample))):
                print(line, flush=True)
            print()
        channel = Channel(arguments.channel, arguments.snr, symbol_rate)
        run(arguments.file, arguments.model, arguments.mode, channel)
    except nlc.Error as error:
        print(f"gr-nlc demo: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
