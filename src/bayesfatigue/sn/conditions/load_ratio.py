"""Walker's rule: a cycle does the damage of the reversed amplitude S_max^(1 - γ) S_a^γ.

Between two load ratios that is one factor on the stress, whatever the law.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from bayesfatigue.compute.ops import Value
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.errors import InputError
from bayesfatigue.findings import Finding, warning
from bayesfatigue.hints import option
from bayesfatigue.sn.conditions.base import MOST_LEVELS, Coordinates, Trend
from bayesfatigue.sn.law import Law, Parameter

# One half is the rule of Smith, Watson and Topper, and one is no effect of the mean stress.
EXPONENT = Parameter(
    "walker_exponent", "Walker's γ; 1 means that the mean stress has no effect",
    0.6, 0.2, (-2.0, 3.0), signed=True,
)  # fmt: skip


def has_tension(ratio: Value) -> Value:
    """Whether the maximum stress is above zero, without which the rule has no meaning."""
    return np.isfinite(ratio) & (np.asarray(ratio) < 1)


def tested_ratios(tests: FatigueTests) -> list[float]:
    """In rising order; empty if the ratio is unknown."""
    each = np.unique(tests.ratio[~np.isnan(tests.ratio)]).tolist()
    return each or ([] if tests.load_ratio is None else [tests.load_ratio])


@dataclass(frozen=True)
class LoadRatio(Trend):
    reference: float  # at which the law's own parameters hold
    measure: str  # of the stresses
    is_varied: bool = True

    name = "load_ratio"
    when_absent = "the load ratio of the tests is unknown, so no other can be reached from it"
    parameter = EXPONENT

    @classmethod
    def of(cls, tests: FatigueTests, law: Law | None = None) -> Self | None:
        if not (ratios := tested_ratios(tests)):
            return None
        if len(ratios) > 1 and not has_tension(ratios).all():
            raise InputError(
                f"{tests.source}: some load ratios are 1 or more, which is pure compression. "
                f"Walker's rule cannot join those to others: choose one with {option('where')}."
            )
        ordered = np.sort(tests.ratio) if len(ratios) > 1 else ratios
        return cls(float(ordered[len(ordered) // 2]), tests.measure or "amplitude", len(ratios) > 1)

    def column(self, tests: FatigueTests) -> np.ndarray:
        return np.where(np.isnan(tests.ratio), self.reference, tests.ratio)

    def checked(self, value: Any, key: str) -> float:
        if np.ndim(value) or not np.isfinite(value):
            raise InputError(f"{key}: give one finite number, such as -1 or 0.1.")
        if not (np.isclose(value, self.reference) or has_tension([value, self.reference]).all()):
            raise InputError(
                f"{key}: Walker's rule has no meaning in pure compression, so it cannot lead to or "
                "from a load ratio of 1 or more. Keep to the tested ratio, or test at the wanted "
                "one."
            )
        return float(value)

    def design_values(self, tests: FatigueTests) -> list[Any]:
        tested = tested_ratios(tests)
        return tested if len(tested) <= MOST_LEVELS else [self.reference]

    def coordinates(self, values: Any) -> Coordinates:
        """ln(maximum / amplitude), less that at the reference ratio."""
        return (np.log((1 - self.reference) / (1 - np.asarray(values, float))),)

    def shift(self, parameter: Value, at: Coordinates) -> Value:
        return (float(self.measure != "maximum") - parameter) * at[0]

    def untested(self, tests: FatigueTests, value: Any) -> Finding | None:
        ratios = tested_ratios(tests)
        if ratios[0] - 1e-8 <= value <= ratios[-1] + 1e-8:
            return None
        if not self.is_varied:
            return warning(
                "untested_ratio",
                f"All tests have the load ratio {ratios[0]:g}, so the answer at {value:g} rests on "
                "the prior of Walker's exponent, and on no test. A few tests at a second ratio "
                "would settle it.",
            )
        tested = " to ".join(dict.fromkeys(f"{ratio:g}" for ratio in (ratios[0], ratios[-1])))
        return warning(
            "untested_ratio",
            f"The load ratio {value:g} lies outside the tested ones, {tested}: extrapolated by "
            "Walker's rule. Add tests near it.",
        )
