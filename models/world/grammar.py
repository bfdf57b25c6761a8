"""Generates chat and operators' traffic from the rules in phrases/.

A rule is a `[name]` with a template on each line below it. In a template, `{a|b}` is one of its
choices, and `<name>` is a rule or one of the random fields below.
"""

import random
import re
import string
from collections.abc import Callable
from pathlib import Path

PHRASES = Path(__file__).parent / "phrases"
INNERMOST_CHOICE = re.compile(r"\{([^{}]*)\}")
SLOT = re.compile(r"<(\w+)>")
PREFIXES = (
    "K K K W W W N N AA AB KA KB KC KD KE KF KI KJ KK KN KO WA WB VE VA G M 2E GM EI DL DL DK DO "
    "DJ F ON PA PD I IK IZ EA CT HB OE OK OM SP SQ HA YO LZ SV SM LA OH OZ R RA UA UR UT JA JH BG "
    "BD HL VU YB YC VK ZL ZS PY PU LU CE XE TA 9A S5 4X"
).split()
# In kHz.
BANDS = [(1810, 2000), (3500, 3900), (7000, 7200), (7000, 7300), (10100, 10150), (14000, 14350)]
BANDS += [(14000, 14100), (18068, 18168), (21000, 21450), (28000, 29000), (50000, 50400)]
BANDS += [(144000, 148000), (145000, 147000), (430000, 450000)]
# The fields of the Maidenhead grid where most operators live.
GRID_FIELDS = "FN FN EM EM EN DM CM CN DN FM EL IO IO JO JO JN JN IN KO KP KN PM QF GG OI".split()


def read_rules(*names: str) -> dict[str, list[str]]:
    rules: dict[str, list[str]] = {}
    for path in (PHRASES / f"{name}.txt" for name in names):
        for line in path.read_text(encoding="utf-8").splitlines():
            if re.fullmatch(r"\[\w+\]", line):
                templates = rules[line[1:-1]] = []
            else:
                templates.append(line)
    return rules


class Grammar:
    def __init__(self, name: str, proper_names: list[str], rng: random.Random) -> None:
        self.rules = read_rules("shared", name)
        self.rng = rng
        self.stations: dict[str, str] = {}
        self.fields: dict[str, Callable[[], object]] = {
            "n": lambda: rng.choice("0111222333445566789"),
            "big": lambda: rng.choice([5, 10, 15, 20, 30, rng.randint(6, 40), rng.randint(10, 99)]),
            "percent": lambda: rng.randint(1, 100),
            "hops": lambda: rng.choice("0112223334445567"),
            "snr": lambda: rng.choice([rng.randint(-20, 12), rng.randint(-80, 48) / 4]),
            "rssi": lambda: rng.randint(-130, -40),
            "db": lambda: f"{rng.randint(-24, 15):+03}",
            "hex4": lambda: f"{rng.getrandbits(16):04x}",
            "letters": lambda: self.letters(rng.randint(3, 5)).lower(),
            "name": lambda: rng.choice(proper_names),
            "NAME": lambda: rng.choice(proper_names).upper(),
            "call": self.call_sign,
            "me": lambda: self.stations["me"],
            "you": lambda: self.stations["you"],
            "grid": self.grid_square,
            "time": self.time,
            "frequency": self.frequency,
            "position": self.position,
        }

    def generate(self, rule: str = "message") -> str:
        self.stations = {"me": self.call_sign(), "you": self.call_sign()}
        return self.expand(rule)

    def expand(self, name: str) -> str:
        if name in self.fields:
            return str(self.fields[name]())
        text, replaced = self.rng.choice(self.rules[name]), 1
        while replaced:
            text, replaced = INNERMOST_CHOICE.subn(lambda m: self.rng.choice(m[1].split("|")), text)
        return SLOT.sub(lambda m: self.expand(m[1]), text)

    def letters(self, count: int) -> str:
        return "".join(self.rng.choices(string.ascii_uppercase, k=count))

    def call_sign(self) -> str:
        rng = self.rng
        suffix = self.letters(rng.choice([1, 2, 2, 3, 3, 3, 3, 3]))
        extra = rng.choice(["/P", "/M", "/QRP", "-1", "-7", "-9", "-10"] + [""] * 60)
        return f"{rng.choice(PREFIXES)}{rng.randint(0, 9)}{suffix}{extra}"

    def grid_square(self) -> str:
        rng = self.rng
        anywhere = "".join(rng.choices(string.ascii_uppercase[:18], k=2))
        field = rng.choice(GRID_FIELDS + [anywhere] * 5)
        fine = "".join(rng.choices(string.ascii_lowercase[:24], k=2))
        return f"{field}{rng.randint(0, 99):02}{rng.choice(['', '', fine, fine.upper()])}"

    def time(self) -> str:
        rng = self.rng
        minute = rng.choice([0, 0, 30, 15, 45, rng.randint(0, 59), rng.randint(0, 59)])
        return f"{rng.randint(0, 23):02}{rng.choice([':', ':', ''])}{minute:02}"

    def frequency(self) -> str:
        khz = self.rng.randint(*self.rng.choice(BANDS))
        if khz > 100_000:
            khz -= khz % 25
        elif self.rng.random() < 0.4:
            return f"{khz}{self.rng.choice(['', ' kHz', ' KHZ'])}"
        return f"{khz / 1000:.3f}{self.rng.choice(['', '', ' MHz', ' MHZ'])}"

    def position(self) -> str:
        rng = self.rng
        north, east = rng.triangular(-45, 70, 48), rng.uniform(-125, 150)
        if rng.random() < 0.7:
            places = rng.randint(3, 6)
            return f"{north:.{places}f}{rng.choice([', ', ',', ' '])}{east:.{places}f}"
        minutes = [f"{rng.uniform(0, 59.9):05.2f}" for _ in range(2)]
        between, apart = rng.choice([("", "/"), (" ", " "), ("°", " "), ("-", " ")])
        latitude = f"{abs(north):02.0f}{between}{minutes[0]}{'NS'[north < 0]}"
        return f"{latitude}{apart}{abs(east):03.0f}{between}{minutes[1]}{'EW'[east < 0]}"
