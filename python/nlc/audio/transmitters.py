"""Turn packets into audio, for a sound card or for a file."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..nlc_python import burst_tx
from ..radios.ports import DONE, IN, SYSTEM, Packet, Tell
from ..radios.self_running import RadioBlock
from .card import Playout
from .keying import Keying
from .passband import SAMP_RATE, Passband
from .stream_block import StreamBlock
from .wav import WavWriter

POLL_SECONDS = 0.1
# A card that is this late with a transmission has stuck.
STUCK_SECONDS = 5.0
# A stream block ends with its next samples, which a stuck card never brings.
ENDING_SECONDS = 2.0


@dataclass(frozen=True)
class Transmission:
    """What is sent for each packet: a lead-in, a burst, and a silent tail."""

    passband: Passband
    mode: str
    level: float
    lead_in: float
    tail: float

    def seconds(self, packet_bytes: int) -> float:
        airtime = burst_tx.airtime(packet_bytes, self.mode, self.passband.symbol_rate)
        return self.lead_in + airtime + self.tail

    def audio(self, packet: Packet) -> np.ndarray:
        lead_in = self.passband.lead_in(self.lead_in, self.level)
        tail = np.zeros(round(self.tail * SAMP_RATE), np.float32)
        return np.concatenate([lead_in, self.passband.audio_of(self.burst(packet)), tail])

    def burst(self, packet: Packet) -> np.ndarray:
        """Made whole before the radio is keyed, so that a busy computer leaves no gap in it."""
        modulator = burst_tx(SAMP_RATE, self.passband.symbol_rate, self.level, mode=self.mode)
        samples = blocks.vector_sink_c()
        flowgraph = gr.top_block()
        flowgraph.connect(modulator, samples)
        modulator.to_basic_block()._post(IN, Packet(packet.content).pdu())
        modulator.to_basic_block()._post(SYSTEM, DONE)
        flowgraph.run()
        return np.array(samples.data(), np.complex64)


class Transmitter(RadioBlock):
    """Sends one packet at a time, until it is stopped or told to `end`. This one only listens."""

    def __init__(self, tell: Tell | None, listen: bool = True) -> None:
        super().__init__("audio_transmitter", (), listen, tell)
        self.ending = threading.Event()
        # The radio's other Python blocks. They must not be collected, and this block never is.
        self.companions: list[StreamBlock] = []
        # Called between transmissions, for a block whose own thread may have ended.
        self.watch: Callable[[], None] = lambda: None

    def send(self, packet: Packet) -> None:
        raise NotImplementedError

    def end(self) -> None:
        self.ending.set()

    def end_without_stop(self, timeout: float) -> None:
        """A transmission is cut short, so that the radio is unkeyed at once."""
        self.stopping.set()
        for block in self.companions:
            block.end()
        super().end_without_stop(timeout)
        for block in self.companions:
            block.stopped.wait(ENDING_SECONDS)

    def run(self) -> None:
        while not (self.stopping.is_set() or self.ending.is_set()):
            self.watch()
            for packet in self.take(POLL_SECONDS):
                self.finish([packet], self.failure_to_send(packet))
        self.ending.clear()

    def failure_to_send(self, packet: Packet) -> str | None:
        if self.stopping.is_set():
            return "the flowgraph has stopped"
        try:
            self.send(packet)
        except Exception as error:
            return str(error)
        return None


class TimedTransmitter(Transmitter):
    """Refuses a packet that would take more than `longest` seconds, with `overhead`."""

    def __init__(
        self, transmission: Transmission, overhead: float, longest: float, tell: Tell | None
    ) -> None:
        super().__init__(tell, listen=False)
        self.transmission, self.overhead, self.longest = transmission, overhead, longest

    def keyed_seconds(self, packet: Packet) -> float:
        return self.transmission.seconds(len(packet.content)) + self.overhead

    def check(self, packet: Packet) -> None:
        if self.keyed_seconds(packet) > self.longest:
            raise ValueError(
                f"the packet would take more than max_transmit, {self.longest:g} s; "
                "shorten it, or raise that"
            )


class CardTransmitter(TimedTransmitter):
    def __init__(
        self,
        transmission: Transmission,
        playout: Playout,
        keying: Keying,
        longest: float,
        tell: Tell | None,
    ) -> None:
        super().__init__(transmission, playout.latency + keying.seconds, longest, tell)
        self.playout, self.keying = playout, keying
        self.companions.append(playout)

    def run(self) -> None:
        try:
            super().run()
        finally:
            self.keying.close()

    def send(self, packet: Packet) -> None:
        audio = self.transmission.audio(packet)
        allowed = min(self.keyed_seconds(packet) + STUCK_SECONDS, self.longest)
        self.playout.check_running()
        try:
            self.keying.key(allowed)
            self.playout.play(audio, allowed)
        except BaseException:
            with suppress(OSError):
                self.unkey()
            raise
        self.unkey()

    def unkey(self) -> None:
        try:
            self.keying.unkey()
        except OSError as error:
            # The operator must know, whatever is done with the `error` port.
            self.tell(str(error))
            raise


class FileTransmitter(TimedTransmitter):
    """Ends when what feeds it has ended."""

    def __init__(
        self, transmission: Transmission, file: WavWriter, longest: float, tell: Tell | None
    ) -> None:
        super().__init__(transmission, 0, longest, tell)
        self.file = file

    def send(self, packet: Packet) -> None:
        self.file.write(self.transmission.audio(packet))

    def _on_notice(self, notice: object) -> None:
        if pmt.equal(notice, DONE) and not self.stopping.is_set():
            # The notice can overtake packets, and only this block's thread can bring those in.
            threading.Thread(target=self.end_once_sent, daemon=True).start()
        super()._on_notice(notice)

    def end_once_sent(self) -> None:
        if self.wait_sent():
            self.end()
