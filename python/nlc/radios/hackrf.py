"""A HackRF, through gr-soapy. It is opened anew for each turn to send or to listen."""

import functools
import math
from collections.abc import Sequence
from typing import Any

from gnuradio import filter, gr
from nlc_core.threaded_radio import FileName, Tell, cause_of

from . import tuning
from .hackrf_driver import Guarded, check_range, read_whole_buffers
from .hackrf_turn import SAMP_RATE, TurnSource, interpolation_for
from .inner import Chain
from .ports import MODEM_OUTPUTS, RadioBlock
from .sdr import SdrRadio
from .soapy_library import USUAL_LOG_LEVEL, first_serial, log_level

DRIVER = "driver=hackrf"
DECIMATION = 32
# The narrowest analogue filter. Unless told, the driver leaves one four times as wide.
FILTER_HZ = 1.75e6
# To receive, the radio is tuned this far above the channel, so that its DC spike is outside it, and
# stays outside it after decimation.
RECEIVE_OFFSET_HZ = 600e3
MIN_SYMBOL_RATE = 80
# Any program that looks for a HackRF opens each free one for a moment.
OPEN_TRIES, OPEN_SECONDS = 5, 0.05
MAX_TX_GAIN_DB = 47
MAX_LNA_GAIN_DB, LNA_STEP_DB = 40, 8
MAX_VGA_GAIN_DB, VGA_STEP_DB = 62, 2


def with_serial(arguments: str, serial: str) -> str:
    """An index, `hackrf=N`, is dropped: it may name another radio after a plug has been pulled."""
    given = [pair for pair in arguments.split(",") if pair.strip()]
    others = [pair for pair in given if pair.split("=")[0].strip() not in ("serial", "hackrf")]
    return ",".join([*others, f"serial={serial}"])


class HackRf(SdrRadio):
    """Listens on `freq`, and stops only to send packets.

    Gains are in dB; by default the lowest to send, and 32 to receive.
    """

    # Its buffers take 0.4 s to fill and empty. The rest is for opening it twice.
    turnaround = 0.5
    # The bursts of a turn are all in memory, at 4 MB a second.
    full_turn = 10
    tx_gains = (0, MAX_TX_GAIN_DB)
    rx_gains = (0, MAX_LNA_GAIN_DB + MAX_VGA_GAIN_DB)

    def __init__(
        self,
        freq: float | None,
        symbol_rate: float = 9600,
        mode: str = "robust",
        max_freq_offset: float = 20e3,
        tx_gain: float | None = None,
        rx_gain: float | None = None,
        tuning_offset: float | None = None,
        device: str = "",
        record: FileName | None = "",
        listen: bool = False,
        tell: Tell | None = None,
        more_rates: Sequence[float] | None = None,
    ) -> None:
        super().__init__(
            "the HackRF", freq, symbol_rate, mode, max_freq_offset, tuning_offset, listen, tell
        )
        check_range(self.freq, RECEIVE_OFFSET_HZ)
        self.device = device
        self.serial: str | None = None
        self.choose_tx_gain(tx_gain)
        self.choose_rx_gain(rx_gain)
        if not listen:
            self.check_transmitter()
        self.prepare_receiver(SAMP_RATE / DECIMATION, max_freq_offset, more_rates, record, freq)
        self.source: Guarded | None = self.open("source", RECEIVE_OFFSET_HZ)
        if not listen:
            self.tell_of_signal()

    def check_transmitter(self) -> None:
        if abs(self.tuning_offset) + self.symbol_rate > FILTER_HZ / 2:
            raise ValueError(
                f"a HackRF's filter passes {FILTER_HZ / 2e3:g} kHz each side of its oscillator; "
                "lower tuning_offset or symbol_rate"
            )
        if self.symbol_rate < MIN_SYMBOL_RATE:
            raise ValueError(
                f"a HackRF cannot send at this symbol_rate: the lowest is {MIN_SYMBOL_RATE}"
            )
        check_range(self.freq, self.tuning_offset)

    def apply_gains(self) -> None:
        """The transmitter is given its gain when it is opened for a turn."""
        source, gain = self.source, self.rx_gain
        if source is not None:
            lna = min(math.ceil(gain / 2) // LNA_STEP_DB * LNA_STEP_DB, MAX_LNA_GAIN_DB)
            source.set_gain(0, "LNA", lna)
            source.set_gain(0, "VGA", (gain - lna) // VGA_STEP_DB * VGA_STEP_DB)

    def receive_chain(self) -> Chain:
        if self.source is None:
            self.source = self.open("source", RECEIVE_OFFSET_HZ)
        self.apply_gains()
        taps = filter.firdes.low_pass(1, SAMP_RATE, self.receive_rate / 2, self.receive_rate / 4)
        tuner = filter.freq_xlating_fir_filter_ccf(DECIMATION, taps, -RECEIVE_OFFSET_HZ, SAMP_RATE)
        read_whole_buffers(self.source.block)
        return [self.source.block, tuner]

    def transmit(self, packets: list[bytes]) -> None:
        self.close()
        factor = interpolation_for(max(self.waveform_of(packet).symbol_rate for packet in packets))
        bursts = [self.samples_of(packet, SAMP_RATE / factor) for packet in packets]
        turn = TurnSource(bursts, factor, -self.tuning_offset)
        sink = self.open("sink", self.tuning_offset)
        sink.set_gain(0, "VGA", round(self.tx_gain))
        self.play([turn, sink.block])
        if turn.has_hole:
            raise RuntimeError("the computer fell behind the HackRF, which left a hole in a burst")

    def open(self, kind: str, offset: float) -> Guarded:
        device = Guarded(self.find(kind))
        # This comes first, since it raises if the device has gone, where the frequency would crash.
        device.set_sample_rate(0, SAMP_RATE)
        # After the rate, which resets the filter.
        device.set_bandwidth(0, FILTER_HZ)
        device.set_frequency(0, self.freq + offset)
        tuning.check_tuned(self.title, self.freq + offset, device.get_frequency(0))
        device.set_gain(0, "AMP", 0)
        return device

    def find(self, kind: str) -> gr.basic_block:
        tries_left = OPEN_TRIES
        while True:
            try:
                return self.make_block(kind)
            except (RuntimeError, ImportError) as error:
                tries_left -= 1
                if tries_left == 0 or self.stopping.wait(OPEN_SECONDS):
                    hint = "" if self.serial else ". Is soapysdr-module-hackrf installed?"
                    cause = cause_of(error) + hint
                    raise RuntimeError(f"cannot open the HackRF: {cause}") from error

    def make_block(self, kind: str) -> gr.basic_block:
        """Once a radio has been opened, no other will do."""
        from gnuradio import soapy

        serial = self.serial or first_serial(f"{DRIVER},{self.device}")
        arguments = with_serial(self.device, serial) if serial else self.device
        with log_level(USUAL_LOG_LEVEL):
            block = getattr(soapy, kind)(DRIVER, "fc32", 1, arguments, "", [""], [""])
        self.serial = serial
        return block

    def close(self) -> None:
        self.source = None


class hackrf_radio(RadioBlock):
    """A `HackRf` as a block, with the same parameters."""

    turnaround = HackRf.turnaround

    @functools.wraps(HackRf.__init__, assigned=())
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__("nlc_hackrf_radio", HackRf(*arguments, **settings), MODEM_OUTPUTS)
