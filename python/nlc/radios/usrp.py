"""A USRP, through gr-uhd. It listens and sends in turn, so that it does not hear itself.

Its ports and gains differ with its daughterboard, so the device is asked for them.
"""

import functools
import itertools
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, filter, gr
from nlc_core.threaded_radio import FileName, Tell, cause_of

from ..nlc_python import burst_tx
from ..pdus import IN, Packet
from . import tuning
from .inner import Chain
from .live import MORSE, LostForGood, Waveform
from .ports import DONE, MODEM_OUTPUTS, SYSTEM, RadioBlock, pdu_metadata
from .sdr import Gains, SdrRadio

# An even fraction of the usual master clocks.
SAMP_RATE = 1e6
DECIMATION = 4
# Keeps the receiver's DC spike outside the band that is sampled.
RECEIVE_OFFSET_HZ = 1e6
# Lets the amplifier settle before a burst, and flushes the interpolator after it.
PAD_SECONDS = 0.002
# Morse is keyed at this fraction of the sample rate. Its edges still have 50 steps.
MORSE_DECIMATION = 100
LENGTH_KEY = "packet_len"
TX_TIME = pmt.intern("tx_time")
# Whole seconds up to here are exact as floats.
MAX_TX_TIME = 2**53
# One cable serves both ways on this port.
SHARED_PORT = "TX/RX"


def select_port(radio: gr.basic_block, wanted: str | None = None) -> str:
    """Selects `wanted`, or TX/RX, or else keeps the device's choice. Returns the port in use."""
    ports = list(radio.get_antennas(0))
    if wanted is not None and wanted not in ports:
        raise ValueError(f"this USRP has no port {wanted}, only: {', '.join(ports)}")
    if wanted is not None or SHARED_PORT in ports:
        radio.set_antenna(SHARED_PORT if wanted is None else wanted, 0)
    return radio.get_antenna(0)


def check_frequency(radio: gr.basic_block, freq: float) -> None:
    """Raises ValueError unless it is tuned to `freq`. UHD clips a frequency without a word."""
    frequencies = radio.get_freq_range(0)
    tuning.check_range("the USRP", tuning.Band(frequencies.start(), frequencies.stop()), freq)
    tuning.check_tuned("the USRP", freq, radio.get_center_freq(0))


def gain_range(radio: gr.basic_block) -> Gains:
    """The lowest and the highest gain, in dB."""
    gains = radio.get_gain_range(0)
    return gains.start(), gains.stop()


def tx_time_of(packet: bytes) -> float | None:
    """In seconds, from any of the forms that burst_tx takes."""
    metadata = pdu_metadata(packet)
    if not pmt.dict_has_key(metadata, TX_TIME):
        return None
    value = pmt.dict_ref(metadata, TX_TIME, pmt.PMT_NIL)
    parts = [value]
    if pmt.is_tuple(value) and pmt.length(value) == 2:
        parts = [pmt.tuple_ref(value, 0), pmt.tuple_ref(value, 1)]
    elif pmt.is_pair(value):
        parts = [pmt.car(value), pmt.cdr(value)]
    return sum(map(seconds_in, parts))


def seconds_in(number: object) -> float:
    is_number = pmt.is_uint64(number) or pmt.is_integer(number) or pmt.is_real(number)
    if not (is_number and 0 <= pmt.to_python(number) <= MAX_TX_TIME):
        raise ValueError(
            "tx_time must be (whole seconds, fraction) or a number of seconds, and not negative"
        )
    return pmt.to_python(number)


class Usrp(SdrRadio):
    """Listens on `freq`, and stops only to send packets.

    Gains are in dB; by default the lowest to send, and the nearest to 32 to receive. A PDU with
    a `tx_time` goes at that time on `clock()`, and those behind it wait.
    """

    # For stopping one stream and starting the other, twice.
    turnaround = 0.1
    # A USRP that only listens is not asked for its range.
    tx_gains: Gains = (0, 0)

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
        tx_antenna: str | None = "",
        rx_antenna: str | None = "",
        record: FileName | None = "",
        listen: bool = False,
        tell: Tell | None = None,
        more_rates: Sequence[float] | None = None,
    ) -> None:
        super().__init__(
            "the USRP", freq, symbol_rate, mode, max_freq_offset, tuning_offset, listen, tell
        )
        self.device = device
        self.tx_antenna, self.rx_antenna = tx_antenna or None, rx_antenna or None
        self.source: gr.basic_block | None = None
        self.sink: gr.basic_block | None = None
        try:
            source = self.open_source()
            self.rx_gains = gain_range(source)
            self.choose_rx_gain(rx_gain)
            self.tell_of_port("rx", source, self.rx_gain, self.rx_gains)
            # UHD rounds a rate to one that the device has.
            rate = source.get_samp_rate() / DECIMATION
            self.prepare_receiver(rate, max_freq_offset, more_rates, record, freq)
            # Some daughterboards only receive.
            if not listen:
                self.prepare_transmitter(tx_gain)
            self.apply_gains()
        except Exception:
            self.close()
            raise

    def prepare_transmitter(self, gain: float | None) -> None:
        sink = self.open_sink()
        self.modulator(sink.get_samp_rate(), Waveform(self.symbol_rate, self.mode))
        self.tx_gains = gain_range(sink)
        self.choose_tx_gain(gain)
        self.tell_of_port("tx", sink, self.tx_gain, self.tx_gains)
        self.tell_of_signal()

    def tell_of_port(self, way: str, block: gr.basic_block, gain: float, gains: Gains) -> None:
        port = block.get_antenna(0)
        self.tell(
            f"{way} on port '{port}' with a gain of {gain:g} dB, of {gains[0]:g} to {gains[1]:g}"
        )

    def clock(self) -> float:
        """The device's time in seconds. It may start anew when the device is opened again."""
        source = self.source
        if source is None:
            raise RuntimeError("the USRP is not open, so its clock cannot be read")
        return source.get_time_now().get_real_secs()

    def check(self, packet: bytes) -> None:
        super().check(packet)
        tx_time_of(packet)

    def seconds_until(self, packet: bytes) -> float:
        tx_time = tx_time_of(packet)
        return 0 if tx_time is None else tx_time - self.clock()

    def apply_gains(self) -> None:
        source, sink = self.source, self.sink
        if source is not None:
            source.set_gain(self.rx_gain, 0)
        if sink is not None:
            sink.set_gain(self.tx_gain, 0)

    def modulator(self, rate: float, waveform: Waveform) -> burst_tx:
        pad = round(PAD_SECONDS * rate)
        return burst_tx(
            rate,
            waveform.symbol_rate,
            pad_before=pad,
            pad_after=pad,
            length_tag_key=LENGTH_KEY,
            mode=waveform.mode,
        )

    def receive_chain(self) -> Chain:
        source = self.open_source()
        self.apply_gains()
        taps = filter.firdes.low_pass(1, DECIMATION, 1 / 2, 1 / 4)
        return [source, filter.fir_filter_ccf(DECIMATION, taps)]

    def transmit(self, packets: list[bytes]) -> None:
        for waveform, alike in itertools.groupby(packets, self.waveform_of):
            self.transmit_alike(list(alike), waveform)

    def transmit_alike(self, packets: list[bytes], waveform: Waveform) -> None:
        sink = self.open_sink()
        self.apply_gains()
        seconds = 0.0
        for packet in packets:
            start = max(seconds, self.seconds_until(packet))
            seconds = start + self.airtime_of(packet) + 2 * PAD_SECONDS
        rate = sink.get_samp_rate()
        if waveform.mode == MORSE:
            source = self.morse_source(packets, rate)
        else:
            source = self.burst_source(packets, rate, waveform)
        began = time.monotonic()
        self.play([*source, sink])
        # The device can hold whole bursts, so the sink may be done before the antenna is.
        self.stopping.wait(began + seconds - time.monotonic())

    def burst_source(self, packets: list[bytes], rate: float, waveform: Waveform) -> Chain:
        bursts = self.modulator(rate, waveform)
        for packet in packets:
            bursts._post(IN, Packet(packet, pdu_metadata(packet)).pdu())
        bursts._post(SYSTEM, DONE)
        return [bursts]

    def morse_source(self, texts: list[bytes], rate: float) -> Chain:
        slow_rate = rate / MORSE_DECIMATION
        keyed = np.concatenate([self.samples_of(text, slow_rate) for text in texts])
        padded = np.pad(keyed, round(PAD_SECONDS * slow_rate))
        length = MORSE_DECIMATION * len(padded)
        return [
            blocks.vector_source_c(padded),
            blocks.repeat(gr.sizeof_gr_complex, MORSE_DECIMATION),
            blocks.stream_to_tagged_stream(gr.sizeof_gr_complex, 1, length, LENGTH_KEY),
        ]

    def check_stoppable(self) -> None:
        """gr-uhd stops a stream by a command, from a destructor, and that throws on a dead link."""
        try:
            (self.source or self.open_sink()).get_time_now()
        except Exception as error:
            raise LostForGood(
                f"{cause_of(error)}. UHD cannot open it again, so start the program anew"
            ) from error

    def open_source(self) -> gr.basic_block:
        if self.source is None:
            self.source = self.open("usrp_source", RECEIVE_OFFSET_HZ, self.rx_antenna)
        return self.source

    def open_sink(self) -> gr.basic_block:
        if self.sink is None:
            self.sink = self.open("usrp_sink", self.tuning_offset, self.tx_antenna, LENGTH_KEY)
        return self.sink

    def open(self, kind: str, offset: float, port: str | None, *arguments: str) -> gr.basic_block:
        try:
            from gnuradio import uhd

            stream = uhd.stream_args(cpu_format="fc32", channels=[0])
            block = getattr(uhd, kind)(self.device, stream, *arguments)
        except (RuntimeError, LookupError, ImportError) as error:
            raise RuntimeError(
                f"cannot open the USRP: {cause_of(error)}. A B200 is not found until its firmware "
                "is on this computer: install uhd-host, and run `sudo uhd_images_downloader` once."
            ) from error
        block.set_samp_rate(SAMP_RATE)
        block.set_center_freq(uhd.tune_request(self.freq, offset), 0)
        check_frequency(block, self.freq)
        select_port(block, port)
        return block

    def close(self) -> None:
        self.source = self.sink = None


class usrp_radio(RadioBlock):
    """A `Usrp` as a block, with the same parameters."""

    turnaround = Usrp.turnaround

    @functools.wraps(Usrp.__init__, assigned=())
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__("nlc_usrp_radio", Usrp(*arguments, **settings), MODEM_OUTPUTS)
