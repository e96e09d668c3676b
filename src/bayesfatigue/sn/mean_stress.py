"""Walker's rule: a cycle does the damage of the reversed amplitude S_max^(1 - γ) S_a^γ.

Between two load ratios that is one factor on the stress, whatever the law.
"""

from dataclasses import dataclass

import numpy as np

from bayesfatigue.compute.ops import Value
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.errors import InputError
from bayesfatigue.sn.law import Parameter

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
class Walker:
    reference_ratio: float  # at which the law's own parameters hold
    measure: str  # of the stresses

    @classmethod
    def of(cls, tests: FatigueTests) -> "Walker | None":
        """Referred to the tests' middle ratio; None where the rule cannot be applied to them."""
        ratios = tested_ratios(tests)
        if not ratios or not has_tension(ratios).all():
            return None
        ordered = np.sort(tests.ratio) if len(ratios) > 1 else ratios
        return cls(float(ordered[len(ordered) // 2]), tests.measure or "amplitude")

    def offset(self, ratio: Value) -> Value:
        """ln(maximum / amplitude) at a load ratio, less that at the reference ratio."""
        if not np.all(has_tension(ratio)):
            raise InputError(
                "load_ratio: Walker's rule needs a maximum stress above zero, so it cannot reach "
                "a cycle in pure compression. Give a load ratio below 1."
            )
        return np.log((1 - self.reference_ratio) / (1 - np.asarray(ratio, float)))

    def shift(self, exponent: Value, offset: Value) -> Value:
        """What to add to a log stress to get the one of equal damage at the reference ratio."""
        return (float(self.measure != "maximum") - exponent) * offset
