"""Phrases that the readers' messages share."""

from collections.abc import Iterable

from bayesfatigue.hints import Placeholder, option


def quoted(text: object) -> str:
    """A user's text, short and free of characters that would steer a terminal."""
    shown = str(text)
    shown = shown if len(shown) <= 60 else shown[:57] + "..."
    return "'" + "".join(letter if letter.isprintable() else " " for letter in shown) + "'"


def listed(items: Iterable[object], most: int = 12) -> str:
    """The first few items, and how many more there are."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def rows_named(numbers: Iterable[int]) -> str:
    """Such as 'row 4' or 'rows 4, 7'."""
    every = list(numbers)
    return f"{'row' if len(every) == 1 else 'rows'} {listed(every)}"


def column_option(role: str, name: str = "NAME") -> str:
    return option("column", {role: name})


def where_option(column: str, value: str) -> str:
    return option("where", {column: quoted(value)[1:-1]})


def blank_option(name: str, blank: str) -> str:
    """An option whose value the user has to fill in."""
    return option(name, Placeholder(blank))
