"""A series of tests reduced to its mean strength and scatter."""

from dataclasses import dataclass

from bayesfatigue.errors import InputError


@dataclass(frozen=True)
class StrengthSummary:
    """In MPa, or MPa·√m for a threshold. With `n` = 1 the sd is taken as known."""

    mean: float
    sd: float
    n: int


def range_per_stress(measure: str, load_ratio: float | None) -> float:
    """The factor that turns a stress in this measure into a range."""
    if measure != "maximum":
        return 2.0 if measure == "amplitude" else 1.0
    if load_ratio is None:
        raise InputError(
            "load_ratio: needed to turn maximum stresses into ranges. Give minimum over maximum "
            "stress, such as load_ratio = 0.1."
        )
    return abs(1 - load_ratio)
