"""A HackRF, through gr-soapy. It is opened anew for each turn to send or to listen."""

import argparse
import math

from gnuradio import blocks, filter, gr, nlc

from .radio import (
    USUAL_RX_GAIN_DB,
    Chain,
    gain_within,
    send_through,
    tell_of_spurs,
    transmit_offset,
)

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


class HackRF:
    half_duplex = True
    receive_rate = SAMP_RATE / DECIMATION

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        tx_gains, rx_gains = (0, MAX_TX_GAIN_DB), (0, MAX_LNA_GAIN_DB + MAX_VGA_GAIN_DB)
        self.tx_gain = gain_within(tx_gains, options.tx_gain, 0, "a HackRF's --tx-gain")
        self.rx_gain = gain_within(
            rx_gains, options.rx_gain, USUAL_RX_GAIN_DB, "a HackRF's --rx-gain"
        )
        self.transmit_offset = transmit_offset(options)
        if options.listen:
            return
        if abs(self.transmit_offset) + options.symbol_rate > FILTER_HZ / 2:
            raise ValueError(
                f"a HackRF's filter passes {FILTER_HZ / 2e3:g} kHz each side of its oscillator; "
                "lower --tuning-offset or --symbol-rate"
            )
        tell_of_spurs(options, self.transmit_offset)

    def receive_chain(self) -> Chain:
        source = self.open("source", RECEIVE_OFFSET_HZ)
        gain = self.rx_gain
        lna = min(math.ceil(gain / 2) // LNA_STEP_DB * LNA_STEP_DB, MAX_LNA_GAIN_DB)
        source.set_gain(0, "LNA", lna)
        source.set_gain(0, "VGA", (gain - lna) // VGA_STEP_DB * VGA_STEP_DB)
        taps = filter.firdes.low_pass(1, SAMP_RATE, self.receive_rate / 2, self.receive_rate / 4)
        offset = -RECEIVE_OFFSET_HZ
        return [source, filter.freq_xlating_fir_filter_ccf(DECIMATION, taps, offset, SAMP_RATE)]

    def transmit(self, packet: bytes) -> None:
        bursts = nlc.burst_tx(
            SAMP_RATE,
            self.options.symbol_rate,
            pad_before=LEAD_BUFFERS * BUFFER_SAMPLES,
            pad_after=TAIL_BUFFERS * BUFFER_SAMPLES,
            pad_multiple=BUFFER_SAMPLES,
            mode=self.options.mode,
        )
        sink = self.open("sink", self.transmit_offset)
        sink.set_gain(0, "VGA", self.tx_gain)
        shift = blocks.rotator_cc(-2 * math.pi * self.transmit_offset / SAMP_RATE)
        send_through(packet, [bursts, shift, sink])

    def open(self, kind: str, offset: float) -> gr.basic_block:
        from gnuradio import soapy

        make = getattr(soapy, kind)
        try:
            block = make("driver=hackrf", "fc32", 1, self.options.device, "", [""], [""])
        except RuntimeError as error:
            raise RuntimeError(
                f"cannot open the HackRF: {error}. Is soapysdr-module-hackrf installed?"
            ) from error
        block.set_sample_rate(0, SAMP_RATE)
        # After the rate, which resets the filter.
        block.set_bandwidth(0, FILTER_HZ)
        block.set_frequency(0, self.options.freq + offset)
        block.set_gain(0, "AMP", 0)
        return block
