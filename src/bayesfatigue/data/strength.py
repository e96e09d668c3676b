"""A series of tests reduced to its mean strength and scatter."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Strength:
    """In MPa, or MPa·√m for a threshold. With `n` = 1 the sd is taken as known."""

    mean: float
    sd: float
    n: int
