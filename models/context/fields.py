"""Made-up fields of reports and forms. Each maker returns a function that gives the next value."""

import random
import string
import time
from collections.abc import Callable

Field = Callable[[], str]


def reading() -> Field:
    """A measurement that wanders, drifts, or is noise about a level."""
    decimals = random.choice([0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 5, 6])
    units = 10 ** random.uniform(0.5, 2.5 + decimals * 0.8)
    level = value = units * random.choice([1, 1, 1, 1, 1, -1, 0.1])
    noise = min(10 ** random.uniform(-0.8, 0.8 + decimals * 0.4), units / 2)
    drift = random.choice([0, 0, 0, 1, -1, 4]) * noise
    pull = random.choice([0, 0, 0.2, 1])
    quantum = random.choice([1] * 12 + [5, 10, 10, 100])
    style = random.choice(["fixed"] * 5 + ["trimmed"] * 3 + ["padded", "aligned"])
    width = len(f"{units / 10**decimals:.{decimals}f}") + random.randint(0, 2)

    def next_value() -> str:
        nonlocal value
        jump = 10 if random.random() < 0.02 else 1
        value += drift + random.gauss(0, noise * jump) + pull * (level - value)
        real = round(value) * quantum / 10**decimals
        if style == "trimmed" and decimals:
            return str(round(real, decimals))
        layout = {"padded": f"0{width}", "aligned": str(width)}.get(style, "")
        return f"{real:{layout}.{decimals}f}"

    return next_value


def counter() -> Field:
    value = int(10 ** random.uniform(0, 6))
    step = random.choice([1, 1, 1, 1, 2, 10, 60, 300, random.randint(2, 5000)])
    jitter = random.choice([0, 0, 0, 0.01, 0.5])
    width = random.choice([0, 0, 0, 3, 4, 6])

    def next_value() -> str:
        nonlocal value
        value += round(step * (1 + (random.random() < 0.04) + abs(random.gauss(0, jitter))))
        return f"{value:0{width}d}"

    return next_value


def clock() -> Field:
    period = random.choice([1, 2, 5, 10, 30, 60, 60, 120, 300, 300, 900, 1800, 3600, 86400])
    now = float(random.randrange(10**9, 2 * 10**9) // period * period + random.choice([0, 17]))
    pace = random.choice(["steady"] * 3 + ["jittery", "random", "random"])
    layouts = (
        "s s ms %Y-%m-%dT%H:%M:%SZ %Y-%m-%d_%H:%M:%S %H:%M:%S %H:%M %H:%M %H%M%S %H%M%S.00 %H%MZ"
    )
    layout = random.choice((layouts + " %d%H%MZ %Y-%m-%d %d/%m/%Y %b_%d_%H:%M:%S %d.%m.%y").split())

    def next_value() -> str:
        nonlocal now
        now += period * (random.expovariate(0.3) if pace == "random" else 1)
        now += random.gauss(0, 1) if pace == "jittery" else 0
        if layout in ("s", "ms"):
            return str(int(now * (1000 if layout == "ms" else 1)))
        return time.strftime(layout.replace("_", " "), time.gmtime(now))

    return next_value


def any_number() -> Field:
    most = random.choice([2, 5, 10, 20, 100, 360, 1000, 10**5])
    return lambda: str(random.randrange(most))


def hex_digits() -> Field:
    layout = f"0{random.choice([2, 2, 4, 8])}{random.choice('xX')}"
    return lambda: format(random.getrandbits(4 * int(layout[1])), layout)


def call_sign() -> str:
    letters = random.choices(string.ascii_uppercase, k=random.randint(3, 5))
    letters.insert(random.randint(1, 2), random.choice(string.digits))
    return "".join(letters) + random.choice(["", "", f"-{random.randint(1, 15)}"])


def one_of(make: Field) -> Field:
    """A state that holds for a while."""
    choices = [make() for _ in range(random.randint(2, 7))]
    value, restlessness = choices[0], random.choice([0.1, 0.3, 1])

    def next_value() -> str:
        nonlocal value
        if random.random() < restlessness:
            value = random.choice(choices)
        return value

    return next_value


def constant(make: Field) -> Field:
    value = make()
    return lambda: value


def short_field(phrase: Field) -> Field:
    makers: list[tuple[int, Callable[[], Field]]] = [
        (12, reading),
        (2, counter),
        (2, clock),
        (2, any_number),
        (1, hex_digits),
        (1, lambda: phrase),
        (3, lambda: one_of(random.choice([phrase, phrase, call_sign]))),
        (3, lambda: constant(random.choice([phrase, call_sign, reading(), hex_digits()]))),
    ]
    return random.choices([make for _, make in makers], [weight for weight, _ in makers])[0]()
