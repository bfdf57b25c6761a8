"""A radio that listens, and takes a turn to send whenever packets wait."""

import time
from abc import abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from nlc_core import airtime, mode_names, modulate, morse_envelope, morse_seconds
from nlc_core.radio import RadioProfile
from nlc_core.threaded_radio import FileName, Tell, ThreadedRadio, cause_of

from ..recordings import Recorder
from .receiver import ChannelReceiver

POLL_SECONDS = 0.1
RETRY_SECONDS = 2.0
# A turn begins this long before its first packet is due: enough to stop listening.
TURN_AHEAD_SECONDS = 0.5
# A station's packets come one by one. Those that follow within this time share a turn.
GATHER_SECONDS, MAX_GATHERED = 0.025, 64
# A packet in this mode is text, to be keyed on a carrier in the middle of the channel.
MORSE = "morse"
AMPLITUDE = 0.8
USUAL_PACKET_BYTES = 128


class LostForGood(Exception):
    """The device has gone, and its driver cannot open it again."""


class Waveform(NamedTuple):
    symbol_rate: float
    mode: str


class LiveRadio(ThreadedRadio):
    """A subclass gives the abstract methods, and calls `prepare_receiver` when it is made."""

    # Seconds that it adds to a transmission, for the station.
    turnaround: float
    half_duplex = True
    # No packet joins a turn that has this many seconds of bursts.
    full_turn: float = 100

    def __init__(
        self, title: str, symbol_rate: float, mode: str, listen: bool, tell: Tell | None
    ) -> None:
        super().__init__(title, listen, tell)
        # It raises for a mode or a rate that the modem lacks.
        airtime(1, mode, symbol_rate)
        self.symbol_rate, self.mode = symbol_rate, mode
        self.is_listening = self.is_lost = self.is_lost_for_good = False
        self.next_try = 0.0

    def prepare_receiver(
        self,
        rate: float,
        max_freq_offset: float,
        more_rates: Sequence[float] | None,
        record: FileName | None,
        freq: float | None,
    ) -> None:
        self.receive_rate = rate
        self.receiver = ChannelReceiver(self, rate, self.symbol_rate, max_freq_offset, more_rates)
        if record:
            self.receiver.recorder = Recorder(Path(record), rate, freq, "gr-nlc", self.tell)

    @abstractmethod
    def begin_listening(self) -> None:
        """Opens the device if need be, and has another thread feed `receiver`."""

    @abstractmethod
    def is_hearing(self) -> bool:
        """Whether samples have come. It is asked at each poll, and raises if they have ceased."""

    @abstractmethod
    def end_listening(self) -> None:
        """Returns once `receiver` is fed no more."""

    @abstractmethod
    def transmit(self, packets: list[bytes]) -> None:
        """Opens the device if need be, and returns once the last burst has left the air."""

    @abstractmethod
    def close(self) -> None:
        """Lets go of the device."""

    def seconds_until(self, packet: bytes) -> float:
        """Until it is to be sent; less than 0 if it is too late."""
        return 0

    @property
    def profile(self) -> RadioProfile:
        rates = [rate for rate in self.receiver.rates if rate <= self.symbol_rate]
        return RadioProfile(
            self.mode,
            self.symbol_rate,
            turnaround=self.turnaround,
            carrier_sense=True,
            speeds=tuple((mode, rate) for mode in mode_names() for rate in rates),
            longest_transmission=max(self.full_turn, self.airtime_of(bytes(USUAL_PACKET_BYTES))),
            sends_morse=True,
        )

    @property
    def failed(self) -> bool:
        recorder = self.receiver.recorder
        return super().failed or self.is_lost_for_good or bool(recorder and recorder.failed)

    def set_mode(self, mode: str) -> None:
        try:
            airtime(1, mode)
        except ValueError as error:
            self.tell(str(error))
            return
        self.mode = mode
        self.profile_changed()

    def airtime_of(self, packet: bytes) -> float:
        waveform = self.waveform_of(packet)
        if waveform.mode == MORSE:
            return morse_seconds(packet)
        return airtime(len(packet), waveform.mode, waveform.symbol_rate)

    def samples_of(self, packet: bytes, rate: float, amplitude: float = AMPLITUDE) -> np.ndarray:
        waveform = self.waveform_of(packet)
        if waveform.mode == MORSE:
            return (amplitude * morse_envelope(packet, rate)).astype(np.complex64)
        return modulate(packet, rate, waveform.symbol_rate, waveform.mode, amplitude)

    def waveform_of(self, packet: bytes) -> Waveform:
        """A station may choose one for each packet."""
        symbol_rate, mode = getattr(packet, "symbol_rate", None), getattr(packet, "mode", None)
        return Waveform(symbol_rate or self.symbol_rate, mode or self.mode)

    def check(self, packet: bytes) -> None:
        super().check(packet)
        self.airtime_of(packet)
        if self.waveform_of(packet).symbol_rate > self.symbol_rate:
            raise ValueError("the packet asks for a wider signal than the radio's symbol_rate")

    def run(self) -> None:
        self.next_try = 0
        try:
            try:
                self.serve()
            finally:
                self.stop_listening()
        except LostForGood as error:
            self.is_lost_for_good = True
            self.tell(f"lost {self.title}: {error}")
        finally:
            self.close()

    def serve(self) -> None:
        held: list[bytes] = []
        while not self.stopping.is_set():
            self.keep_listening()
            held += self.gather()
            while turn := self.next_turn(held):
                self.take_turn(turn)
                held += self.take(0)

    def gather(self) -> list[bytes]:
        packets = self.take(POLL_SECONDS)
        while 0 < len(packets) < MAX_GATHERED and (more := self.take(GATHER_SECONDS)):
            packets += more
        return packets

    def next_turn(self, held: list[bytes]) -> list[bytes]:
        """Moves the packets that are due out of `held`, from its front."""
        turn: list[bytes] = []
        length = 0.0
        while held and length < self.full_turn and not self.stopping.is_set():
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
                length += self.airtime_of(turn[-1])
        return turn

    def take_turn(self, packets: list[bytes]) -> None:
        failure = None
        try:
            if self.half_duplex:
                self.stop_listening()
            self.transmit(packets)
        except LostForGood:
            raise
        except Exception as error:
            failure = cause_of(error)
            if self.half_duplex:
                self.close()
        self.finish(packets, failure)

    def keep_listening(self) -> None:
        try:
            if not self.is_listening:
                if time.monotonic() >= self.next_try:
                    self.begin_listening()
                    self.is_listening = True
            elif self.is_hearing() and self.is_lost:
                self.is_lost = False
                self.tell(f"{self.title} is back")
        except Exception as error:
            self.lose(cause_of(error))

    def stop_listening(self) -> None:
        if self.is_listening:
            self.is_listening = False
            try:
                self.end_listening()
            finally:
                self.receiver.pause()

    def lose(self, cause: str) -> None:
        self.stop_listening()
        self.close()
        self.next_try = time.monotonic() + RETRY_SECONDS
        if not self.is_lost:
            self.is_lost = True
            self.tell(f"lost {self.title}, and will try it every {RETRY_SECONDS:g} s: {cause}")
