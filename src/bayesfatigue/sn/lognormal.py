"""A law's strength at one life, reduced to a lognormal distribution."""

import math

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.sn import defects
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.law import ParallelLaw, Point, Values

# The two agree at the median and at this share, between the usual design levels.
_MATCHED, _SCORE = 0.025, 1.959963984540054


def median_and_scatter(family: Family, p: Values, at: Point) -> tuple[Value, Value]:
    """The log of the median strength at the life `at.cycles`, and the sd of the log strength.

    With defects it is the strength at the median one, and their spread adds to the scatter.
    """
    law, life = family.law, family.life
    assert isinstance(law, ParallelLaw)
    (stretch, shift), (local, _) = family.stress_map(p, at), family.local(p, at)

    def strength(share: float, larger_defects: float = 0.5) -> Value:
        size = None
        if family.has_defects:
            size = ops.log(defects.quantile(local, 1 - larger_defects, 0.0))
        excess = law.excess_quantile(local, life, size, share)
        return (law.stress_at(local, at.cycles, excess) - shift) / stretch

    median = strength(0.5)
    fall = median - strength(_MATCHED)
    if family.has_defects:
        by_defects = median - strength(0.5, _MATCHED)
        fall = ops.sqrt(fall * fall + by_defects * by_defects)
    return median, fall / _SCORE


def log_life(cycles: float | None) -> float:
    """A staircase whose life is unknown never reads it."""
    return math.log(cycles or 1.0)
