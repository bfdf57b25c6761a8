"""The ways in which files store a complex sample: I, then Q, each a number of one type."""

import re
from dataclasses import dataclass

import numpy as np

SIGMF_NAME = re.compile(r"c(f32|f64|[iu]8|[iu]16|[iu]32)(?:_(le|be))?")
# What other programs call them, also as the suffix of a raw file.
OTHER_NAMES = {
    "cs8": "ci8",
    "sc8": "ci8",
    "cs16": "ci16",
    "sc16": "ci16",
    "cs32": "ci32",
    "fc32": "cf32",
    "cfile": "cf32",
    "fc64": "cf64",
}


@dataclass(frozen=True)
class SampleType:
    # As in NumPy: "f", "i" or "u", and "<" or ">".
    kind: str
    bits: int
    byte_order: str = "<"

    @property
    def size(self) -> int:
        """The bytes of I and Q together."""
        return 2 * self.bits // 8

    def decode(self, stored: bytes) -> np.ndarray:
        """Samples with zero at 0, and an integer's full scale at 1."""
        if self.bits == 24:
            # Only WAV has these, and NumPy does not: give each number a low byte.
            widened = np.pad(np.frombuffer(stored, np.uint8).reshape(-1, 3), ((0, 0), (1, 0)))
            return SampleType("i", 32).decode(widened.tobytes())
        numbers = np.frombuffer(stored, f"{self.byte_order}{self.kind}{self.bits // 8}")
        if self.kind != "f":
            full_scale = 2.0 ** (self.bits - 1)
            zero = full_scale - 0.5 if self.kind == "u" else 0.0
            numbers = (numbers.astype(np.float32) - zero) * (1 / full_scale)
        with np.errstate(over="ignore", invalid="ignore"):
            return numbers.astype(np.float32).view(np.complex64)


def sample_type(name: str) -> SampleType:
    """From a SigMF datatype, which is little-endian unless it says otherwise, or a common name."""
    match = SIGMF_NAME.fullmatch(OTHER_NAMES.get(name.lower(), name.lower()))
    if not match:
        raise ValueError(
            f"{name!r} is not a type of I/Q sample, such as cf32_le, ci16_le, ci8 or cu8"
        )
    number, order = match.groups()
    return SampleType(number[0], int(number[1:]), ">" if order == "be" else "<")
