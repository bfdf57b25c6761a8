"""LoRa's time on the air, by the formula in Semtech's data sheets."""

import math
from typing import NamedTuple

SYNC_SYMBOLS, HEADER_SYMBOLS = 4.25, 8
# With longer symbols each carries two bits less: the low data rate optimisation.
LONG_SYMBOL_SECONDS = 0.016


class LoRa(NamedTuple):
    bandwidth: float
    spreading_factor: int
    # The 5 of a code of rate 4/5.
    coding_rate: int
    preamble_symbols: int = 16

    @property
    def is_valid(self) -> bool:
        is_coded = 5 <= self.spreading_factor <= 12 and 5 <= self.coding_rate <= 8
        return is_coded and self.bandwidth > 0

    def airtime(self, frame_bytes: int) -> float:
        """In seconds, with an explicit header and a CRC."""
        symbol_seconds = 2**self.spreading_factor / self.bandwidth
        bits_a_symbol = self.spreading_factor - (2 if symbol_seconds > LONG_SYMBOL_SECONDS else 0)
        # 16 bits are the CRC. The header has 20, and its symbols hold a part of the frame too.
        bits = 8 * frame_bytes + 16 + 20 - 4 * (self.spreading_factor - 2)
        coded = max(0, math.ceil(bits / (4 * bits_a_symbol))) * self.coding_rate
        return (self.preamble_symbols + SYNC_SYMBOLS + HEADER_SYMBOLS + coded) * symbol_seconds
