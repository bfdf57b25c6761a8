"""The words that the window shows. Whatever came from outside is made harmless here."""

import re
import time
import unicodedata

from nlc_core import printable

from .conversation import Entry, State

CALL_SIGN = re.compile(r"[A-Z0-9/-]{1,16}")
MAX_NAME_CHARACTERS = 20
MAX_CAUSE_CHARACTERS = 300
# Qt starts a paragraph at the first two, and takes the third for a picture.
QT_CONTROLS = "\ufdd0\ufdd1\ufffc"
# Tibetan and Burmese need five on a letter. Taller stacks are drawn over other lines.
MAX_COMBINING_MARKS = 5
MARKS = {
    State.WAITING: "… waiting",
    State.SENT: "✓ sent",
    State.DELIVERED: "✓✓ delivered",
    State.FAILED: "✗ failed",
    State.INCOMPLETE: "✗ incomplete",
}


def as_text(content: bytes) -> str:
    """One paragraph, with escapes for what would break it or be drawn outside it."""
    shown = []
    stacked = 0
    for character in printable(content):
        category = unicodedata.category(character)
        if category in ("Mn", "Me"):
            stacked += 1
        elif category != "Cf":  # An invisible character does not end a stack.
            stacked = 0
        if character in QT_CONTROLS or stacked > MAX_COMBINING_MARKS:
            character = ascii(character).strip("'")
        shown.append(character)
    return "".join(shown)


def as_cause(cause: str) -> str:
    return as_text(cause[:MAX_CAUSE_CHARACTERS].encode(errors="replace"))


def as_name(name: str) -> str:
    """What is no call sign is quoted, so that it cannot pass for the rest of a heading."""
    return name if CALL_SIGN.fullmatch(name) else ascii(name[:MAX_NAME_CHARACTERS])


def heading(entry: Entry) -> str:
    clock = time.strftime("%H:%M:%S", time.localtime(entry.when))
    return "   ".join(filter(None, [clock, parties(entry), outcome(entry)]))


def parties(entry: Entry) -> str:
    if entry.state is State.ERROR:
        return f"Error, from {as_name(entry.sender)}" if entry.sender else "Error"
    if entry.state not in (State.RECEIVED, State.INCOMPLETE):
        sender = "You"
    elif entry.sender:
        sender = as_name(entry.sender)
    else:
        return "No call sign"
    return f"{sender} → {as_name(entry.to) if entry.to else 'all'}"


def outcome(entry: Entry) -> str:
    if entry.state is State.ERROR:
        return f"{entry.repeats} times" if entry.repeats > 1 else ""
    if entry.state is State.RECEIVED:
        snr = "" if entry.snr_db is None else f"SNR {entry.snr_db:.1f} dB"
        return ", ".join(filter(None, [snr, as_cause(entry.speed)]))
    words = MARKS[entry.state]
    if entry.state is State.FAILED:
        return f"{words}: {as_cause(entry.cause)}"
    if entry.state is State.DELIVERED:
        if entry.delay is not None:
            words += f" in {duration(entry.delay)}"
        if entry.tries is not None and entry.tries > 1:
            words += f", {entry.tries} tries"
        if entry.snr_db is not None:
            words += f", heard at {entry.snr_db:.0f} dB"
    elif entry.tries is not None and entry.tries > 1:
        words += f", try {entry.tries}"
    if entry.speed:
        words += f", {as_cause(entry.speed)}"
    if entry.done:
        words += f", {entry.done:.0%} has arrived"
    return words


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"
