"""A decoder of context frames, written from docs/formats/context.md alone."""

import ctypes
from pathlib import Path

import numpy as np
from reference_alignment import (
    BREAK,
    CAPITAL,
    NUMBER,
    Alignment,
    decoded,
    encoded,
    pieces_of,
    tokens_of,
)
from reference_codecs import RangeDecoder, Refused, cased, without_prefix
from reference_network import ONE, E, bits, divide, lg
from reference_numbers import NumberReader
from reference_predictor import Prediction, Recall

WEIGHTS = Path(__file__).parents[2] / "lib/codecs/contextual"


def xxh3(data, seed=0):
    function = ctypes.CDLL("libxxhash.so.0").XXH3_64bits_withSeed
    function.restype = ctypes.c_uint64
    return function(data, ctypes.c_size_t(len(data)), ctypes.c_uint64(seed))


def ln(a, b):
    return (lg(a) - lg(b)) * 45426 >> 16


class Perceptron:
    def __init__(self, name, questions):
        lines = (WEIGHTS / f"{name}_weights.inc").read_text().split()
        rows = [[int(weight) for weight in line.split(",")[:-1]] for line in lines]
        self.hidden = np.array(rows[:48])
        self.rows = dict(zip(questions.split(), np.array(rows[48:]), strict=True))

    def answer(self, coder, question, features, prior=0):
        inputs = [ONE * value if isinstance(value, bool) else value for value in features]
        hidden = np.maximum(self.hidden @ [ONE, *inputs] >> 8, 0)
        x = prior + (int(self.rows[question] @ [ONE, *hidden]) >> 8)
        frequencies = [E[0], E[min(abs(x) >> 8, 4096)]]
        return coder.symbol(frequencies if x < 0 else frequencies[::-1]) == 1


TOKENS = Perceptron("token", "capital break end number best second anchor repeat")
NUMBERS = Perceptron(
    "number", "reference same space finer time step drift round wider narrower turn trim pad"
)


def ends_in_word(text):
    return text[-1:].isalnum() or not text[-1:].isascii()


class TokenReader:
    def __init__(self, coder, context, texts):
        self.coder, self.texts = coder, texts
        self.alignment = Alignment(context)
        self.numbers = NumberReader(self.alignment, coder, NUMBERS)
        self.start, self.context_breaks = len(context), context.count(BREAK)
        self.refused = []
        self.breaks = self.in_line = self.misses = self.recent = self.usual = self.settled = 0
        self.surprise = 6 * ONE

    def text_of(self, place):
        return self.texts[place.symbol] if isinstance(place.symbol, int) else b""

    def open_places(self):
        return [place for place in self.alignment.live() if place.symbol not in self.refused]

    def ask(self, question, is_for, prior):
        alignment, sides = self.alignment, ([], [])
        best, last = alignment.best(), alignment.places[-2]
        for place in self.open_places():
            sides[is_for(place)].append((place, alignment.rank(best) - alignment.rank(place)))
        against, in_favour = (sum(int(E[min(g, 6144)]) for _, g in side) for side in sides)
        last_text = self.text_of(last)
        features = [
            *(divide(prior, 8), divide(ln(in_favour, against), 16)),
            *(min(sum(p.run > 0 and g < 2048 for p, g in side), 4) * ONE // 2 for side in sides),
            *(lg(max((p.run for p, _ in side), default=0) + 1) // 4 for side in sides),
            *(16 * best.score(), best.run > 0, best.streak * ONE // 2, best.symbol in self.refused),
            *(best.symbol == NUMBER, best.symbol == BREAK, ends_in_word(self.text_of(best))),
            *(ends_in_word(last_text), last_text.endswith((b":", b"=")), last_text[-1:].isdigit()),
            *(last.symbol == NUMBER, last.index + 1 == self.start, self.in_line == 0),
            *(lg(self.in_line + 1) // 4, lg(self.breaks + 1) // 4, lg(self.context_breaks) // 4),
            *(lg(self.misses + 1) // 2, self.recent, self.usual, self.settled),
            *(self.surprise // 8, len(self.refused) * ONE // 4),
            *self.place_features(alignment.highest([place for place, _ in sides[1]]), best),
        ]
        return TOKENS.answer(self.coder, question, features, prior)

    def place_features(self, p, best):
        if p is None:
            return [0] * 18
        alignment, text = self.alignment, self.text_of(p)
        before, after = alignment.places[max(p.index - 1, 0)], alignment.places[p.index + 1]
        g = alignment.rank(best) - alignment.rank(p)
        return [
            *(ONE, p is best, 16 * p.score(), 32 * min(g, 4096), p.run > 0, lg(p.run + 1) // 4),
            *(p.streak > 0, p.streak * ONE // 2, 16 * p.confidence),
            *(before.streak * ONE // 2, after.streak * ONE // 2, after.symbol == BREAK),
            *(ends_in_word(text), text.startswith(b" "), min(len(text), 8) * ONE // 4),
            *(lg(alignment.distance(p)) // 8, p.index > self.start, p.index == self.start),
        ]

    def is_next(self, question, symbol, yes, total):
        if self.ask(question, lambda place: place.symbol == symbol, ln(yes, total - yes)):
            return True
        self.refused.append(symbol)
        return False

    def is_end(self):
        return self.ask("end", lambda place: self.alignment.begins_like(place, self.start), 0)

    def nominee(self, question):
        places = [p for p in self.open_places() if isinstance(p.symbol, int)]
        if question == "repeat":
            longest = max((place.run for place in places), default=0)
            return self.alignment.highest([p for p in places if p.run == longest > 0])
        if question == "anchor":
            places = [p for p in places if p.streak or not ends_in_word(self.text_of(p))]
        return self.alignment.highest([place for place in places if place.score() > 0])

    def choose(self, F, end, numerals):
        if self.is_next("break", BREAK, F[end], F.sum()):
            return BREAK
        F[end] = 0
        if self.alignment.references() and self.is_next(NUMBER, NUMBER, F[numerals].sum(), F.sum()):
            return self.numbers.read()
        for question in "best", "anchor", "repeat", "second":
            if place := self.nominee(question):
                if self.is_next(question, place.symbol, F[place.symbol], F.sum()):
                    return place.symbol
                F[place.symbol] = 0
        return self.coder.symbol(F)

    def read(self, F, end, numerals):
        token = self.choose(F.copy(), end, numerals)
        if isinstance(token, int):
            self.surprise += divide(bits(F[token], F.sum()) - self.surprise, 8)
        self.take(token)
        return token

    def take(self, token):
        best = self.alignment.best()
        symbol = token if isinstance(token, (int, str)) else NUMBER
        h = ONE if symbol == best.symbol else -ONE
        self.recent += divide(h - self.recent, 4)
        self.usual += divide(h - self.usual, 16)
        if h > 0 and symbol != NUMBER:
            self.settled += divide(best.streak * ONE // 2 - self.settled, 4)
        self.misses = 0 if h > 0 else self.misses + 1
        self.breaks += symbol == BREAK
        self.in_line = 0 if symbol in (BREAK, CAPITAL) else self.in_line + 1
        self.refused = []
        self.alignment.take(token)


class MessageReader:
    def __init__(self, coder, language, context):
        self.coder, self.language, self.predictor = coder, language, language.predictor
        self.numbers = {text: piece for piece, text in enumerate(self.predictor.texts)}
        self.numerals = self.predictor.matching(rb"(?s) ?[0-9].*")
        self.small, self.capitals = language.alphabet[::2], language.alphabet[1::2]
        characters = decoded(context)
        count = sum(character in self.capitals for character in characters)
        odds = [1, 15] if count >= 2 and not set(characters) & set(self.small) else [31, 1]
        self.in_capitals = language.casing_odds[2] > 0 and coder.symbol(odds) == 1

        tokens = [token for line in characters.split("\n") for token in self.context_line(line)]
        self.tokens = TokenReader(coder, tokens, self.predictor.texts)
        self.predictions = -len(tokens)
        self.recall = Recall()
        root = self.predictor.tables[0].expert([], 0)
        for piece in tokens:
            if isinstance(piece, int):
                share = (
                    (int(root.weights[root.pieces == piece].sum()) << 30) // root.total
                    if root
                    else 0
                )
                self.recall.take(piece, self.predictor.texts[piece], 32 * ONE - lg(4 * share + 16))

    def context_line(self, line):
        to_small = str.maketrans(self.capitals, self.small)
        if self.in_capitals:
            line = line.translate(to_small)
        elif self.language.casing_odds[1] and line and line[0] in self.capitals:
            if len(line) == 1 or line[1] not in self.capitals + "0123456789":
                yield CAPITAL
                line = line[0].translate(to_small) + line[1:]
        yield from tokens_of(self.language.lead + encoded(line), self.numbers)

    def predict(self, prediction):
        self.predictions += 1
        self.coder.check_room(self.predictions)
        return prediction.frequencies()

    def line(self):
        casing, (plain, capital, _) = 2 * self.in_capitals, self.language.casing_odds
        if (
            not casing
            and capital
            and self.tokens.is_next(CAPITAL, CAPITAL, capital, plain + capital)
        ):
            casing = 1
            self.tokens.take(CAPITAL)
        opening = self.language.opening(casing)
        prediction = Prediction(self.predictor, opening, self.in_capitals, self.recall)
        spelt = b""
        while True:
            token = self.tokens.read(self.predict(prediction), self.predictor.end, self.numerals)
            if token == BREAK:
                line = without_prefix(spelt, self.language.lead)
                return cased(line, casing, self.language.alphabet)
            pieces = [token] if isinstance(token, int) else pieces_of(token.text(), self.numbers)
            for index, piece in enumerate(pieces):
                if index:
                    self.predict(prediction)
                prediction.take(piece)
                spelt += self.predictor.texts[piece]


def decode(model, frame, context):
    payload = frame[3:]
    check = xxh3(payload, model.fingerprint ^ xxh3(context)) & 0xFFFF
    if frame[:3] != b"\x0b" + check.to_bytes(2, "big"):
        raise Refused("the frame needs another context")
    coder = RangeDecoder(payload)
    choice = coder.symbol([5, 2, 1])
    if (coder.symbol([1] * 256) if choice == 2 else [16, 2][choice]) != model.tag:
        raise Refused("the tag is another model's")
    languages = model.codec.languages
    language = languages[coder.symbol([language.odds for language in languages])]
    reader = MessageReader(coder, language, context[-16384:])
    lines = [reader.line()]
    while not reader.tokens.is_end():
        lines.append(reader.line())
    coder.check_payload(coder.closing_code(), reader.predictions)
    return b"\n".join(lines)
