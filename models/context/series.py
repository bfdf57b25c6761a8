"""Prints samples for nlc-record-context: made-up series, and runs of the corpus's lines.

usage: series.py CORPORA COUNT [SEED]
"""

import random
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

import fields
from fields import Field

KEYS = """temp hum press batt volt rssi snr lat lon alt speed dir wind gust rain level flow seq id
time status mode pm25 co2 lux uptime load sats hdop power current freq v i p h n x y z""".split()
UNITS = [""] * 12 + ["C", "%", "V", " V", "hPa", " hPa", "m", " km/h", "dBm", " mm", "kt", "°C"]
PROSE = ["emergency", "emergency", "sms", "news", "govuk", "reddit", "wikinews", "tatoeba"]
RUNS = """train/irc train/topical-chat train/booking-dialogue train/wikipedia train/sms
world/train/metar world/train/taf world/train/notam world/train/sea-warnings
world/train/marine-forecast world/train/weather-bulletins world/train/weather-alerts
world/train/amateur-generated world/train/ru-ntrex-news world/train/de-xsid""".split()


@cache
def lines_of(name: str) -> list[str]:
    lines = Path(sys.argv[1], name + ".txt").read_text().splitlines()
    return [line for line in lines if 0 < len(line) < 240]


def prose() -> Field:
    name = "train/" + random.choice(PROSE)
    if random.random() < 0.15:
        name = f"world/train/{random.choice('de es fr ru uk pl tr ja'.split())}-tatoeba"
    return lambda: random.choice(lines_of(name))


def words_of(text: str, most: int) -> str:
    words = [word.strip(".,!?\"'") for word in text.split()]
    start = random.randrange(len(words) or 1)
    return " ".join(words[start : start + random.randint(1, most)])[:40] or "none"


def record(sentence: Field) -> Field:
    """A line of JSON, of values alone, of keys and values, or of words with values among them."""
    style = random.choice(["json", "json", "values", "values", "keys", "keys", "words"])
    between = random.choice([",", ", "] if style == "json" else [",", ",", " ", " ", ";", "|", "/"])
    equals = random.choice([":", ": "] if style == "json" else ["=", "=", ":", ": ", " ", ""])
    cases: list[Callable[[str], str]] = [str, str, str, str.upper, str.title]
    case = random.choice(cases)
    head = random.choice(["", "", fields.call_sign() + random.choice([" ", ">APRS:", ","])])
    between = "" if style == "keys" and random.random() < 0.15 else between
    checksum = fields.hex_digits() if style == "values" and random.random() < 0.25 else None
    parts = []
    for key in random.sample(KEYS, random.randint(2, 8)):
        field = fields.short_field(lambda: case(words_of(sentence(), 2)))
        if random.random() < 0.12:
            field = fields.clock()
        label, unit = case(key) + equals, random.choice(UNITS)
        if style == "json":
            unit = "" if field().strip(" -").replace(".", "").isdigit() else '"'
            label = f'"{key}"{equals}{unit}'
        elif style == "values":
            label = unit = ""
        elif style == "words":
            label = words_of(sentence(), 4) + " "
        parts.append((label, field, unit, random.choice([1] * 15 + [0.6])))

    def next_record() -> str:
        body = between.join(
            a + field() + b for a, field, b, odds in parts if random.random() < odds
        )
        return (
            "{" + body + "}"
            if style == "json"
            else head + body + (f"*{checksum()}" if checksum else "")
        )

    return next_record


def interleaved(sentence: Field) -> Field:
    """Several senders with one layout, or with one each, in turn or in no order."""
    seeds = [random.random() for _ in range(random.randint(2, 3))]
    senders = []
    for seed in seeds:
        random.seed(seeds[0] if seeds[0] < 0.7 else seed)
        make = record(sentence)
        random.seed(seed)
        for _ in range(random.randrange(200)):
            make()
        senders.append(
            (f"unit{random.randrange(30)} " if seeds[1] < 0.5 else fields.call_sign() + " ", make)
        )

    def next_record() -> str:
        senders.append(senders.pop(0 if seeds[-1] < 0.6 else random.randrange(len(senders))))
        return senders[-1][0] + senders[-1][1]()

    return next_record


def form(sentence: Field) -> tuple[str, Field]:
    """The blank form, and filled ones."""
    case = random.choice([str.upper, str.title, str.capitalize, str.capitalize])
    numbering = random.choice(["", "", "", "{}. ", "{}) ", "- "])
    colon = random.choice([": "] * 5 + [" = ", ":\t", " "])
    line_end = random.choice(["\n"] * 8 + ["\r\n", " / "])
    tail = random.choice(["", line_end])
    gap = random.choice(["", "", "", "____"])
    body = [sentence()]
    rows: list[tuple[str, Field]] = [(case(words_of(sentence(), 5)), str)] * random.randint(0, 1)
    for number in range(1, random.randint(4, 10)):
        label = numbering.format(number) + case(words_of(sentence(), 3)) + colon
        kind = random.random()
        if kind < 0.13:
            label = random.choice([label, label.rstrip() + line_end])
            rows.append((label, lambda: body.pop() if body else sentence()))
        elif kind < 0.18:
            rows.append((label, lambda: words_of(body[0] if body else sentence(), 5)))
        elif kind < 0.6:
            hold = random.choice([fields.constant, fields.constant, fields.one_of])
            rows.append((label, hold(lambda: words_of(sentence(), 4).title())))
        else:
            rows.append((label, fields.short_field(lambda: words_of(sentence(), 3))))

    def next_form() -> str:
        body[:] = [sentence()]
        return line_end.join(label + field() for label, field in rows) + tail

    blank = line_end.join(label + gap if gap else label.rstrip() for label, _ in rows)
    return random.choice([blank, line_end.join(label for label, _ in rows)]) + tail, next_form


def revisions(sentence: Field) -> Field:
    """A bulletin that is sent again with a few words changed, or none."""
    words = " ".join(sentence() for _ in range(random.randint(1, 2))).split(" ")

    def next_revision() -> str:
        for _ in range(random.randrange(4)):
            at = random.randrange(len(words) + 1)
            words[at : at + random.randrange(3)] = words_of(sentence(), 3).split()
        return " ".join(words)

    return next_revision


def run_of_lines() -> Field:
    lines = lines_of(random.choice(RUNS))
    start = random.randrange(len(lines) - 20)
    return iter(lines[start : start + 20]).__next__


def sample() -> tuple[str, str]:
    """A context and a message."""
    sentence = prose()
    kind = random.random()
    if kind < 0.25:
        blank, make = form(sentence)
        if random.random() < 0.3:
            return blank, make()
    elif kind < 0.75:
        make = record(sentence)
    elif kind < 0.85:
        make = interleaved(sentence)
    elif kind < 0.91:
        make = revisions(sentence)
    else:
        make = run_of_lines()
    earlier = [make() for _ in range(random.choice([1, 1, 2, 3, 4, 4, 4, 4, 4, 8, 16]))]
    return "\n".join(earlier) + random.choice([""] * 9 + ["\n"]), make()


def main() -> None:
    random.seed(sys.argv[3] if len(sys.argv) > 3 else "0")
    for _ in range(int(sys.argv[2])):
        context, message = sample()
        model = random.choice(["world", "world", "world", "english"])
        print(model, context.encode().hex(), message.encode().hex(), sep="\t")


if __name__ == "__main__":
    main()
