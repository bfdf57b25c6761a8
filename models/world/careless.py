"""Turns an edited sentence into one as people type it."""

import random
import re
import unicodedata

from grammar import Grammar

CLAUSE_END = re.compile(r"(?<=[,.!?;:،]) |(?<=[，。、！？])")
WRITTEN_WITHOUT_ACCENTS = {"es", "fr", "it", "pl", "pt", "tr"}
BARE_LETTERS = str.maketrans("łŁıİ", "lLiI", "¿¡")
ARABIC_VOWEL_MARKS = re.compile("[\u064b-\u0652]")
LONGEST_CHARACTERS = 60


def without_accents(text: str) -> str:
    parts = unicodedata.normalize("NFD", text.translate(BARE_LETTERS))
    return "".join(c for c in parts if not unicodedata.combining(c))


def with_slip(text: str, rng: random.Random) -> str:
    """A character lost, doubled, swapped with the next or mistyped."""
    at = rng.randrange(len(text))
    before, here, after = text[:at], text[at], text[at + 1 :]
    slips = [after, here * 2 + after, after[:1] + here + after[1:], rng.choice(text) + after]
    return before + rng.choice(slips)


def with_keyboard_signs(text: str) -> str:
    text = re.sub("[«»“”„]", '"', text).replace("…", "...").replace("—", "-")
    return ARABIC_VOWEL_MARKS.sub("", text.replace("\u202f", " ").replace("\xa0", " "))


def careless(text: str, language: str, grammar: Grammar, rng: random.Random) -> str:
    def sometimes(chance: float) -> bool:
        return rng.random() < chance

    original = text
    if len(text) > LONGEST_CHARACTERS and sometimes(0.5):
        text = rng.choice([part for part in CLAUSE_END.split(text) if part])
    text = with_keyboard_signs(text)
    if sometimes(0.9):
        text = text.rstrip(".,;:。।，、،")
    if sometimes(0.5):
        text = re.sub("[,،¿¡]", "", text)
    if language == "chat" and sometimes(0.3):
        text = re.sub("['’]", "", text)
    if language == "ru" and sometimes(0.7):
        text = text.replace("ё", "е")
    if language in WRITTEN_WITHOUT_ACCENTS and sometimes(0.2):
        text = without_accents(text)
    if len(text) > 8 and sometimes(0.1):
        text = with_slip(text, rng)
    if sometimes(0.6):
        text = text.replace("İ", "i").lower()
    if sometimes(0.06):
        text = f"{grammar.generate()}{rng.choice([', ', '. ', ' '])}{text}"
    elif sometimes(0.03):
        text = f"{grammar.generate('mention')} {text}"
    if language in ("ru", "uk") and sometimes(0.12):
        text += rng.choice([")", ")", "))", ")))", "(", " )"])
    elif sometimes(0.12):
        text += rng.choice([" ", " ", ""]) + grammar.generate("smiley")
    elif sometimes(0.07):
        text += rng.choice(["...", "..", "!", "!!", "!!!", "??", " "])
    elif sometimes(0.04):
        text += " " + grammar.generate(rng.choice(["mesh", "gear", "net"]))
    return text or original
