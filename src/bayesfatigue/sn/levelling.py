"""A first rough estimate of what groups and load ratios do to the stress.

With it taken out, the tests look like one series, and a law can choose its anchors, its starting
points and the centres of its priors as if they were. No answer rests on it.
"""

from dataclasses import dataclass, replace

import numpy as np

from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.mean_stress import EXPONENT, Walker

_USUAL_SLOPE = 8.0


@dataclass(frozen=True)
class Levelling:
    groups: tuple[str, ...]
    strengths: np.ndarray  # each group's log factor
    walker: Walker | None
    exponent: float

    @classmethod
    def of(
        cls, tests: FatigueTests, groups: tuple[str, ...], walker: Walker | None, uses_lives: bool
    ) -> "Levelling":
        """Least squares within the groups, drawn faintly to usual values."""
        index = np.searchsorted(groups, tests.group) if groups else np.zeros(len(tests), int)
        several = walker is not None and not np.isnan(tests.ratio).all()
        offset = walker.offset(tests.ratio) if walker and several else np.zeros(len(tests))
        weight = np.where(tests.failed | (not uses_lives), 1.0, 0.05)
        stress = np.log(tests.stress) + (walker.shift(EXPONENT.centre, offset) if walker else 0.0)
        lives = np.log(tests.cycles) if uses_lives else np.zeros(len(tests))
        columns = np.column_stack([stress, offset, lives])
        sums = [np.bincount(index, weight * column) for column in columns.T]
        means = np.column_stack(sums) / np.bincount(index, weight)[:, None]
        inner = (columns - means[index]) * np.sqrt(weight)[:, None]
        slope, change = _USUAL_SLOPE, 0.0
        if uses_lives:
            design, pull = -inner[:, :2], np.diag([1e-2, 5e-2])
            right = design.T @ inner[:, 2] + pull @ [_USUAL_SLOPE, 0.0]
            slope, change = np.linalg.solve(design.T @ design + pull, right)
            slope = max(slope, 1.0)
        change = float(np.clip(change / slope, -0.6, 0.6))
        levels = means @ [1.0, change, 1 / slope]
        return cls(
            groups, levels - levels.mean(), walker if several else None, EXPONENT.centre - change
        )

    def _shift(self, tests: FatigueTests) -> np.ndarray:
        shift = np.zeros(len(tests))
        if self.groups:
            shift -= self.strengths[np.searchsorted(self.groups, tests.group)]
        if self.walker:
            shift += self.walker.shift(self.exponent, self.walker.offset(tests.ratio))
        return shift

    def applied(self, tests: FatigueTests) -> FatigueTests:
        return replace(tests, stress=tests.stress * np.exp(self._shift(tests)))

    def undone(self, levelled: FatigueTests) -> FatigueTests:
        return replace(levelled, stress=levelled.stress / np.exp(self._shift(levelled)))
