"""What a column's name says: its words, its unit and its scale."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from bayesfatigue.data.cells.numerals import with_carets
from bayesfatigue.data.vocabulary import CYCLE_UNITS, LENGTH_UNITS, MEANINGS, STRESS_UNITS

LONGEST_NAME = 200
UNITS = STRESS_UNITS.keys() | LENGTH_UNITS.keys() | CYCLE_UNITS.keys()
SYMBOLS = str.maketrans(
    {"σ": " sigma ", "τ": " tau ", "δ": " delta ", "∆": " delta ", "ε": " epsilon ", "ρ": " rho "}
    | {"√": " sqrt ", "μ": "u", "%": " percent ", "−": "-", "ø": " diameter "}
)
# Spellings of more than one word, reduced to words of the vocabulary.
PHRASES = [
    (re.compile(pattern), words)
    for pattern, words in (
        (r"(?<![a-z])k ?n ?/ ?mm\^?2", " gpa "),
        (r"(?<![a-z])(?:n ?(?:/|_|per) ?mm\^?[2?]?|n[ .·*]?mm\^?-?2|mn ?/ ?m\^?2)", " mpa "),
        (r"(?<![a-z])n ?/ ?m\^?2", " pa "),
        (r"(?<![a-z])(?:kgf?|kp) ?/ ?mm\^?2", " kgfmm "),
        (r"(?<![a-z])lb[fs]? ?/ ?in\^?2", " psi "),
        (r"(?<![a-z])([mkg]) pa(?![a-z])", r" \1pa "),
        (r"[\[(]in(\^?[23])?\.?[\])]|_in$", r" inch\1 "),
        (r"(?<![a-z])(um|mm|cm|m|inch)\^?2(?!\d)", r" \1 squared "),
        (r"(?<![a-z])(um|mm|cm|m|inch)\^?3(?!\d)", r" \1 cubed "),
        (r"(?<=area)\)? ?\^? ?\(?(?:0[.,]5|1[/⁄]2)\)?", " sqrt "),
        (r"(?<![a-z])(load|last)([^a-z].*)?[\[(_ ]n[\])]?$", r"\1\2 force"),
        (r"(?<![a-z])load[ _]cycles", "cycles"),
        (r"° ?[cf](?![a-z])", " temperature "),
        (r"rapport de (?:charge|contrainte)s?", "stress ratio"),
        (r"(?<![a-z])run(?:ned)?[ _-]*out", "runout"),
        (r"(?<![a-z])log_? ?10", "log "),
        (r"(?<![a-z])(?:no|nr)\.? of", ""),
        (r"(?<![a-z])(?:no\.|no$)|^#$", " nr "),
        (r"peak[ _-]*(?:to)?[ _-]*peak", "range"),
        (r"(?<![\d.^])2[ *·]*(?=n[ _]?f?(?![a-z]))", " reversals "),
        (r"(?<![\d.^])2[ *·]*(?=sigma|s[ _]?a(?![a-z]))", " double "),
        (r"/ ?2(?![\d.])|(?<![\d.])(?:1[/⁄]2|0[.,]5)(?![\d.])", " half "),
        (r"(?<![a-z])(s|sigma|tau|stress)[ _,{]*a(?![a-z])", r"\1 amplitude"),
        (r"(?<![a-z])(s|sigma|tau)[ _,{]*r(?![a-z])", r"\1 range"),
        (r"(?<![a-z])(s|sigma|tau)[ _,{]*m(?![a-z])", r"\1 mean"),
        (r"(?<![a-z])(s|sigma|tau)[ _,{]*o(?![a-z])", r"\1 maximum"),
        (r"(?<![a-z])(s|sigma|tau)[ _,{]*n(?![a-z])", r"\1 nominal"),
        (r"(?<![a-z])d[ _]*(?=sigma|s(?![a-z]))", "delta "),
        (r"(?<![a-z])n[ _,{]*[fb](?![a-z])", "nf"),
    )
]
RATIO = re.compile(r"(?<![a-z])r ?= ?([+-]?\d+(?:[.,]\d+)?)")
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
    load_ratio: float | None = None  # as in 'Sa (R = -1)'

    def has(self, meanings: str) -> bool:
        """Whether any of these meanings is present."""
        return not self.meanings.isdisjoint(meanings.split())

    def only(self, meanings: str) -> bool:
        """Whether every word is understood, and has one of these meanings or none."""
        return not self.unknown and self.meanings <= set(meanings.split())

    def units(self, known: dict[str, float]) -> list[str]:
        return [word for word in self.words if word in known]


def fold(text: str) -> str:
    """The text in lower case, without accents, and with Greek letters spelt out."""
    plain = unicodedata.normalize("NFKD", with_carets(text)).casefold().translate(SYMBOLS)
    return " ".join(
        "".join(letter for letter in plain if not unicodedata.combining(letter)).split()
    )


@lru_cache(maxsize=4096)
def parse_header(name: str) -> Header:
    # MaxStress is two words; kN, kPa and MPa are one each.
    text = fold(
        re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z][a-z])(?=[A-Z][a-z])", " ", name[:LONGEST_NAME])
    )
    ratio = RATIO.search(text)
    text = RATIO.sub(" ", text)
    # A legend such as '(1 = yes)' is for `outcomes` to read.
    text = re.sub(
        r"[\[(][^\[(]*(?:[01] ?=|= ?[01]|0/1|1/0|y/n|j/n)[^\])]*[\])]|\b[yj]/n\b", " ", text
    )
    power = 0
    if scale := SCALE.search(text):
        power = int(scale["power"] or (scale["zeros"] or scale["bare"]).count("0"))
        text = f"{text[: scale.start()]} {text[scale.end() :]}"
    for pattern, replacement in PHRASES:
        text = pattern.sub(replacement, text)
    words = tuple(re.findall(r"[^\W_]+|\?(?=.)|\ufffd", text))
    meanings = frozenset(meaning for word in words for meaning in MEANINGS.get(word, ()))
    known = (MEANINGS, UNITS, ("squared", "cubed"))
    unknown = tuple(word for word in words if not any(word in some for some in known))
    load_ratio = float(ratio[1].replace(",", ".")) if ratio else None
    return Header(name, words, meanings, unknown, power, load_ratio)
