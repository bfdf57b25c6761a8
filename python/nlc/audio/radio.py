"""The block."""

from pathlib import Path

from gnuradio import gr

from ..nlc_python import burst_rx, burst_tx
from ..radios.live import FileName
from ..radios.ports import Tell
from . import card
from .keying import PTT_VALUES, keying_for
from .passband import BASEBAND_RATE, SAMP_RATE, Passband
from .spectrum import SpectrumFeed
from .transmitters import CardTransmitter, FileTransmitter, Transmission, Transmitter
from .wav import WavReader, WavSource, WavWriter

# burst_rx gives a payload within so many symbols of its burst's end.
RECEIVER_DELAY_SYMBOLS = 48
# After a file's end: enough to tell that a burst was cut off, and lower `busy`.
FLUSH_SYMBOLS = 2000
# An allowance for a card's input, the filters, and making a burst.
PROCESSING_SECONDS = 0.05


def check_range(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise ValueError(f"{name} must be {lowest:g} to {highest:g}, not {value:g}")


class audio_radio(gr.hier_block2):
    """Bursts as audio inside 300 to 2,700 Hz, for a voice radio or a loudspeaker.

    Packets at `in` are sent, and those heard leave by `out`, with burst_rx's `busy` and `symbols`.
    What cannot be sent or corrected leaves by `error`, and `spectrum` has pieces of the tuned
    input, at `receive_rate`. With `wav_in` or `wav_out`, no sound card is opened and no radio is
    keyed. docs/sound-card.md has the parameters.
    """

    def __init__(
        self,
        input_device: str = "",
        output_device: str = "",
        symbol_rate: float = 1200,
        mode: str = "robust",
        center: float = 1500,
        max_freq_offset: float = 300,
        level: float = 0.5,
        lsb: bool = False,
        ptt: str = "vox",
        rigctld: str = "127.0.0.1:4532",
        lead_in: float = 0.25,
        tail: float = 0.15,
        max_transmit: float = 60,
        buffer: float = 0.16,
        wav_in: FileName = "",
        wav_out: FileName = "",
        record: FileName = "",
        listen: bool = False,
        *,
        tell: Tell | None = None,
    ) -> None:
        no_stream = gr.io_signature(0, 0, 0)
        super().__init__("nlc_audio_radio", no_stream, no_stream)
        self.symbol_rate, self.mode = symbol_rate, mode
        self.passband = Passband(symbol_rate, center, max_freq_offset, lsb)
        burst_tx.symbols(1, mode)  # It refuses an unknown mode.
        check_range("level", level, 0.001, 1)
        check_range("lead_in", lead_in, 0, 10)
        check_range("tail", tail, 0, 10)
        check_range("max_transmit", max_transmit, 1, 600)
        check_range("buffer", buffer, 0.02, 2)
        if ptt != "vox" and ptt not in PTT_VALUES:
            raise ValueError(f"ptt must be vox, {' or '.join(PTT_VALUES)}, not {ptt!r}")
        uses_card = not (wav_in or wav_out)
        if record and not uses_card:
            raise ValueError("record saves what the sound card hears, so it takes no WAV file")
        if listen and wav_out:
            raise ValueError("a radio that only listens has nothing to write to wav_out")
        recording = WavWriter(Path(record)) if record else None

        transmission = Transmission(self.passband, mode, level, lead_in, tail)
        receiving = RECEIVER_DELAY_SYMBOLS / symbol_rate + PROCESSING_SECONDS
        self.turnaround = lead_in + tail + receiving
        self.transmitter: Transmitter
        if wav_out:
            file = WavWriter(Path(wav_out))
            self.transmitter = FileTransmitter(transmission, file, max_transmit, tell)
        elif listen or wav_in:
            self.transmitter = Transmitter(tell)
        else:
            keying = keying_for(ptt, rigctld)
            playout = card.Playout(card.open_output(output_device, buffer), buffer)
            self.connect(playout, playout.sink)
            self.transmitter = CardTransmitter(transmission, playout, keying, max_transmit, tell)
            self.turnaround += self.transmitter.overhead
        self.listen = self.transmitter.listen

        self.message_port_register_hier_in("in")
        for port in "out", "error", "busy", "symbols", "spectrum":
            self.message_port_register_hier_out(port)
        self.msg_connect(self, "in", self.transmitter, "in")
        self.msg_connect(self.transmitter, "error", self, "error")
        self.file_block: card.Monitor | WavSource | None = None
        self.receive_rate: float = BASEBAND_RATE
        if wav_in:
            self.hear_file(WavReader(Path(wav_in)))
        elif uses_card:
            self.hear_card(input_device, recording)

    @property
    def unsent(self) -> int:
        return self.transmitter.unsent

    @property
    def failed(self) -> bool:
        """Whether `record` could not be written, or `wav_in` read, to its end."""
        return self.file_block is not None and self.file_block.failed

    def wait_sent(self, timeout: float | None = None) -> bool:
        """True once every packet that it was given has left, and the radio is unkeyed."""
        return self.transmitter.wait_sent(timeout)

    def hear_card(self, device: str, recording: WavWriter | None) -> None:
        source = card.open_device("input", device)
        monitor = card.Monitor(recording, self.transmitter.tell)
        self.file_block = monitor
        self.transmitter.companions.append(monitor)
        self.transmitter.watch = monitor.check_hearing
        self.connect(source, monitor)
        self.hear(source, SAMP_RATE)

    def hear_file(self, reader: WavReader) -> None:
        on_end = self.transmitter.end if self.listen else lambda: None
        source = WavSource(reader, FLUSH_SYMBOLS / self.symbol_rate, self.transmitter.tell, on_end)
        self.file_block = source
        self.transmitter.companions.append(source)
        self.hear(source, reader.format.samp_rate)

    def hear(self, source: gr.basic_block, samp_rate: float) -> None:
        tuner, self.receive_rate = self.passband.tuner(samp_rate)
        self.receiver = burst_rx(self.receive_rate, self.symbol_rate, self.passband.max_freq_offset)
        self.connect(source, *tuner, self.receiver)
        for port in "out", "error", "busy", "symbols":
            self.msg_connect(self.receiver, port, self, port)
        feed = SpectrumFeed()
        self.transmitter.companions.append(feed)
        self.connect(tuner[-1], feed)
        self.msg_connect(feed, "spectrum", self, "spectrum")
