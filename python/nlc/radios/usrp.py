"""A USRP, through gr-uhd. It listens and sends in turn, so that it does not hear itself.

Its ports and gains differ with its daughterboard, so the device is asked for them.
"""

import time

import pmt
from gnuradio import filter, gr

from ..nlc_python import burst_tx
from .inner import Chain, send_through
from .live import FileName, cause_of
from .ports import Packet, Tell
from .sdr import Gains, SdrRadio

# An even fraction of the usual master clocks.
SAMP_RATE = 1e6
DECIMATION = 4
# Keeps the receiver's DC spike outside the band that is sampled.
RECEIVE_OFFSET_HZ = 1e6
# Lets the amplifier settle before a burst, and flushes the interpolator after it.
PAD_SECONDS = 0.002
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


def gain_range(radio: gr.basic_block) -> Gains:
    """The lowest and the highest gain, in dB."""
    gains = radio.get_gain_range(0)
    return gains.start(), gains.stop()


def tx_time_of(packet: Packet) -> float | None:
    """In seconds, from any of the forms that burst_tx takes."""
    if not pmt.dict_has_key(packet.metadata, TX_TIME):
        return None
    value = pmt.dict_ref(packet.metadata, TX_TIME, pmt.PMT_NIL)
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


class usrp_radio(SdrRadio):
    """Listens on `freq`, and stops only to send the packets that come to `in`.

    Gains are in dB; by default the lowest to send, and the nearest to 32 to receive. A packet with
    a `tx_time` goes at that time on `clock()`, and those behind it wait.
    """

    title = "the USRP"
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
    ) -> None:
        name = "nlc_usrp_radio"
        super().__init__(
            name, freq, symbol_rate, mode, max_freq_offset, tuning_offset, listen, tell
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
            self.prepare_receiver(rate, max_freq_offset, record, freq)
            # Some daughterboards only receive.
            if not listen:
                self.prepare_transmitter(tx_gain)
            self.apply_gains()
        except Exception:
            self.close()
            raise

    def prepare_transmitter(self, gain: float | None) -> None:
        sink = self.open_sink()
        self.modulator(sink.get_samp_rate())
        self.tx_gains = gain_range(sink)
        self.choose_tx_gain(gain)
        self.tell_of_port("tx", sink, self.tx_gain, self.tx_gains)
        self.tell_of_spurs()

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

    def check(self, packet: Packet) -> None:
        super().check(packet)
        tx_time_of(packet)

    def seconds_until(self, packet: Packet) -> float:
        tx_time = tx_time_of(packet)
        return 0 if tx_time is None else tx_time - self.clock()

    def apply_gains(self) -> None:
        source, sink = self.source, self.sink
        if source is not None:
            source.set_gain(self.rx_gain, 0)
        if sink is not None:
            sink.set_gain(self.tx_gain, 0)

    def modulator(self, rate: float) -> burst_tx:
        pad = round(PAD_SECONDS * rate)
        return burst_tx(
            rate,
            self.symbol_rate,
            pad_before=pad,
            pad_after=pad,
            length_tag_key=LENGTH_KEY,
            mode=self.mode,
        )

    def receive_chain(self) -> Chain:
        source = self.open_source()
        self.apply_gains()
        taps = filter.firdes.low_pass(1, DECIMATION, 1 / 2, 1 / 4)
        return [source, filter.fir_filter_ccf(DECIMATION, taps)]

    def transmit(self, packets: list[Packet]) -> None:
        sink = self.open_sink()
        self.apply_gains()
        seconds = 0.0
        for packet in packets:
            start = max(seconds, self.seconds_until(packet))
            seconds = start + self.airtime_of(packet) + 2 * PAD_SECONDS
        began = time.monotonic()
        send_through([self.modulator(sink.get_samp_rate()), sink], packets, self.stopping)
        # The device can hold whole bursts, so the sink may be done before the antenna is.
        self.stopping.wait(began + seconds - time.monotonic())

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
        select_port(block, port)
        return block

    def close(self) -> None:
        self.source = self.sink = None
