"""Text split by spaces, in which a name or a number may itself contain a space."""

import re

from bayesfatigue.data.cells.numerals import holds_numbers, is_number
from bayesfatigue.data.vocabulary.marks import TWO_WORDS
from bayesfatigue.data.vocabulary.names import SPACED_NAME

WORD = re.compile(
    r'"[^"]{0,500}"'
    r"|(?:[>≥] ?)?[+-]?[\d.,]{1,30} ?(?:E ?[+−-] ?|[x×] ?10\^?)[\d⁰¹²³⁴-⁹]+(?!\S)"
    rf"|[>≥±] [^ \t]+|(?:{TWO_WORDS})(?!\S)"
    r"|[^ \t]+",
    re.IGNORECASE,
)
PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")


def split_spaced(line: str) -> list[str]:
    """The words of a line, with '> 1e7' and '4.1E + 04' kept whole."""
    return [
        cell for word in WORD.findall(line) if (cell := word.strip().strip('"')) or word == '""'
    ]


def header_splits(line: str) -> list[list[str]]:
    """The ways to split a header that does not follow the delimiter of its table."""
    by_marks = [[name.strip(' "') for name in line.split(mark)] for mark in "\t;,"]
    words = split_spaced(line) if '"' in line else SPACED_NAME.findall(line)
    return [*by_marks, PHRASE.findall(line), words]


def fit_to_header(line: str, header_line: str, count: int) -> list[str]:
    """The cells of a line under a header of `count` names. Surplus cells are left to be seen."""
    words, phrases = split_spaced(line), list(PHRASE.finditer(line))
    if len(phrases) == count and '"' not in line:
        return [phrase[0] for phrase in phrases]
    if 1 < len(phrases) < count:
        names = list(PHRASE.finditer(header_line))
        if len(names) == count and (aligned := _aligned(phrases, names)):
            return aligned
    if len(words) > count and not is_number(words[count - 1]):
        return [*words[: count - 1], " ".join(words[count - 1 :])]
    return words


def _aligned(phrases: list[re.Match[str]], names: list[re.Match[str]]) -> list[str] | None:
    """Each cell under the name that it overlaps, which shows where the empty cells are."""
    cells = [""] * len(names)
    for phrase in phrases:
        above = [
            at
            for at, name in enumerate(names)
            if name.start() < phrase.end() and phrase.start() < name.end()
        ]
        several = not is_number(phrase[0]) and holds_numbers(phrase[0].split())
        if len(above) != 1 or cells[above[0]] or several:
            return None
        cells[above[0]] = phrase[0].strip('"')
    return cells
