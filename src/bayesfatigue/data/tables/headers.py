"""What a column's name says: its words, its unit and its scale."""

import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass
from functools import lru_cache

from bayesfatigue.data.cells.numerals import with_carets
from bayesfatigue.data.vocabulary.names import ASIDES, MEANINGS, PHRASES, SYMBOLS
from bayesfatigue.data.vocabulary.units import KNOWN_UNITS

LONGEST_NAME = 200
SCALE = re.compile(
    r"(?<![\d.])(?:(?:10 ?(?:\^|\*\*) ?\(?|1?e)(?<![a-z]e)(?P<power>[+-]?\d\d?)"
    r"|1(?P<zeros>(?:[,.' ]?000){1,3})s?|'(?P<bare>000)s?)(?!\d)"
)


@dataclass(frozen=True)
class Header:
    name: str
    words: tuple[str, ...]
    meanings: frozenset[str]
    unknown: tuple[str, ...]  # the words that mean nothing to us
    power: int = 0  # of ten, as in 'N × 10³'

    def has(self, meanings: str) -> bool:
        """Whether any of these meanings is present."""
        return not self.meanings.isdisjoint(meanings.split())

    def only(self, meanings: str) -> bool:
        """Whether every word is understood, and has one of these meanings or none."""
        return not self.unknown and self.meanings <= set(meanings.split())

    def units(self, known: Container[str]) -> list[str]:
        return [word for word in self.words if word in known]


def fold(text: str) -> str:
    """The text in lower case, without accents, and with Greek letters spelt out."""
    plain = unicodedata.normalize("NFKD", with_carets(text)).casefold().translate(SYMBOLS)
    return " ".join(
        "".join(letter for letter in plain if not unicodedata.combining(letter)).split()
    )


def _parts(word: str) -> tuple[str, ...]:
    """The two known words of a compound such as 'Bruchlastspiele', or else the word itself."""
    for at in () if word in MEANINGS else range(4, len(word) - 3):
        for first in (re.sub("(?<=e)n$|s$", "", word[:at]), word[:at]):
            if first in MEANINGS and word[at:] in MEANINGS:
                return first, word[at:]
    return (word,)


def _rejoined(halves: re.Match[str]) -> str:
    """A known word that was hyphenated to fit its cell, as in 'Schwing- spielzahl'."""
    word = halves[1] + halves[2]
    return word if _parts(word)[0] in MEANINGS else halves[0]


@lru_cache(maxsize=4096)
def parse_header(name: str) -> Header:
    # MaxStress is two words; kN, kPa and MPa are one each.
    text = fold(
        re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z][a-z])(?=[A-Z][a-z])", " ", name[:LONGEST_NAME])
    )
    text = re.sub(r"([a-z]+)- ?([a-z]+)", _rejoined, text)
    for aside in ASIDES:
        text = aside.sub(" ", text)
    power = 0
    if scale := SCALE.search(text):
        power = int(scale["power"] or (scale["zeros"] or scale["bare"]).count("0"))
        text = f"{text[: scale.start()]} {text[scale.end() :]}"
    for pattern, replacement in PHRASES:
        text = pattern.sub(replacement, text)
    words = sum(map(_parts, re.findall(r"[^\W_]+|\?(?=.)|\ufffd", text)), ())
    meanings = frozenset(meaning for word in words for meaning in MEANINGS.get(word, ()))
    known = (MEANINGS, KNOWN_UNITS)
    unknown = tuple(word for word in words if not any(word in some for some in known))
    return Header(name, words, meanings, unknown, power)
