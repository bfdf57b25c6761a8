"""Payloads and model data, written from docs/formats/predictive.md and routed.md alone."""

import re
import string
from collections import namedtuple
from functools import cached_property

import numpy as np
from reference_network import divide, width
from reference_predictor import Prediction, Predictor

WORD = re.compile(rb"'(s|t|re|ve|m|ll|d)| ?[A-Za-z]+| ?[0-9]+| ?[^\sA-Za-z0-9]+|\s+(?!\S)|\s")


class Refused(ValueError):
    pass


def divide_up(dividend, divisor):
    return -(-dividend // divisor)


def least_size(piece_count):
    return divide_up(piece_count - 32, 16)


def without_prefix(text, prefix):
    if not text.startswith(prefix):
        raise Refused(f"the text does not begin with {prefix}")
    return text[len(prefix) :]


class RangeDecoder:
    """Follows the encoder's interval. `low` keeps the bytes written, so carries need no care."""

    def __init__(self, payload):
        self.payload = payload
        self.low = 0
        self.range = 1 << 56
        self.written = 0

    def symbol(self, frequencies):
        size = self.written + 7
        point = int.from_bytes(self.payload[:size].ljust(size, b"\0"), "big")
        ends = np.cumsum(frequencies)
        unit = self.range // int(ends[-1])
        symbol = int(np.searchsorted(ends, (point - self.low) // unit, "right"))
        if symbol == len(ends):
            raise Refused("the payload lies past the last symbol")
        self.low += unit * int(ends[symbol] - frequencies[symbol])
        self.range = unit * int(frequencies[symbol])
        while self.range < 1 << 48:
            self.low <<= 8
            self.range <<= 8
            self.written += 1
        return symbol

    def closing_code(self):
        point = divide_up(self.low, 1 << 56) << 56
        if point >= self.low + self.range:
            point = divide_up(self.low, 1 << 48) << 48
        return point.to_bytes(self.written + 7, "big").rstrip(b"\0")

    def codes(self, size):
        """The codes in the interval, from the least of that size on, and then longer ones."""
        scale = 256 ** (self.written + 7)
        while True:
            first = divide_up(self.low * 256**size, scale)
            stop = divide_up((self.low + self.range) * 256**size, scale)
            yield from (code.to_bytes(size, "big") for code in range(first, stop) if code % 256)
            size += 1

    def check_room(self, piece_count):
        if least_size(piece_count) > len(self.payload):
            raise Refused("the payload is too short for its pieces")

    def check_payload(self, code, piece_count):
        if self.payload != code.ljust(least_size(piece_count), b"\0"):
            raise Refused("the payload is not what its symbols encode to")


class PredictorEntry:
    """The fields that end each entry of both codecs. They are parsed when a message needs them."""

    def __init__(self, data, shared_layers=None):
        vocabulary, network = data.part(), data.part()
        tables = [data.part() for _ in range(data.varint())]
        self.parts = vocabulary, network, tables, data.part(), shared_layers

    @cached_property
    def predictor(self):
        return Predictor(*self.parts)


def merged(word, numbers):
    parts = [bytes([byte]) for byte in word]
    while True:
        pairs = enumerate(left + right for left, right in zip(parts, parts[1:]))
        merges = [(numbers[pair], place) for place, pair in pairs if pair in numbers]
        if not merges:
            return [numbers[part] for part in parts]
        _, place = min(merges)
        parts[place : place + 2] = [parts[place] + parts[place + 1]]


def split(priming, texts):
    numbers = {text: piece for piece, text in enumerate(texts)}
    while priming:
        word = WORD.match(priming)[0][:64]
        priming = priming[len(word) :]
        yield from merged(word, numbers)


class PredictiveEntry(PredictorEntry):
    alphabet = "".join(letter + letter.upper() for letter in string.ascii_lowercase)

    def __init__(self, data):
        self.odds, self.capitals_odds = data.varints(2)
        self.casing_odds = [4096 - self.capitals_odds, 0, self.capitals_odds]
        self.lead, self.priming = data.string(), data.string()
        super().__init__(data)

    def opening(self, casing=0):
        return [self.predictor.end, *split(self.priming, self.predictor.texts)]


class PredictiveCodec:
    def __init__(self, data):
        self.languages = [PredictiveEntry(data) for _ in range(data.varint())]

    def decode(self, payload):
        coder = RangeDecoder(payload)
        entry = self.languages[coder.symbol([entry.odds for entry in self.languages])]
        in_capitals = coder.symbol([4096 - entry.capitals_odds, entry.capitals_odds]) == 1
        prediction = Prediction(entry.predictor, entry.opening(), in_capitals)
        texts = []
        while (piece := coder.symbol(prediction.frequencies())) != entry.predictor.end:
            texts.append(entry.predictor.texts[piece])
            coder.check_room(len(texts))
            prediction.take(piece)
        coder.check_payload(coder.closing_code(), len(texts))
        text = without_prefix(b"".join(texts), entry.lead)
        return text.upper() if in_capitals else text


Casing = namedtuple("Casing", "odds start slack")


class Language(PredictorEntry):
    lead = b" "

    def __init__(self, data, shared_layers):
        self.name = data.string()
        self.odds = data.varint()
        self.casings = [Casing(*data.varints(3)) for _ in range(3)]
        self.casing_odds = [casing.odds for casing in self.casings]
        self.alphabet = data.string().decode()
        super().__init__(data, shared_layers)

    def opening(self, casing):
        return [self.casings[casing].start]


def cased(text, casing, alphabet):
    capitals = str.maketrans(alphabet[::2], alphabet[1::2])
    characters = text.decode(errors="surrogateescape")
    stop = len(characters) if casing == 2 else 0
    if casing == 1:
        stop = next((i + 1 for i, c in enumerate(characters) if c in alphabet), 0)
    changed = characters[:stop].translate(capitals) + characters[stop:]
    return changed.encode(errors="surrogateescape")


def claim_size(coder, end_range, slack):
    return max(1, divide(8 * coder.written + 57 - width(end_range) - slack + 7, 8))


def claimed_text(coder, prediction, slack):
    code, end = coder.payload.rstrip(b"\0"), prediction.predictor.end
    texts, claims = [], set()
    while claim_size(coder, coder.range, slack) <= len(code):
        frequencies = prediction.frequencies()
        if texts:
            end_range = coder.range // int(frequencies.sum()) * int(frequencies[end])
            codes = coder.codes(claim_size(coder, end_range, slack))
            claims.add(next(free for free in codes if free not in claims))
            if code in claims:
                coder.check_payload(code, len(texts))
                return b"".join(texts)
        frequencies[end] = 0
        piece = coder.symbol(frequencies)
        texts.append(prediction.predictor.texts[piece])
        coder.check_room(len(texts))
        prediction.take(piece)
    raise Refused("no text claims the payload")


class RoutedCodec:
    def __init__(self, data):
        shared_layers = data.part()
        self.languages = [Language(data, shared_layers.copy()) for _ in range(data.varint())]

    def decode(self, payload, holds_tag=False):
        coder = RangeDecoder(payload)
        if holds_tag and coder.symbol([1] * 16) != 1:
            raise Refused("the first byte is not a tag of `world`")
        language = self.languages[coder.symbol([language.odds for language in self.languages])]
        casing = coder.symbol(language.casing_odds)
        _, start, slack = language.casings[casing]
        prediction = Prediction(language.predictor, [start], in_capitals=casing == 2)
        text = without_prefix(claimed_text(coder, prediction, slack), language.lead)
        return cased(text, casing, language.alphabet)
