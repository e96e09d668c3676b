"""The life of a part under service loads, from a result's draws."""

from bayesfatigue.results.base import Result


class ServiceQuestions(Result):
    """Of S-N and notch results."""
