"""A context's tokens and their alignment, written from docs/formats/context.md alone."""

from dataclasses import dataclass

from reference_codecs import merged
from reference_network import lg
from reference_numbers import Number, Trend, number_at

NUMBER, BREAK, CAPITAL = "number", "break", "capital"


def decoded(text):
    return text.decode(errors="surrogateescape")


def encoded(characters):
    return characters.encode(errors="surrogateescape")


def sort_of(character):
    code = ord(character)
    if code < 128:
        byte = character.encode()
        return byte.isalpha(), byte.isdigit(), byte.isspace()
    is_letter = 0xC0 <= code < 0x2000 or 0x2C00 <= code < 0x1F000
    return is_letter and not 0xDC80 <= code <= 0xDCFF, False, False


def first_word(text):
    for suffix in "'s", "'t", "'re", "'ve", "'m", "'ll", "'d":
        if text.startswith(suffix):
            return suffix
    size = int(text[0] == " " and len(text) > 1)
    sort = sort_of(text[size])
    while size < len(text) and len(encoded(text[:size])) < 64:
        if sort_of(text[size]) != sort:
            return text[: size - (sort == sort_of(" ") and size > 1)]
        size += 1
    return text[:size]


def pieces_of(text, numbers):
    """`numbers` has each piece's number by its text."""
    rest = decoded(text)
    while rest:
        word = first_word(rest)
        rest, word = rest[len(word) :], encoded(word)
        yield from [numbers[word]] if word in numbers else merged(word, numbers)


def tokens_of(line, numbers):
    done = position = 0
    while position < len(line):
        if number := number_at(line, position):
            yield from pieces_of(line[done:position], numbers)
            yield number
            done = position = position + len(number.text())
        else:
            position += 1
    yield from pieces_of(line[done:], numbers)
    yield BREAK


@dataclass(eq=False)
class Place:
    index: int
    token: object = BREAK
    symbol: object = BREAK
    trend: Trend = None
    superseded: bool = False
    tight: int = 0
    loose: int = 0
    run: int = 0
    streak: int = 0
    confidence: int = 0

    def score(self):
        return max(self.tight, self.loose)


class Alignment:
    def __init__(self, tokens):
        self.places = [Place(0)]
        for token in tokens:
            self.take(token)
        for place in self.live():
            if self.begins_like(place, 0):
                place.tight = place.score() + 2048
                place.loose = place.tight - 640

    def live(self):
        return self.places[-8193:-1]

    def distance(self, place):
        return len(self.places) - 1 - place.index

    def rank(self, place):
        return place.score() - (192 * lg(self.distance(place) + 8) >> 16)

    def highest(self, places):
        return max(reversed(places), key=self.rank, default=None)

    def best(self):
        return self.highest(self.live())

    def standing(self, place):
        return self.rank(place) - 768 * place.superseded

    def references(self):
        numbers = [p for p in reversed(self.live()) if p.symbol == NUMBER and p.score() >= 512]
        least = numbers and self.rank(self.best()) - 2560
        numbers = [place for place in numbers if self.standing(place) >= least]
        return sorted(numbers, key=lambda place: -self.standing(place))[:3]

    def begins_like(self, place, origin):
        at, places = place.index, self.places
        return (at == 0 or places[at - 1].symbol == BREAK) and all(
            places[at + i].symbol == places[origin + i].symbol for i in (0, 1)
        )

    def source_of(self, number):
        return max(
            (place for place in self.references() if place.trend.can_reach(number)),
            key=lambda place: self.standing(place) - 128 * place.trend.distance_to(number),
            default=None,
        )

    def take(self, token):
        new, source = self.places[-1], None
        new.token = new.symbol = token
        if isinstance(token, Number):
            new.symbol, source = NUMBER, self.source_of(token)
            new.trend = source.trend.followed_by(token) if source else Trend(token).styled(token)
        if source:
            source.superseded = True
        if (origin := source or self.best()) and origin.score() > 0:
            new.confidence = origin.score()
            new.streak = min(origin.streak + 1, 3) if origin.token == token else 0

        live = self.live()
        old = [(place.score(), place.loose, place.run) for place in live]
        for first in live[:1]:
            first.tight, first.run, first.loose = 0, 0, max(0, first.loose - 40)
        for place, (score, loose, run) in zip(live, old):
            after = self.places[place.index + 1]
            after.tight = after.run = 0
            if place.symbol == new.symbol:
                gain = 512 if place is source or place.token == token else 256
                after.tight, after.run = score - score // 16 + gain, min(run + 1, 255)
            after.loose = max(0, after.tight - 640, loose - 32, after.loose - 40, place.loose - 40)
        self.places.append(Place(len(self.places)))
