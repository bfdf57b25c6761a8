"""A transmitter written from docs/formats/burst.md alone, to hold the blocks to that page."""

import math
import re
import zlib
from fractions import Fraction
from pathlib import Path

import numpy as np

SPECIFICATION = (Path(__file__).parents[2] / "docs/formats/burst.md").read_text()
ROWS = {int(bit): int(row, 16) for bit, row in re.findall(r"(\d+) \| `(\w{16})`", SPECIFICATION)}
SEEDS = dict(re.findall(r"`(\w+)` \| `([01]{23})`", SPECIFICATION))
PILOTED = {
    "robust": (1, 128, (0o557, 0o663, 0o711), 16),
    "fast": (2, 48, (0o561, 0o753), 16),
    "brief": (1, 72, (0o557, 0o663, 0o711), 13),
}
LONG = {
    mode: (host, int(coset, 16), int(spacing), int(b))
    for mode, host, coset, spacing, b in re.findall(
        r"`(\S+)` \| `(\w+)` \| `(\w{16})` \| (\d+) \| (\d)", SPECIFICATION
    )
}
QUADRANTS = {
    int(b): np.array([point.split("∠") for point in points.split(", ")], float)
    for b, points in re.findall(r"\| (\d) \| ([\d.]+∠.*) \|", SPECIFICATION)
}


def length_bits(payload, coset=0):
    codeword = coset
    for bit, row in ROWS.items():
        codeword ^= row * ((len(payload) - 1) >> bit & 1)
    return [int(bit) for bit in f"{codeword:064b}"]


def message_bits(payload):
    checked = payload + zlib.crc32(payload).to_bytes(4, "little")
    return np.unpackbits(np.frombuffer(checked, np.uint8), bitorder="little")


def golden_order(count):
    return np.argsort(np.arange(count) * 0x9E3779B9 % 2**32)


def code_outputs(payload, polynomials):
    """A row for each polynomial."""
    message = message_bits(payload)
    return np.array([np.convolve(message, [g >> j & 1 for j in range(9)]) % 2 for g in polynomials])


def whitening(start, count):
    bits = [int(bit) for bit in start]
    while len(bits) < count:
        bits.append(bits[-23] ^ bits[-18])
    return np.array(bits[:count])


def steady_symbols(payload):
    body = code_outputs(payload, (0o557, 0o663, 0o711)).ravel()
    bits = np.concatenate([np.zeros(80, int), length_bits(payload), body])
    bits ^= whitening(SEEDS["steady"], len(bits))
    return (1 - 2 * bits) * 1j ** (np.arange(len(bits)) % 4)


def piloted_symbols(payload, mode, coset=0):
    """The symbols, and the places of the body's."""
    b, pilots, polynomials, sixteenths = PILOTED[mode]
    coded = code_outputs(payload, polynomials).T.ravel()
    least = math.ceil(len(coded) * sixteenths / 16)
    groups = max(0, math.ceil((least + 64 - 3 * pilots * b) / (5 * b)))
    count = 4 * pilots + 6 * groups + 1
    pilot_places = [*range(0, 4 * pilots, 4), *range(4 * pilots, count, 6)]
    length_places = [4 * (m * pilots * b // 64) + 1 + m % 3 for m in range(64 // b)]
    body_places = sorted(set(range(count)) - set(pilot_places) - set(length_places))
    order = golden_order(len(body_places) * b)
    order = order * len(coded) // len(order) if len(order) < len(coded) else order % len(coded)

    bits = np.zeros((count, b), int)
    bits[length_places] = np.reshape(length_bits(payload, coset), (-1, b))
    bits[body_places] = coded[order].reshape(-1, b)
    bits ^= whitening(SEEDS[mode], count * b).reshape(-1, b)
    bits[pilot_places] = bits[pilot_places, :1]
    axes = [1] if b == 1 else [(1 - 1j) / 2, (1 + 1j) / 2]
    return (1 - 2 * bits) @ axes * np.exp(1j * np.pi * np.arange(count) / (2 * b)), body_places


def interleaver(steps):
    order, random, spread = list(range(steps)), 1, math.isqrt(steps) // 2
    for i in range(1, steps):
        random = (1664525 * random + 1013904223) % 2**32
        other = random * (i + 1) >> 32
        order[i], order[other] = order[other], order[i]
    for i in range(steps):
        recent = np.array(order[max(0, i - spread) : i])
        other = next((k for k in range(i, steps) if all(abs(recent - order[k]) > spread)), i)
        order[i], order[other] = order[other], order[i]
    return order


def fed_back(bits):
    a = [0, 0, 0]
    for bit in bits:
        a.append(bit ^ a[-2] ^ a[-3])
    return a[3:]


def turbo_streams(payload):
    u = list(message_bits(payload))
    a = fed_back(u)
    u = np.array(u + [a[-2] ^ a[-3], a[-1] ^ a[-2], a[-1]])
    encoders = fed_back(u), fed_back(u[interleaver(len(u))])
    parities = (1, 1, 0, 1), (1, 1, 1, 1)
    return [u] + [np.convolve(a, taps)[: len(u)] % 2 for taps in parities for a in encoders]


def turbo_bits(payload, count):
    streams, listed, turn = turbo_streams(payload), [], 0
    steps = len(streams[0])
    while left := count - len(listed):
        taken = min(steps, math.ceil(left / 2) if turn in (1, 3) else left)
        listed.extend(streams[turn][((np.arange(taken) + 1) * steps - 1) // taken])
        turn = (turn + 1) % 5
    return np.array(listed)[golden_order(count)] ^ whitening(SEEDS["data"], count)


def long_symbols(payload, mode):
    host, coset, spacing, b = LONG[mode]
    hosts, body_places = piloted_symbols(payload, host, coset)
    span = 4 * PILOTED[host][1]
    places = [place for place in body_places if place < span]
    needed = math.ceil((8 * len(payload) + 35) / (Fraction(mode[-3:]) * b))
    groups = max(0, math.ceil((needed - len(places)) / (spacing - 1)))
    turns = np.exp(1j * np.pi / 4 * np.arange(span + spacing * groups + 1))
    places += [place for place in range(span, len(turns)) if (place - span) % spacing]

    bits = turbo_bits(payload, len(places) * b).reshape(-1, b)
    radii, degrees = QUADRANTS[b].T
    quadrant = radii * np.exp(1j * np.radians(degrees)) / np.sqrt(np.mean(radii**2))
    points = quadrant[bits[:, 2:] @ 2 ** np.arange(b - 2)]
    points = points.real * (1 - 2 * bits[:, 0]) + 1j * points.imag * (1 - 2 * bits[:, 1])
    sent = np.concatenate([hosts[:span], turns[span:]])
    sent[span::spacing] *= 1 - 2 * whitening(SEEDS["pilots"], groups + 1)
    sent[places] = points * turns[places] / turns[1]
    return sent


def symbols(payload, mode):
    if mode in LONG:
        return long_symbols(payload, mode)
    return steady_symbols(payload) if mode == "steady" else piloted_symbols(payload, mode)[0]


def samples(payload, mode, samples_per_symbol):
    """The burst at unit power. 4 * 0.35 * k / samples_per_symbol must never be 1."""
    sent = symbols(payload, mode)
    impulses = np.zeros(len(sent) * samples_per_symbol, complex)
    impulses[::samples_per_symbol] = sent
    t, a = np.arange(-7 * samples_per_symbol, 7 * samples_per_symbol + 1) / samples_per_symbol, 0.35
    pulse = (1 - a) * np.sinc((1 - a) * t) + 4 * a / np.pi * np.cos(np.pi * (1 + a) * t)
    return np.convolve(impulses, pulse / (1 - (4 * a * t) ** 2) * (np.abs(t) < 7))
