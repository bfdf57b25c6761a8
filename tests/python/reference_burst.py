"""A transmitter written from docs/formats/burst.md alone, to hold the blocks to that page."""

import re
import zlib
from pathlib import Path

import numpy as np

SPECIFICATION = (Path(__file__).parents[2] / "docs/formats/burst.md").read_text()
ROWS = {int(bit): int(row, 16) for bit, row in re.findall(r"(\d+) \| `(\w{16})`", SPECIFICATION)}
SEEDS = dict(re.findall(r"`(\w+)` \| `([01]{23})`", SPECIFICATION))
PILOTED = {"robust": (1, 128, (0o557, 0o663, 0o711)), "fast": (2, 48, (0o561, 0o753))}


def length_bits(payload):
    codeword = 0
    for bit, row in ROWS.items():
        codeword ^= row * ((len(payload) - 1) >> bit & 1)
    return [int(bit) for bit in f"{codeword:064b}"]


def code_outputs(payload, polynomials):
    """A row for each polynomial."""
    checked = payload + zlib.crc32(payload).to_bytes(4, "little")
    message = np.unpackbits(np.frombuffer(checked, np.uint8), bitorder="little")
    return np.array([np.convolve(message, [g >> j & 1 for j in range(9)]) % 2 for g in polynomials])


def whitening(start, count):
    bits = [int(bit) for bit in start]
    while len(bits) < count:
        bits.append(bits[-23] ^ bits[-18])
    return np.array(bits)


def steady_symbols(payload):
    body = code_outputs(payload, (0o557, 0o663, 0o711)).ravel()
    bits = np.concatenate([np.zeros(80, int), length_bits(payload), body])
    bits ^= whitening(SEEDS["steady"], len(bits))
    return (1 - 2 * bits) * 1j ** (np.arange(len(bits)) % 4)


def piloted_symbols(payload, mode):
    b, pilots, polynomials = PILOTED[mode]
    coded = code_outputs(payload, polynomials).T.ravel()
    groups = max(0, -(-(len(coded) + 64 - 3 * pilots * b) // (5 * b)))
    count = 4 * pilots + 6 * groups + 1
    pilot_places = [*range(0, 4 * pilots, 4), *range(4 * pilots, count, 6)]
    length_places = [4 * (m * pilots * b // 64) + 1 + m % 3 for m in range(64 // b)]
    body_places = sorted(set(range(count)) - set(pilot_places) - set(length_places))
    order = sorted(range(len(body_places) * b), key=lambda k: k * 0x9E3779B9 % 2**32)

    bits = np.zeros((count, b), int)
    bits[length_places] = np.reshape(length_bits(payload), (-1, b))
    bits[body_places] = coded[np.array(order) % len(coded)].reshape(-1, b)
    bits ^= whitening(SEEDS[mode], count * b).reshape(-1, b)
    bits[pilot_places] = bits[pilot_places, :1]
    axes = [1] if b == 1 else [(1 - 1j) / 2, (1 + 1j) / 2]
    return (1 - 2 * bits) @ axes * np.exp(1j * np.pi * np.arange(count) / (2 * b))


def symbols(payload, mode):
    return steady_symbols(payload) if mode == "steady" else piloted_symbols(payload, mode)


def samples(payload, mode, samples_per_symbol):
    """The burst at unit power. 4 * 0.35 * k / samples_per_symbol must never be 1."""
    sent = symbols(payload, mode)
    impulses = np.zeros(len(sent) * samples_per_symbol, complex)
    impulses[::samples_per_symbol] = sent
    t, a = np.arange(-7 * samples_per_symbol, 7 * samples_per_symbol + 1) / samples_per_symbol, 0.35
    pulse = (1 - a) * np.sinc((1 - a) * t) + 4 * a / np.pi * np.cos(np.pi * (1 + a) * t)
    return np.convolve(impulses, pulse / (1 - (4 * a * t) ** 2) * (np.abs(t) < 7))
