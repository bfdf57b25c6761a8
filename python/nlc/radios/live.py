"""A radio that listens, and takes a turn to send whenever packets wait."""

import os
import time
from pathlib import Path

from ..nlc_python import burst_tx
from ..recordings import Recorder
from .inner import POLL_SECONDS, Chain
from .ports import Packet, Tell
from .self_running import RadioBlock
from .receiver import MODEM_OUTPUTS, Receiver

FileName = str | os.PathLike[str]

RETRY_SECONDS = 2.0
# A turn begins this long before its first packet is due: enough to stop listening.
TURN_AHEAD_SECONDS = 0.5


def cause_of(error: Exception) -> str:
    """On one line: drivers write several."""
    return " ".join(str(error).split()) or type(error).__name__


class LiveRadio(RadioBlock):
    """A subclass gives `receive_chain`, `transmit` and `close`, and calls `prepare_receiver`."""

    # How the news names it.
    title: str
    # Seconds that it adds to a transmission, for the station.
    turnaround: float
    half_duplex = True

    def __init__(
        self, name: str, symbol_rate: float, mode: str, listen: bool, tell: Tell | None
    ) -> None:
        super().__init__(name, MODEM_OUTPUTS, listen, tell)
        # It raises for a mode or a rate that the modem lacks.
        burst_tx.airtime(1, mode, symbol_rate)
        self.symbol_rate, self.mode = symbol_rate, mode
        self.is_lost = False
        self.next_try = 0.0

    def prepare_receiver(
        self, rate: float, max_freq_offset: float, record: FileName | None, freq: float | None
    ) -> None:
        self.receive_rate = rate
        self.receiver = Receiver(self, rate, self.symbol_rate, max_freq_offset)
        if record:
            self.receiver.recorder = Recorder(Path(record), rate, freq, "gr-nlc", self.tell)

    def receive_chain(self) -> Chain:
        """Opens the device if need be. The last block gives the channel at 0 Hz."""
        raise NotImplementedError

    def transmit(self, packets: list[Packet]) -> None:
        """Opens the device if need be, and returns once the last burst has left the air."""
        raise NotImplementedError

    def close(self) -> None:
        """Lets go of the device."""
        raise NotImplementedError

    def seconds_until(self, packet: Packet) -> float:
        """Until it is to be sent; less than 0 if it is too late."""
        return 0

    @property
    def failed(self) -> bool:
        """Whether the recording was cut short."""
        return bool(self.receiver.recorder and self.receiver.recorder.failed)

    def set_mode(self, mode: str) -> None:
        try:
            burst_tx.airtime(1, mode)
            self.mode = mode
        except ValueError as error:
            self.tell(str(error))

    def check(self, packet: Packet) -> None:
        self.airtime_of(packet)

    def airtime_of(self, packet: Packet) -> float:
        return burst_tx.airtime(len(packet.content), self.mode, self.symbol_rate)

    def run(self) -> None:
        held: list[Packet] = []
        self.next_try = 0
        try:
            while not self.stopping.is_set():
                self.keep_listening()
                held += self.take(POLL_SECONDS)
                while turn := self.next_turn(held):
                    self.take_turn(turn)
                    held += self.take(0)
        finally:
            self.stop_listening()
            self.close()
            self.finish(held, "the flowgraph was stopped")

    def next_turn(self, held: list[Packet]) -> list[Packet]:
        """Moves the packets that are due out of `held`, from its front."""
        turn = []
        while held and not self.stopping.is_set():
            try:
                seconds = self.seconds_until(held[0])
            except Exception as error:
                self.finish([held.pop(0)], cause_of(error))
                continue
            if seconds > TURN_AHEAD_SECONDS:
                break
            if seconds < 0:
                self.finish([held.pop(0)], f"its tx_time passed {-seconds:.3f} s ago")
            else:
                turn.append(held.pop(0))
        return turn

    def take_turn(self, packets: list[Packet]) -> None:
        failure = None
        try:
            if self.half_duplex:
                self.stop_listening()
            self.transmit(packets)
        except Exception as error:
            failure = cause_of(error)
            if self.half_duplex:
                self.close()
        self.finish(packets, failure)

    def keep_listening(self) -> None:
        try:
            if self.receiver.inner:
                self.check_samples()
            elif time.monotonic() >= self.next_try:
                self.receiver.start(self.receive_chain())
        except Exception as error:
            self.lose(cause_of(error))

    def check_samples(self) -> None:
        self.receiver.poll()
        if self.receiver.watch.has_stalled:
            raise RuntimeError("it gives no samples")
        if self.is_lost and self.receiver.watch.samples > 0:
            self.is_lost = False
            self.tell(f"{self.title} is back")

    def stop_listening(self) -> None:
        self.receiver.stop()

    def lose(self, cause: str) -> None:
        self.stop_listening()
        self.close()
        self.next_try = time.monotonic() + RETRY_SECONDS
        if not self.is_lost:
            self.is_lost = True
            self.tell(f"lost {self.title}, and will try it every {RETRY_SECONDS:g} s: {cause}")
