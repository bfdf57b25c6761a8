"""Takes a message's capitals out of its text, as the codec does."""

from enum import IntEnum

# Latin with its accents, Greek and Cyrillic, and Vietnamese.
CASED_RANGES = [(0x61, 0x250), (0x3AC, 0x3CF), (0x430, 0x530), (0x1E00, 0x1F00)]


class Casing(IntEnum):
    AS_TYPED = 0
    FIRST_CAPITAL = 1
    ALL_CAPITALS = 2


def case_pairs(language: str) -> dict[str, str]:
    """Each small letter's capital. No two share one."""
    letters = (chr(code) for first, end in CASED_RANGES for code in range(first, end))
    pairs = {c: c.upper() for c in letters if c.upper() != c and c.upper().lower() == c}
    return pairs | {"i": "İ", "ı": "I"} if language == "tr" else pairs


class Folder:
    def __init__(self, language: str) -> None:
        self.capital_of = case_pairs(language)
        self.small_of = {capital: small for small, capital in self.capital_of.items()}
        self.lowering = str.maketrans(self.small_of)

    def fold(self, text: str) -> tuple[Casing, str]:
        cased = [i for i, c in enumerate(text) if c in self.small_of or c in self.capital_of]
        if not cased or text[cased[0]] not in self.small_of:
            return Casing.AS_TYPED, text
        if len(cased) >= 2 and all(text[i] in self.small_of for i in cased):
            return Casing.ALL_CAPITALS, text.translate(self.lowering)
        first = cased[0]
        follower = text[first + 1 : first + 2]
        if first > 1 or follower in self.small_of or follower.isascii() and follower.isdigit():
            return Casing.AS_TYPED, text
        return Casing.FIRST_CAPITAL, text[:first] + self.small_of[text[first]] + text[first + 1 :]
