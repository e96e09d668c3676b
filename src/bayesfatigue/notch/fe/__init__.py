"""Finite elements for notched bars and plates: one solve gives every method's Kf curve."""

from functools import lru_cache

from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.notch.fe.field import Field
from bayesfatigue.notch.fe.mesh import Quarter
from bayesfatigue.notch.fe.problems import PROBLEMS
from bayesfatigue.notch.fe.solution import solve_elasticity
from bayesfatigue.notch.geometry import LOADINGS, Notch

__all__ = ["Field", "solve"]

LARGEST_POISSON = 0.49


def solve(notch: Notch, loading: str, poisson: float, refinement: float = 1.0) -> Field:
    """The notch's elastic field, memoised. `refinement` divides the length of every edge."""
    require_choice("loading", loading, LOADINGS)
    if (notch.shape, loading) not in PROBLEMS:
        raise InputError(
            f"loading: the shape {notch.shape} takes axial loading only. Bending and torsion are "
            "supported for a round_bar; for anything else give your own result as a path."
        )
    if not 0 <= poisson <= LARGEST_POISSON:
        raise InputError(
            f"poisson: {poisson:g} is out of range. Give a ratio from 0 to {LARGEST_POISSON}."
        )
    if not 1 <= refinement <= 4:
        raise InputError(f"refinement: {refinement:g} is out of range. Give a factor from 1 to 4.")
    return _solve(notch, loading, poisson, refinement)


@lru_cache(maxsize=32)
def _solve(notch: Notch, loading: str, poisson: float, refinement: float) -> Field:
    problem, gross = PROBLEMS[notch.shape, loading], 1 / notch.net_over_gross(loading)
    return Field(solve_elasticity(Quarter(notch, refinement), problem, poisson, gross), loading)
