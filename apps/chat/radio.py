"""What the chat needs of a radio."""

import argparse
from typing import Protocol

from gnuradio import gr
from gnuradio.nlc.radios import tuning

from .messages import post, post_end
from .terminal import tell

Chain = list[gr.basic_block]

USUAL_RX_GAIN_DB = 32


class Source(Protocol):
    receive_rate: float

    def receive_chain(self) -> Chain:
        """Blocks to connect in order. The last gives the channel at 0 Hz and `receive_rate`."""


class Radio(Source, Protocol):
    half_duplex: bool

    def transmit(self, packet: bytes) -> None:
        """Returns once the burst has left. A half-duplex radio must not be receiving."""


def gain_within(gains: tuple[float, float], wanted: float | None, usual: float, name: str) -> float:
    """`wanted`, or else what is nearest to `usual`. Drivers would clip a wrong one silently."""
    lowest, highest = gains
    if wanted is None:
        return min(max(usual, lowest), highest)
    if not lowest <= wanted <= highest:
        raise ValueError(f"{name} is {lowest:g} to {highest:g}")
    return wanted


def transmit_offset(options: argparse.Namespace) -> float:
    if options.tuning_offset is not None:
        return options.tuning_offset
    return tuning.transmit_offset(options.freq, options.symbol_rate, options.max_offset)


def tell_of_spurs(options: argparse.Namespace, offset: float) -> None:
    tell(f"while sending, {tuning.describe(options.freq, offset, options.symbol_rate)}")


def send_through(packet: bytes, chain: Chain) -> None:
    """Runs a chain that starts with a burst_tx until its sink has taken one packet's burst."""
    flowgraph = gr.top_block()
    flowgraph.connect(*chain)
    post(chain[0], packet)
    post_end(chain[0])
    flowgraph.run()
    flowgraph.disconnect_all()
    if chain[0].messages() == 0:
        # run() takes Ctrl-C as a request to stop, and does not pass it on.
        raise KeyboardInterrupt
