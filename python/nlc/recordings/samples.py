"""The ways in which files store a complex sample: I, then Q, each a number of one type."""

import re
from dataclasses import dataclass

import numpy as np
from nlc_core.wav.numbers import NumberType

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
    # As in NumberType.
    kind: str
    bits: int
    byte_order: str = "<"

    @property
    def size(self) -> int:
        """The bytes of I and Q together."""
        return 2 * self.bits // 8

    def decode(self, stored: bytes) -> np.ndarray:
        """Samples with zero at 0, and an integer's full scale at 1."""
        return NumberType(self.kind, self.bits, self.byte_order).decode(stored).view(np.complex64)


def sample_type(name: str) -> SampleType:
    """From a SigMF datatype, which is little-endian unless it says otherwise, or a common name."""
    match = SIGMF_NAME.fullmatch(OTHER_NAMES.get(name.lower(), name.lower()))
    if not match:
        raise ValueError(
            f"{name!r} is not a type of I/Q sample, such as cf32_le, ci16_le, ci8 or cu8"
        )
    number, order = match.groups()
    return SampleType(number[0], int(number[1:]), ">" if order == "be" else "<")
