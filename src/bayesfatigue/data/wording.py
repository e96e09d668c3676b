"""Phrases that the readers' messages share."""

from collections.abc import Iterable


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


def pair_option(option: str, key: str, value: str) -> str:
    """An option that takes KEY=VALUE, as the command line and as a study spell it."""
    key, value = quoted(key)[1:-1], quoted(value)[1:-1]
    pair = f'"{key}={value}"' if " " in key + value else f"{key}={value}"
    study_key = key if key.isascii() and key.isidentifier() else f'"{key}"'
    return f'--{option} {pair} (in a study: {option} = {{ {study_key} = "{value}" }})'


def by_option(name: str) -> str:
    """The option that makes a column the groups, as the command line and as a study spell it."""
    shown = quoted(name)[1:-1]
    argument = f'"{shown}"' if " " in shown else shown
    return f'--by {argument} (in a study: by = "{shown}")'


STRESS = "--stress (in a study: stress)"
LOAD_RATIO = "--load-ratio (in a study: load_ratio)"
RUNOUT_AT = "--runout-at N (in a study: runout_at = N)"
SHEET = '--sheet NAME (in a study: sheet = "NAME")'
