"""A decoder written from docs/formats/ alone, to hold those pages to what the codecs write.

It reads predictive and routed models. It trusts the model file, and takes its fingerprint as given.
"""

import binascii
import struct
from pathlib import Path

import numpy as np
from reference_codecs import PredictiveCodec, Refused, RoutedCodec

CODECS = {b"predictive": PredictiveCodec, b"routed": RoutedCodec}
SHIPPED_TAGS = {0x5298C2E95BC19835: 2, 0x138E2B413E1B8943: 3, 0xE7148A4D9EEEF01F: 16}
WORLD_TAGS = range(16, 32)


class Reader:
    """Reads stored fields in turn, and copies no part until it is read."""

    def __init__(self, data):
        self.data = memoryview(data)
        self.position = 0

    def is_spent(self):
        return self.position == len(self.data)

    def copy(self):
        return Reader(self.data[self.position :])

    def take(self, size):
        self.position += size
        return self.data[self.position - size : self.position]

    def byte(self):
        self.position += 1
        return self.data[self.position - 1]

    def varint(self):
        byte = self.byte()
        return byte if byte < 128 else byte - 128 + (self.varint() << 7)

    def varints(self, count):
        return [self.varint() for _ in range(count)]

    def reals(self, count):
        return np.frombuffer(self.take(4 * count), "<i4").astype(np.int64)

    def string(self):
        return bytes(self.take(self.varint()))

    def part(self, size=None):
        """A reader of so many bytes, or else of a string."""
        return Reader(self.take(self.varint() if size is None else size))


class Model:
    def __init__(self, path):
        file = Reader(Path(path).read_bytes())
        magic, version, size, self.fingerprint, own_tag = struct.unpack("<4sIQQB", file.take(25))
        if (magic, version, size) != (b"NLCM", 1, len(file.data)):
            raise Refused(f"{path} is not a whole model file of version 1")
        self.tag = SHIPPED_TAGS.get(self.fingerprint) or own_tag or 128 + self.fingerprint % 128
        self.codec = CODECS[file.string()](file)

    def decode_bare(self, frame):
        return self.codec.decode(frame)

    def decode_checked(self, frame):
        """A tagged frame with a check. A routed model is taken for `world` if the tag says so."""
        if len(frame) < 3:
            raise Refused("the frame is too short")
        tag, payload, check = frame[0], frame[1:-2], frame[-2:]
        if tag == 0:
            text = payload
        elif tag in WORLD_TAGS and isinstance(self.codec, RoutedCodec):
            text = self.codec.decode(frame[:-2], holds_tag=True)
        elif tag == self.tag:
            text = self.codec.decode(payload)
        else:
            raise Refused(f"tag {tag} is another model's")
        covered = self.fingerprint.to_bytes(8, "little") + text if tag else text
        if binascii.crc_hqx(covered, 0xFFFF).to_bytes(2, "big") != check:
            raise Refused("the check fails")
        return text
