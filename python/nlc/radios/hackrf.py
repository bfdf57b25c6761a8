"""A HackRF, through gr-soapy. It is opened anew for each turn to send or to listen."""

import math

from gnuradio import blocks, filter, gr

from ..nlc_python import burst_tx
from .inner import Chain, send_through
from .live import FileName, cause_of
from .ports import Packet, Tell
from .sdr import SdrRadio

# The lowest rate that its makers advise.
SAMP_RATE = 8e6
DECIMATION = 32
# The narrowest analogue filter. Unless told, the driver leaves one four times as wide.
FILTER_HZ = 1.75e6
# To receive, the radio is tuned this far above the channel, so that its DC spike is outside it, and
# stays outside it after decimation.
RECEIVE_OFFSET_HZ = 600e3
# The driver sends only whole buffers.
BUFFER_SAMPLES = 131_072
# The first four buffers can be lost when the stream starts.
LEAD_BUFFERS = 4
# Closing the stream drops the 15 buffers in SoapyHackRF and the 4 in libhackrf.
TAIL_BUFFERS = 20
MAX_TX_GAIN_DB = 47
MAX_LNA_GAIN_DB, LNA_STEP_DB = 40, 8
MAX_VGA_GAIN_DB, VGA_STEP_DB = 62, 2


class hackrf_radio(SdrRadio):
    """Listens on `freq`, and stops only to send the packets that come to `in`.

    Gains are in dB; by default the lowest to send, and 32 to receive.
    """

    title = "the HackRF"
    # Its buffers take 0.4 s to fill and empty. The rest is for opening it twice.
    turnaround = 0.5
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
    ) -> None:
        name = "nlc_hackrf_radio"
        super().__init__(
            name, freq, symbol_rate, mode, max_freq_offset, tuning_offset, listen, tell
        )
        self.device = device
        self.choose_tx_gain(tx_gain)
        self.choose_rx_gain(rx_gain)
        if not listen:
            self.check_transmitter()
        self.prepare_receiver(SAMP_RATE / DECIMATION, max_freq_offset, record, freq)
        self.source: gr.basic_block | None = self.open("source", RECEIVE_OFFSET_HZ)
        if not listen:
            self.tell_of_spurs()

    def check_transmitter(self) -> None:
        if abs(self.tuning_offset) + self.symbol_rate > FILTER_HZ / 2:
            raise ValueError(
                f"a HackRF's filter passes {FILTER_HZ / 2e3:g} kHz each side of its oscillator; "
                "lower tuning_offset or symbol_rate"
            )
        try:
            self.modulator()
        except ValueError as error:
            raise ValueError(f"a HackRF cannot send at this symbol_rate: {error}") from error

    def modulator(self) -> burst_tx:
        return burst_tx(SAMP_RATE, self.symbol_rate, continuous=True, mode=self.mode)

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
        return [self.source, tuner]

    def transmit(self, packets: list[Packet]) -> None:
        self.close()
        bursts = self.modulator()
        sizes = [len(packet.content) for packet in packets]
        seconds = sum(burst_tx.airtime(size, bursts.mode(), self.symbol_rate) for size in sizes)
        buffers = LEAD_BUFFERS + math.ceil(seconds * SAMP_RATE / BUFFER_SAMPLES) + TAIL_BUFFERS
        shift = blocks.rotator_cc(-2 * math.pi * self.tuning_offset / SAMP_RATE)
        lead = blocks.delay(gr.sizeof_gr_complex, LEAD_BUFFERS * BUFFER_SAMPLES)
        cut = blocks.head(gr.sizeof_gr_complex, buffers * BUFFER_SAMPLES)
        sink = self.open("sink", self.tuning_offset)
        sink.set_gain(0, "VGA", round(self.tx_gain))
        # Without their metadata, since the driver has no use for a tx_time.
        contents = [Packet(packet.content) for packet in packets]
        send_through([bursts, shift, lead, cut, sink], contents, self.stopping)

    def open(self, kind: str, offset: float) -> gr.basic_block:
        try:
            from gnuradio import soapy

            block = getattr(soapy, kind)("driver=hackrf", "fc32", 1, self.device, "", [""], [""])
        except (RuntimeError, ImportError) as error:
            raise RuntimeError(
                f"cannot open the HackRF: {cause_of(error)}. Is soapysdr-module-hackrf installed?"
            ) from error
        block.set_sample_rate(0, SAMP_RATE)
        # After the rate, which resets the filter.
        block.set_bandwidth(0, FILTER_HZ)
        block.set_frequency(0, self.freq + offset)
        block.set_gain(0, "AMP", 0)
        return block

    def close(self) -> None:
        self.source = None
