"""A first rough estimate of what the conditions do to the stress.

With it taken out, the tests look like one series, and a law can choose its anchors, its starting
points and the centres of its priors as if they were. No answer rests on it.
"""

from dataclasses import dataclass, replace

import numpy as np

from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.conditions import Condition, Groups, Trend

_USUAL_SLOPE = 8.0
_MOST_SPREADS = 3  # of its prior, by which a parameter may leave its centre


@dataclass(frozen=True)
class Levelling:
    groups: Groups | None
    strengths: np.ndarray  # each group's log factor
    trends: list[Trend]
    parameters: dict[str, float]  # of the trends

    @classmethod
    def of(cls, tests: FatigueTests, conditions: list[Condition], uses_lives: bool) -> "Levelling":
        """Least squares within the groups, drawn faintly to usual values."""
        groups = next((one for one in conditions if isinstance(one, Groups)), None)
        trends = [one for one in conditions if isinstance(one, Trend)]
        index = groups.coordinates(tests.group)[0] if groups else np.zeros(len(tests), int)
        weight = np.where(tests.failed | (not uses_lives), 1.0, 0.05)
        stress = np.log(tests.stress) + sum(_shift(t, t.parameter.centre, tests) for t in trends)
        rates = [_shift(trend, 1.0, tests) - _shift(trend, 0.0, tests) for trend in trends]
        rates = rates or [np.zeros(len(tests))]
        lives = np.log(tests.cycles) if uses_lives else np.zeros(len(tests))
        columns = np.column_stack([stress, *rates, lives])
        sums = [np.bincount(index, weight * column) for column in columns.T]
        means = np.column_stack(sums) / np.bincount(index, weight)[:, None]
        inner = (columns - means[index]) * np.sqrt(weight)[:, None]
        slope, changes = _USUAL_SLOPE, np.zeros(len(rates))
        if uses_lives:
            design, pull = -inner[:, :-1], np.diag([1e-2, *[5e-2] * len(rates)])
            right = design.T @ inner[:, -1] + pull @ [_USUAL_SLOPE, *changes]
            fitted = np.linalg.solve(design.T @ design + pull, right)
            slope, changes = max(fitted[0], 1.0), fitted[1:]
        most = np.round([_MOST_SPREADS * trend.parameter.spread for trend in trends] or [0], 12)
        changes = np.clip(changes / slope, -most, most)
        levels = means @ [1.0, *changes, 1 / slope]
        parameters = {
            trend.parameter.name: trend.parameter.centre + float(change)
            for trend, change in zip(trends, changes, strict=False)
        }
        return cls(groups, levels - levels.mean(), trends, parameters)

    def _total_shift(self, tests: FatigueTests) -> np.ndarray:
        shift = np.zeros(len(tests))
        if self.groups:
            shift -= self.strengths[self.groups.coordinates(tests.group)[0]]
        for trend in self.trends:
            shift += _shift(trend, self.parameters[trend.parameter.name], tests)
        return shift

    def applied(self, tests: FatigueTests) -> FatigueTests:
        return replace(tests, stress=tests.stress * np.exp(self._total_shift(tests)))

    def undone(self, levelled: FatigueTests) -> FatigueTests:
        return replace(levelled, stress=levelled.stress / np.exp(self._total_shift(levelled)))


def _shift(trend: Trend, parameter: float, tests: FatigueTests) -> np.ndarray:
    return trend.shift(parameter, trend.coordinates(trend.column(tests)))
