"""How long a KISS modem's frames are on the air."""

from typing import NamedTuple

# Our addresses, the flags and the CRC.
OVERHEAD_BYTES = 20
# With the bits that HDLC stuffs in.
BITS_PER_BYTE = 8.3
# Dire Wolf drops a frame that has waited this long for a clear channel.
LONGEST_WAIT_SECONDS = 60


class AirTiming(NamedTuple):
    bit_rate: float
    turnaround: float

    def airtime(self, payload_bytes: int) -> float:
        return (payload_bytes + OVERHEAD_BYTES) * BITS_PER_BYTE / self.bit_rate
