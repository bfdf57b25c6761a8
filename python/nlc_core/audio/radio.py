"""A sound card with a voice radio or a loudspeaker, or WAV files in its place."""

import atexit
import bisect
import math
import os
import threading
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack

from .._native import Passband, airtime, audio_speeds
from ..radio import MAX_PACKET_BYTES, RadioListener, RadioProfile
from ..threaded_radio import FileName, Tell, ThreadedRadio, cause_of
from ..wav.reader import AudioReader
from ..wav.writer import open_writer
from .capture import Capture
from .hearing import CardHearing, FileHearing, Hearing
from .keying import PTT_VALUES, keying_for
from .meter import Level
from .playout import Playout
from .spectrum import SPECTRUM_RATE
from .transmission import MORSE, Burst, Tone, Transmission, Waveform
from .transmitters import CardTransmitter, FileTransmitter, Transmitter

POLL_SECONDS = 0.05
# A station's packets come one by one. Those that follow within this time share a keying.
GATHER_SECONDS = 0.025
# The receiver gives a packet within so many symbols of its burst's end.
RECEIVER_DELAY_SYMBOLS = 48
# An allowance for a card's input, the filters, and making a burst.
PROCESSING_SECONDS = 0.05
# Without `max_transmit`: enough for a call at the slowest rate, with the longest call signs.
USUAL_BURST_SECONDS = 100
# Below the first, a fragment is mostly header. The second is a station's default.
LEAST_MTU, STATION_MTU = 32, 128
# Packets that have been cut must still fit if the card's latency grows a little.
MTU_SHARE = 0.98
MAX_TUNE_SECONDS = 60
SPEEDS = tuple(audio_speeds())


def check_range(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise ValueError(f"{name} must be {lowest:g} to {highest:g}, not {value:g}")


class AudioRadio(ThreadedRadio):
    """Bursts as audio inside 300 to 2,700 Hz. docs/sound-card.md has the parameters.

    With `wav_in` or `wav_out`, no sound card is opened and no radio is keyed.
    """

    # Of the pieces for `spectrum_watchers`, and of a reception's `sample`.
    receive_rate = SPECTRUM_RATE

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
        max_transmit: float | None = None,
        buffer: float = 0.16,
        wav_in: FileName = "",
        wav_out: FileName = "",
        record: FileName = "",
        listen: bool = False,
        *,
        tell: Tell | None = None,
    ) -> None:
        uses_card = not (wav_in or wav_out)
        title = "the sound card" if uses_card else "the WAV radio"
        super().__init__(title, listen or bool(wav_in and not wav_out), tell)
        self.passband = Passband(symbol_rate, center, max_freq_offset, lsb)
        airtime(1, mode)  # It refuses an unknown mode.
        check_range("level", level, 0.001, 1)
        check_range("lead_in", lead_in, 0, 10)
        check_range("tail", tail, 0, 10)
        check_range("buffer", buffer, 0.02, 2)
        if max_transmit is not None:
            check_range("max_transmit", max_transmit, 1, 600)
        if ptt != "vox" and ptt not in PTT_VALUES:
            raise ValueError(f"ptt must be vox, {' or '.join(PTT_VALUES)}, not {ptt!r}")
        if record and not uses_card:
            raise ValueError("record saves what the sound card hears, so it takes no WAV file")
        if listen and wav_out:
            raise ValueError("a radio that only listens has nothing to write to wav_out")
        self.symbol_rate, self.mode, self.level = symbol_rate, mode, level
        self.transmission = Transmission(lead_in, tail, lsb)
        # They get each reading of a card's input, with a level for each channel.
        self.level_watchers: list[Callable[[list[Level]], None]] = []
        self._given_max_transmit = max_transmit
        self._tone = Tone(center, 0, is_over=True)
        self._output: Transmitter | None = None
        self._input: Hearing | None = None
        if wav_out:
            file = open_writer(os.fspath(wav_out))
            self._output = FileTransmitter(self.transmission, level, self.stopping, file)
        if wav_in:
            self._input = FileHearing(self, self.passband, AudioReader(os.fspath(wav_in)))
        if uses_card:
            self._open_card(input_device, output_device, buffer, ptt, rigctld, record)

    @property
    def profile(self) -> RadioProfile:
        is_live, longest = isinstance(self._input, CardHearing), self._longest_bursts()
        fitting = bisect.bisect(range(1, MAX_PACKET_BYTES + 1), longest, key=self._airtime)
        return RadioProfile(
            self.mode,
            self.symbol_rate,
            mtu=max(fitting, LEAST_MTU),
            turnaround=self.turnaround,
            carrier_sense=is_live,
            is_replay=isinstance(self._input, FileHearing),
            speeds=SPEEDS if is_live else (),
            longest_transmission=longest,
            sends_morse=is_live,
        )

    @property
    def turnaround(self) -> float:
        receiving = RECEIVER_DELAY_SYMBOLS / self.symbol_rate + PROCESSING_SECONDS
        sending = self._output.overhead + self._output.keying_seconds if self._output else 0
        return self.transmission.seconds([]) + sending + receiving

    @property
    def max_transmit(self) -> float:
        """As given, or else also enough for a station's usual packet at this rate."""
        bursts = max(USUAL_BURST_SECONDS, self._airtime(STATION_MTU))
        return self._given_max_transmit or math.ceil((bursts + self._around_bursts()) / MTU_SHARE)

    @property
    def input_levels(self) -> list[Level]:
        """Of each channel of a card's input. Empty while there is none."""
        return self._input.meter.levels if isinstance(self._input, CardHearing) else []

    @property
    def is_tuning(self) -> bool:
        return not self._tone.is_over

    @property
    def has_heard_all(self) -> bool:
        """Whether `wav_in` has been heard to its end."""
        return bool(self._input and self._input.is_over)

    @property
    def failed(self) -> bool:
        return super().failed or bool(self._input and self._input.failed)

    def start(self, listener: RadioListener) -> None:
        super().start(listener)
        # A program that left with a thread inside the modem would abort.
        atexit.register(self.stop)

    def stop(self) -> None:
        atexit.unregister(self.stop)
        super().stop()

    def set_level(self, level: float) -> None:
        """Also for what is being sent. Raises ValueError."""
        check_range("level", level, 0.001, 1)
        self.level = level
        if self._output:
            self._output.set_level(level)

    def tune(self, seconds: float = 10) -> None:
        """Transmits a tone at the centre, with the bursts' peak. 0 ends it. Raises ValueError."""
        check_range("the tone's seconds", seconds, 0, MAX_TUNE_SECONDS)
        if not self._output:
            raise ValueError("this radio only listens")
        seconds = min(seconds, MTU_SHARE * self.max_transmit - self._output.overhead)
        self._tone.is_over = True
        self._tone = Tone(self.passband.center, seconds, is_over=seconds <= 0)

    def burst_of(self, packet: bytes) -> Burst:
        """In the radio's own waveform, but for what a `TunedPacket` names."""
        waveform = Waveform(
            getattr(packet, "mode", None) or self.mode,
            getattr(packet, "symbol_rate", None) or self.symbol_rate,
            self.passband.center,
        )
        named_center = getattr(packet, "frequency", None) if waveform.is_narrow else None
        waveform = waveform.near(named_center or waveform.center)
        if waveform.mode != MORSE:
            Passband(waveform.symbol_rate, waveform.center, 0)  # It refuses one that is too wide.
        return Burst(packet, waveform)

    def check(self, packet: bytes) -> None:
        super().check(packet)
        assert self._output
        seconds = self._output.keyed_seconds([self.burst_of(packet)])
        if seconds > self.max_transmit:
            raise ValueError(
                f"the packet would take {math.ceil(seconds)} s, and max_transmit is "
                f"{self.max_transmit:g}; shorten it, or raise that"
            )

    def run(self) -> None:
        if not self._output:
            assert self._input
            self._input.run()
            return
        faults: list[Exception] = []
        hearing = threading.Thread(target=self._hear, args=[faults], name="hearing", daemon=True)
        with self._output.running():
            hearing.start()
            try:
                self._serve(self._output, faults)
            finally:
                self._tone.is_over = True
        if faults:
            raise faults[0]
        hearing.join()

    def _open_card(
        self,
        input_device: str,
        output_device: str,
        buffer: float,
        ptt: str,
        rigctld: str,
        record: FileName,
    ) -> None:
        recording = open_writer(os.fspath(record)) if record else None
        with ExitStack() as on_failure:
            if not self.listen:
                keying = keying_for(ptt, rigctld)
                playout = Playout(output_device, buffer, self.level, self.tell)
                on_failure.callback(playout.close)
                self._output = CardTransmitter(
                    self.transmission, self.stopping, playout, keying, self.tell
                )
            capture = Capture(input_device, self._is_transmitting, self.tell)
            on_failure.callback(capture.close)
            self._input = CardHearing(self, self.passband, capture, recording)
            self._input.level_watchers = self.level_watchers
            on_failure.pop_all()

    def _is_transmitting(self) -> bool:
        return isinstance(self._output, CardTransmitter) and bool(self._output.playout.playback)

    def _airtime(self, packet_bytes: int) -> float:
        return airtime(packet_bytes, self.mode, self.symbol_rate)

    def _around_bursts(self) -> float:
        """The seconds of a keying besides its bursts."""
        return self._output.keyed_seconds([]) if self._output else 0

    def _longest_bursts(self) -> float:
        if not self._given_max_transmit:
            return USUAL_BURST_SECONDS
        return max(MTU_SHARE * self._given_max_transmit - self._around_bursts(), POLL_SECONDS)

    def _hear(self, faults: list[Exception]) -> None:
        try:
            if self._input:
                self._input.run()
        except Exception as error:
            faults.append(error)

    def _serve(self, output: Transmitter, faults: list[Exception]) -> None:
        held: deque[Burst] = deque()
        turnaround = self.turnaround
        while not (self.stopping.is_set() or faults):
            if self.is_tuning:
                self._send_tone(output, self._tone)
            if not held and (packets := self.take(POLL_SECONDS, 1)):
                held.append(self.burst_of(packets[0]))
            if held:
                self._send(output, self._next_turn(output, held))
            if turnaround != (turnaround := self.turnaround):
                self.profile_changed()

    def _next_turn(self, output: Transmitter, held: deque[Burst]) -> deque[Burst]:
        """The bursts for one keying. One that does not fit is left in `held`."""
        turn = deque([held.popleft()])
        while output.joins_bursts and not held and (packets := self.take(GATHER_SECONDS, 1)):
            burst = self.burst_of(packets[0])
            fits = output.keyed_seconds([*turn, burst]) <= self.max_transmit
            (turn if fits else held).append(burst)
        return self._placed(turn)

    def _placed(self, turn: deque[Burst]) -> deque[Burst]:
        """A narrow burst that may move goes where the keying is, or else to a quiet place."""
        if not isinstance(self._input, CardHearing):
            return turn
        placed: deque[Burst] = deque()
        for packet, waveform in turn:
            if getattr(packet, "mode", None) and waveform.mode != MORSE:
                self._input.call_width = max(self._input.call_width, waveform.width)
            is_free = getattr(packet, "may_move", False) and not getattr(packet, "frequency", None)
            if is_free and waveform.is_narrow:
                earlier = placed[-1].waveform.center if placed else None
                waveform = waveform.near(earlier or self._input.quietest(waveform.width))
            placed.append(Burst(packet, waveform))
        return placed

    def _send(self, output: Transmitter, turn: deque[Burst]) -> None:
        packets, failure = [burst.packet for burst in turn], None
        try:
            output.send(turn, self.max_transmit)
        except (OSError, ValueError) as error:
            failure = cause_of(error)
        sent = len(packets) - len(turn)
        self.finish(packets[:sent])
        self.finish(packets[sent:], failure)

    def _send_tone(self, output: Transmitter, tone: Tone) -> None:
        try:
            output.send_tone(tone, self.max_transmit)
        except (OSError, ValueError) as error:
            self.tell(f"no tone: {cause_of(error)}")
        tone.is_over = True
