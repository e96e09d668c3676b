"""The one error that bad input raises, and help in wording it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the file, row or key, and the remedy."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for a word that is not among the known ones."""
    choices = list(known)
    nearest = difflib.get_close_matches(word, choices, n=1)
    hint = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{hint}Choose from: {', '.join(choices)}."


def require_choice(key: str, word: str, known: Iterable[str]) -> None:
    """Refuse a word that is not among the known ones."""
    choices = list(known)
    if word not in choices:
        raise InputError(f"{key}: '{word}' is not known. {suggest(str(word), choices)}")
