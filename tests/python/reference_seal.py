"""The seal and the armor, written from docs/formats/frame-and-model.md alone."""

import base64
import binascii


def seal(inner, fingerprint):
    size = len(inner)
    length = bytes([32 + size]) if size <= 223 else b"\x20" + size.to_bytes(3, "little")
    head = b"\x7f" + length + inner
    check = binascii.crc_hqx(fingerprint.to_bytes(8, "little") + head, 0xFFFF)
    return head + check.to_bytes(2, "big")


def armor(frame):
    return base64.b64encode(frame).rstrip(b"=")
