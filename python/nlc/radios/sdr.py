"""What a HackRF and a USRP have in common: a frequency, an oscillator beside it, and gains."""

import math
from abc import abstractmethod
from collections.abc import Callable

from nlc_core.threaded_radio import Tell, cause_of

from . import tuning
from .inner import Chain, ChannelSink, InnerFlowgraph, StallWatch
from .live import LiveRadio

Gains = tuple[float, float]

USUAL_RX_GAIN_DB = 32
# A second of the channel waits here while the modem or Python is held up.
CHANNEL_BUFFER_SAMPLES = 1 << 18


def gain_within(gains: Gains, wanted: float | None, usual: float, name: str) -> float:
    """`wanted`, or else what is nearest to `usual`. Drivers would clip a wrong one silently."""
    lowest, highest = gains
    if wanted is None:
        return min(max(usual, lowest), highest)
    if not lowest <= wanted <= highest:
        raise ValueError(f"{name} is {lowest:g} to {highest:g}")
    return wanted


def share_of(gains: Gains, share: float) -> float:
    lowest, highest = gains
    return (1 - share) * lowest + share * highest


class SdrRadio(LiveRadio):
    """A subclass sets the ranges of the gains, and gives the abstract methods."""

    tx_gains: Gains
    rx_gains: Gains

    def __init__(
        self,
        title: str,
        freq: float | None,
        symbol_rate: float,
        mode: str,
        max_freq_offset: float,
        tuning_offset: float | None,
        listen: bool,
        tell: Tell | None,
    ) -> None:
        if freq is None or not 0 < freq < math.inf:
            raise ValueError("Set freq, in Hz, to a frequency that you may use")
        super().__init__(title, symbol_rate, mode, listen, tell)
        if not 0 <= max_freq_offset < math.inf:
            raise ValueError("max_freq_offset must be a number of Hz, and not negative")
        if tuning_offset is None:
            tuning_offset = tuning.transmit_offset(freq, symbol_rate, max_freq_offset)
        if not math.isfinite(tuning_offset):
            raise ValueError("tuning_offset must be a number of Hz")
        self.freq, self.tuning_offset = freq, tuning_offset

    @abstractmethod
    def apply_gains(self) -> None:
        """Gives `tx_gain` and `rx_gain` to whatever is open."""

    @abstractmethod
    def receive_chain(self) -> Chain:
        """Opens the device if need be. The last block gives the channel at 0 Hz."""

    def check_stoppable(self) -> None:
        """Raises LostForGood if to stop the device's stream would abort the program."""

    def begin_listening(self) -> None:
        self.receiver.watched_width = tuning.WIDTH_PER_BAUD * self.symbol_rate
        chain, sink = self.receive_chain(), ChannelSink(self.receiver)
        chain[-1].set_min_output_buffer(0, CHANNEL_BUFFER_SAMPLES)
        inner = InnerFlowgraph([*chain, sink], self.check_stoppable)
        try:
            inner.start()
        except Exception:
            sink.detach()
            raise
        self.inner, self.channel_sink = inner, sink
        self.watch = StallWatch(lambda: sink.samples)

    def is_hearing(self) -> bool:
        self.watch.poll()
        if self.channel_sink.failure:
            raise self.channel_sink.failure
        if self.watch.has_stalled:
            raise RuntimeError("it gives no samples")
        return self.watch.samples > 0

    def end_listening(self) -> None:
        try:
            self.inner.stop()
        finally:
            self.channel_sink.detach()

    def play(self, chain: Chain) -> None:
        InnerFlowgraph(chain, self.check_stoppable).play(self.stopping)

    def choose_tx_gain(self, gain: float | None) -> None:
        self.tx_gain = gain_within(self.tx_gains, gain, -math.inf, f"{self.title}'s tx_gain")

    def choose_rx_gain(self, gain: float | None) -> None:
        self.rx_gain = gain_within(self.rx_gains, gain, USUAL_RX_GAIN_DB, f"{self.title}'s rx_gain")

    def set_tx_gain(self, gain: float | None) -> None:
        self.change_gain(self.choose_tx_gain, gain)

    def set_rx_gain(self, gain: float | None) -> None:
        self.change_gain(self.choose_rx_gain, gain)

    def set_tx_share(self, share: float) -> None:
        """From 0 for the lowest gain to 1 for the highest."""
        self.set_tx_gain(share_of(self.tx_gains, share))

    def set_rx_share(self, share: float) -> None:
        self.set_rx_gain(share_of(self.rx_gains, share))

    def change_gain(self, choose: Callable[[float | None], None], gain: float | None) -> None:
        # Qt ends the program when a slider's callback raises.
        try:
            choose(gain)
            self.apply_gains()
        except Exception as error:
            self.tell(f"the gain was not set: {cause_of(error)}")

    def tell_of_signal(self) -> None:
        places = tuning.describe(self.freq, self.tuning_offset, self.symbol_rate)
        self.tell(f"while sending, {places}")
        for caution in tuning.cautions(self.freq, self.symbol_rate):
            self.tell(caution)
