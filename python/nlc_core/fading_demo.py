"""Two stations on a voice channel choose their speed as the path fades, on a simulated clock."""

import math
from collections.abc import Iterator

import numpy as np

from ._native import AudioNode
from .node_events import Event, Received, Status
from .wording import speed_of

RATE = 8000
STEP_SAMPLES = RATE // 25
LEVEL = 0.1
NOISE_BANDWIDTH_HZ = 3000
SNRS_DB = range(20, -1, -2)
SENDER, ADDRESSEE = "ALPHA", "BRAVO"


class Path:
    """Between two nodes, with white noise at both."""

    def __init__(self, model: str) -> None:
        self.sender = AudioNode(SENDER, RATE, LEVEL, seed=1, model=model)
        self.addressee = AudioNode(ADDRESSEE, RATE, LEVEL, seed=2, model=model)
        self.played = np.zeros((2, STEP_SAMPLES), np.float32)
        self.random = np.random.default_rng(1)

    def step(self, snr_db: float) -> list[Event]:
        # The noise stays as it is, since a rise in it would look like somebody's signal.
        noise_power = LEVEL**2 / 2 * (RATE / 2) / NOISE_BANDWIDTH_HZ
        noise = self.random.normal(0, math.sqrt(noise_power), self.played.shape)
        heard = (10 ** (snr_db / 20) * self.played[::-1] + noise) / 2
        self.played[:] = self.sender.process(heard[0]), self.addressee.process(heard[1])
        return self.addressee.events() + self.sender.events()

    def carry(self, text: str, snr_db: float) -> tuple[Status, bool]:
        """How the message has ended, and whether exactly that text arrived."""
        self.sender.send(text, ADDRESSEE)
        has_arrived = False
        while True:
            for event in self.step(snr_db):
                has_arrived |= isinstance(event, Received) and event.text == text
                if isinstance(event, Status) and event.is_final:
                    return event, has_arrived


def report(text: str, model: str = "world") -> Iterator[str]:
    """Each line as soon as it is known."""
    size = len(text.encode())
    yield f"{SENDER} sends {size} bytes to {ADDRESSEE} over a voice channel, with nothing set,"
    yield "again and again as the path fades. The SNR is peak power over the noise in 3 kHz.\n"
    yield f"{'SNR':>6}  {'speed chosen':<28}{'tries':>6}{'confirmed in':>14}"
    path = Path(model)
    for snr_db in SNRS_DB:
        status, has_arrived = path.carry(text, snr_db)
        is_delivered = has_arrived and status.state == "delivered"
        outcome = f"{status.delay:.1f} s" if is_delivered else "failed"
        speed = speed_of(status.mode, status.symbol_rate)
        yield f"{snr_db:>3} dB  {speed:<28}{status.tries:>6}{outcome:>14}"
