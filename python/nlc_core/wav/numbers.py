"""The ways in which files and sound cards store a sample."""

from dataclasses import dataclass

import numpy as np

MU_LAW, A_LAW = "mu-law", "a-law"


def expansion_table(law: str) -> np.ndarray:
    """G.711: each byte is a sign, an exponent of three bits and a mantissa of four."""
    code = np.arange(256) ^ (0x7F if law == MU_LAW else 0x55)
    exponent, middle_of_step = code >> 4 & 7, (code & 15) + 0.5
    if law == MU_LAW:
        magnitude = ((16 + middle_of_step) * 2.0**exponent - 16.5) / 4096
    else:
        magnitude = (16 * (exponent > 0) + middle_of_step) * 2.0 ** np.maximum(exponent, 1) / 4096
    return np.where(code & 0x80, magnitude, -magnitude).astype(np.float32)


EXPANSION = {law: expansion_table(law) for law in (MU_LAW, A_LAW)}


@dataclass(frozen=True)
class NumberType:
    # As in NumPy: "f", "i" or "u", and "<" or ">". The kind may also be MU_LAW or A_LAW.
    kind: str
    bits: int
    byte_order: str = "<"

    @property
    def size(self) -> int:
        return self.bits // 8

    def decode(self, stored: bytes) -> np.ndarray:
        """As float32, with zero at 0 and an integer's full scale at 1."""
        if self.kind in EXPANSION:
            return EXPANSION[self.kind][np.frombuffer(stored, np.uint8)]
        if self.bits == 24:
            # NumPy has no such type, so each number gets a low byte.
            low_byte = (1, 0) if self.byte_order == "<" else (0, 1)
            widened = np.pad(np.frombuffer(stored, np.uint8).reshape(-1, 3), ((0, 0), low_byte))
            return NumberType(self.kind, 32, self.byte_order).decode(widened.tobytes())
        numbers = np.frombuffer(stored, f"{self.byte_order}{self.kind}{self.size}")
        if self.kind != "f":
            full_scale = 2.0 ** (self.bits - 1)
            zero = full_scale - 0.5 if self.kind == "u" else 0.0
            numbers = (numbers.astype(np.float32) - zero) * (1 / full_scale)
        with np.errstate(over="ignore", invalid="ignore"):
            return numbers.astype(np.float32)

    def encode(self, samples: np.ndarray) -> bytes:
        """For little-endian floats and signed integers. It clips at full scale."""
        clipped = np.clip(samples, -1, 1, dtype=np.float64)
        if self.kind == "f":
            return clipped.astype(f"<f{self.size}").tobytes()
        integers = np.round(clipped * (2 ** (self.bits - 1) - 1)).astype("<i4", order="C")
        return integers.reshape(-1, 1).view(np.uint8)[:, : self.size].tobytes()
