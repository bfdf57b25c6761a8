"""A context frame's numbers and their trends, written from docs/formats/context.md alone."""

import re
from dataclasses import dataclass, replace

from reference_codecs import Refused
from reference_network import ONE, divide, width

NUMBER = re.compile(
    rb"( ?)((?<![A-Za-z0-9])-|)(?:(\d\d?)((?::[0-5]\d(?!\d)){1,2})|(\d{1,15})(?:\.(\d+))?)"
)
SAME, STEPPED, OTHER = 1, 2, 3


def rescaled(value, more):
    if more <= 0:
        return divide(value, 10**-more)
    return max(-(10**17), min(value * 10**more, 10**17))


def size_of(value):
    return width(abs(value))


def towards(mean, is_plus):
    return mean + divide((ONE if is_plus else -ONE) - mean, 3)


@dataclass(frozen=True)
class Number:
    value: int
    digits: int
    decimals: int
    colons: int
    space: bool

    def at(self, decimals):
        return rescaled(self.value, decimals - self.decimals)

    def whole(self):
        return abs(self.at(0)) // 60**self.colons

    def needed_digits(self):
        return len(str(self.whole()))

    def text(self):
        size = abs(self.value)
        text = " " * self.space + "-" * (self.value < 0) + f"{self.whole():0{self.digits}}"
        text += "".join(f":{size // 60**i % 60:02}" for i in reversed(range(self.colons)))
        if self.decimals:
            text += f".{size % 10**self.decimals:0{self.decimals}}"
        return text.encode()

    def time(self):
        whole = self.at(0)
        a, b, c = whole // 10000, whole // 100 % 100, whole % 100
        if not self.colons and self.digits >= 4 and whole >= 0 and b < 60 and c < 60:
            return 3600 * a + 60 * b + c


def number_at(line, position):
    if not (found := NUMBER.match(line, position)):
        return None
    space, minus, hours, sixtieths, digits, decimals = found.groups(b"")
    decimals = decimals[: 15 - len(digits)]
    value = int(hours + digits + decimals)
    for part in sixtieths.split(b":")[1:]:
        value = 60 * value + int(part)
    if minus and not value:
        return None
    shape = len(hours + digits), len(decimals), len(sixtieths) // 3, bool(space)
    return Number(-value if minus else value, *shape)


@dataclass(frozen=True)
class Trend:
    """It holds its own number too."""

    number: Number
    precision: int = 0
    step: int = 0
    pace: int = 0
    moves: int = 0
    size: int = 0
    jitter: int = 0
    persistence: int = 0
    outcomes: tuple = (0, 0, 0)
    padded: bool = False
    kept: bool = False
    trimmed: bool = False

    def styled(self, number):
        precision = max(self.precision, number.decimals)
        return replace(
            self,
            number=number,
            precision=precision,
            step=rescaled(self.step, precision - self.precision),
            padded=self.padded or number.digits > number.needed_digits(),
            kept=self.kept or (number.decimals > 0 and number.value % 10 == 0),
            trimmed=self.trimmed or number.decimals != self.number.decimals,
        )

    def change_to(self, number):
        precision = max(self.precision, number.decimals)
        return number.at(precision) - self.number.at(precision)

    def next_time(self, decimals):
        if self.pace > 0:
            time = self.number.time() + self.pace
            return rescaled(time // 3600 * 10000 + time // 60 % 60 * 100 + time % 60, decimals)

    def can_reach(self, number):
        return number == self.number or (
            number.colons == self.number.colons
            and 1 <= size_of(self.change_to(number)) <= 52
            and number.digits + max(self.precision, number.decimals) <= 15
            and number.digits in (number.needed_digits(), self.number.digits)
        )

    def distance_to(self, number):
        change = self.change_to(number)
        bits = min(size_of(change), size_of(change - self.styled(number).step))
        unlike = abs(number.decimals - self.number.decimals) + (number.space != self.number.space)
        return bits + 4 * unlike

    def followed_by(self, number):
        new, change = self.styled(number), self.change_to(number)
        stepped = change == new.step or number.at(new.precision) == self.next_time(new.precision)
        outcome = SAME if change == 0 else STEPPED if stepped else OTHER
        new = replace(new, outcomes=(outcome, *self.outcomes[:2]))
        if change == 0:
            return new
        if self.moves:
            jitter = divide(size_of(change - new.step) * ONE - self.jitter, self.moves)
            persistence = towards(self.persistence, (change < 0) == (new.step < 0))
            new = replace(new, jitter=self.jitter + jitter, persistence=persistence)
        moves = min(self.moves + 1, 3)
        size = self.size + divide(size_of(change) * ONE - self.size, moves)
        times = self.number.time(), number.time()
        pace = 0 if None in times else times[1] - times[0]
        return replace(new, size=size, moves=moves, step=change, pace=pace)


class NumberReader:
    def __init__(self, alignment, coder, perceptron):
        self.alignment, self.coder, self.perceptron = alignment, coder, perceptron
        self.means = [0, 0, 0]
        self.last_distance = 0

    def is_as_far(self, place):
        return self.alignment.distance(place) == self.last_distance

    def ask(self, question, *details):
        place, trend = self.place, self.place.trend
        details = [4 * d if isinstance(d, bool) else max(-16, min(d, 16)) for d in details]
        features = [
            *(detail * ONE // 4 for detail in (details + [0] * 4)[:4]),
            *(outcome == kind for outcome in trend.outcomes for kind in (SAME, STEPPED, OTHER)),
            *(trend.moves * ONE // 2, trend.size // 8, trend.jitter // 8, trend.persistence),
            *(size_of(trend.step) * ONE // 8, size_of(trend.number.value) * ONE // 16),
            *(min(trend.precision, 4) * ONE // 2, trend.number.colons > 0),
            *(trend.padded, trend.trimmed, trend.kept, place.superseded),
            *(16 * place.score(), place.run > 0, self.is_as_far(place), self.drifts),
            *self.means,
        ]
        return self.perceptron.answer(self.coder, question, features)

    def read(self):
        self.drifts = False
        references = self.alignment.references()
        for index, self.place in enumerate(references):
            if self.place is references[-1]:
                break
            rival = references[index + 1]
            lead = self.alignment.standing(self.place) - self.alignment.standing(rival)
            is_twin = rival.trend.number == self.place.trend.number
            if self.ask("reference", 4 * index, lead // 128, is_twin, self.is_as_far(rival)):
                break
        trend = self.place.trend
        number = last = trend.number
        if not self.ask("same", last.value == 0, last.digits):
            number = self.changed(trend, last)
        is_regular = trend.followed_by(number).outcomes[0] == trend.outcomes[0]
        self.means = list(map(towards, self.means, (number == last, is_regular, index > 0)))
        self.last_distance = self.alignment.distance(self.place)
        return number

    def changed(self, trend, last):
        space = last.space != self.ask("space")
        d = trend.precision
        while not last.colons and d < 15 and self.ask("finer", 4 * (d - trend.precision)):
            d += 1
        value = self.value(trend, d)
        while d > 0 and value % 10 == 0 and self.ask("trim", d == 1, 4 * (d - last.decimals)):
            value, d = value // 10, d - 1
        number = Number(value, 1, d, last.colons, space)
        digits = number.needed_digits()
        if digits < last.digits and self.ask("pad", last.digits, last.space):
            digits = last.digits
        number = replace(number, digits=digits)
        if number_at(number.text(), 0) != number:
            raise Refused("a number is out of range")
        return number

    def value(self, trend, d):
        reference, pace = trend.number, trend.pace
        last, step = reference.at(d), rescaled(trend.step, d - trend.precision)
        if (time := trend.next_time(d)) not in (None, last + step):
            is_whole = reference.value % 10**reference.decimals == 0
            if self.ask("time", pace % 5 == 0, pace % 60 == 0, reference.digits == 6, is_whole):
                return time
        if step and self.ask("step", step % 10 == 0, step % 60 == 0, step > 0):
            return last + step
        self.drifts = size_of(step) >= 4 and self.ask("drift")
        base, unit = last + step * self.drifts, 1
        while unit < 1000 and (step or last) % (10 * unit) == 0:
            if not self.ask("round", width(unit), last % (10 * unit) == 0, last == 0):
                break
            unit *= 10

        usual = trend.jitter if trend.moves > 1 else trend.size // 2
        usual = usual if self.drifts else trend.size if trend.moves else size_of(last) * ONE // 3
        expected = (usual + ONE // 2) // ONE - width(unit) + 1
        w = self.width(max(1, min(expected, 52)), size_of(divide(base, unit)), size_of(trend.step))
        m = 1
        for _ in range(w - 1):
            m = 2 * m + self.coder.symbol([1, 1])
        m *= unit
        o = -1 if step < 0 else 1
        crossing = (m > abs(base)) * (-4 * o if base < 0 else 4 * o)
        turns = self.ask("turn", 4 * o, crossing, w - expected, m == abs(step))
        return base - o * m if turns else base + o * m

    def width(self, first, of_base, of_step):
        def moves_on(question, w):
            return self.ask(question, 2 * (w - first), 2 * (w - of_base), w - of_step, w)

        w = first
        while w < 52 and moves_on("wider", w):
            w += 1
        while 1 < w <= first and moves_on("narrower", w):
            w -= 1
        return w
