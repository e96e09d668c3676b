"""A result as the installed ArviZ expects it."""

from bayesfatigue.results.base import Result


class ArviZQuestions(Result):
    """Of every result."""
