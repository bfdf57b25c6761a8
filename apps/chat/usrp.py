"""A USRP, through gr-uhd. It listens and sends in turn, so that it does not hear itself."""

import argparse
import math
import time

from gnuradio import filter, gr, nlc
from gnuradio.nlc.radios.usrp import gain_range, select_port

from .radio import (
    USUAL_RX_GAIN_DB,
    Chain,
    gain_within,
    send_through,
    tell_of_spurs,
    transmit_offset,
)
from .terminal import tell

# An even fraction of the usual master clocks.
SAMP_RATE = 1e6
DECIMATION = 4
# Keeps the receiver's DC spike outside the band that is sampled.
RECEIVE_OFFSET_HZ = 1e6
# Lets the amplifier settle before a burst, and flushes the interpolator after it.
PAD_SECONDS = 0.002
LENGTH_KEY = "packet_len"


def open_block(kind: str, device: str, *arguments: str) -> gr.basic_block:
    from gnuradio import uhd

    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    try:
        return getattr(uhd, kind)(device, stream, *arguments)
    except (RuntimeError, LookupError) as error:
        cause = " ".join(str(error).split())
        raise RuntimeError(
            f"cannot open the USRP: {cause}. A B200 is not found until its firmware is on this "
            "computer: install uhd-host, and run `sudo uhd_images_downloader` once."
        ) from error


def tune(block: gr.basic_block, freq: float, offset: float) -> None:
    from gnuradio import uhd

    block.set_samp_rate(SAMP_RATE)
    block.set_center_freq(uhd.tune_request(freq, offset), 0)


def set_port_and_gain(
    block: gr.basic_block, way: str, port: str | None, gain: float | None
) -> None:
    """Also says what they are. `way` is "tx" or "rx"."""
    port = select_port(block, port)
    lowest, highest = gains = gain_range(block)
    usual = USUAL_RX_GAIN_DB if way == "rx" else -math.inf
    gain = gain_within(gains, gain, usual, f"this USRP's --{way}-gain")
    block.set_gain(gain, 0)
    tell(f"{way} on port '{port}' with a gain of {gain:g} dB, of {lowest:g} to {highest:g}")


class Usrp:
    half_duplex = True

    def __init__(self, options: argparse.Namespace) -> None:
        self.mode = options.mode
        self.symbol_rate = options.symbol_rate
        self.source = open_block("usrp_source", options.device)
        tune(self.source, options.freq, RECEIVE_OFFSET_HZ)
        set_port_and_gain(self.source, "rx", options.rx_antenna, options.rx_gain)
        # Some daughterboards only receive.
        if not options.listen:
            self.sink = open_block("usrp_sink", options.device, LENGTH_KEY)
            offset = transmit_offset(options)
            tune(self.sink, options.freq, offset)
            set_port_and_gain(self.sink, "tx", options.tx_antenna, options.tx_gain)
            tell_of_spurs(options, offset)
        # UHD rounds a rate to one that the device has.
        self.receive_rate = self.source.get_samp_rate() / DECIMATION

    def receive_chain(self) -> Chain:
        taps = filter.firdes.low_pass(1, DECIMATION, 1 / 2, 1 / 4)
        return [self.source, filter.fir_filter_ccf(DECIMATION, taps)]

    def transmit(self, packet: bytes) -> None:
        rate = self.sink.get_samp_rate()
        pad = round(PAD_SECONDS * rate)
        bursts = nlc.burst_tx(
            rate,
            self.symbol_rate,
            pad_before=pad,
            pad_after=pad,
            length_tag_key=LENGTH_KEY,
            mode=self.mode,
        )
        began = time.monotonic()
        send_through(packet, [bursts, self.sink])
        # The device can hold a whole burst, so the sink may be done before the antenna is.
        time.sleep(max(0, began + bursts.nitems_written(0) / rate - time.monotonic()))
