"""The evaluations of a staircase by counting: Dixon and Mood's, and Hück's.

Both give a mean and a standard deviation. Their bound is the mean less a one-sided tolerance
factor times that deviation, for as many specimens as show the rarer outcome.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesfatigue.data.specimens import FatigueTests

_OFF_LEVEL = 0.1  # of a step, by which a stress may miss its level
_USUAL_TESTS = 15


@dataclass(frozen=True)
class Ladder:
    """Evenly spaced levels of the stress, or of its log."""

    lowest: float
    step: float
    levels: np.ndarray  # of each test, from zero
    logarithmic: bool

    @classmethod
    def of(cls, stress: np.ndarray) -> "Ladder | None":
        """The spacing that fits better; None for one level, or for uneven steps."""
        fitting = []
        for logarithmic, values in ((False, stress), (True, np.log(stress))):
            distinct, levels = np.unique(values, return_inverse=True)
            if len(distinct) > 1:
                step = np.ptp(distinct) / (len(distinct) - 1)
                miss = np.abs((values - distinct[0]) / step - levels).max()
                fitting.append((round(miss, 9), cls(distinct[0], step, levels, logarithmic)))
        miss, ladder = min(fitting, key=lambda pair: pair[0], default=(math.inf, None))
        return ladder if miss <= _OFF_LEVEL else None

    def is_walked(self, failed: np.ndarray) -> bool:
        """One level down after each failure, and one up after each run-out."""
        return np.array_equal(np.diff(self.levels), np.where(failed, -1, 1)[:-1])


@dataclass(frozen=True)
class Counted:
    """A normal distribution of the strength or of its log. NaN where a method does not apply."""

    unmet: tuple[str, ...]  # the method's own conditions that these tests miss
    centre: float = math.nan
    spread: float = math.nan
    events: int = 0  # tests with the rarer outcome
    logarithmic: bool = False

    @property
    def mean(self) -> float:
        return self.quantile(0.5)

    @property
    def sd(self) -> float:
        return self.spread * (self.mean if self.logarithmic else 1.0)

    def quantile(self, reliability: float, confidence: float | None = None) -> float:
        """The stress that this share survives; with a confidence, its lower bound."""
        factor, root = special.ndtri(reliability), math.sqrt(max(self.events, 1))
        if confidence is not None:
            factor = special.nctdtrit(self.events - 1, factor * root, confidence) / root
        value = self.centre - factor * self.spread
        return math.exp(value) if self.logarithmic else value if value > 0 else math.nan

    def failure_probability(self, stress: np.ndarray, confidence: float | None) -> np.ndarray:
        """With a confidence, its upper bound."""
        room = (self.centre - (np.log(stress) if self.logarithmic else stress)) / self.spread
        if confidence is not None:
            root = math.sqrt(max(self.events, 1))
            room = special.nctdtrinc(self.events - 1, confidence, room * root) / root
        return special.ndtr(-room)


def dixon_mood(tests: FatigueTests) -> Counted:
    """From the levels of the rarer outcome; of the failures if both are as common."""
    ladder = Ladder.of(tests.stress)
    if ladder is None or not _events(tests):
        return _inapplicable(tests)
    by_failures = tests.failed.sum() <= tests.runout.sum()
    levels = ladder.levels[tests.failed == by_failures]
    variance, unmet = levels.var(), []
    if not ladder.is_walked(tests.failed):
        unmet.append("the rows do not go one step down after a failure and one up after a run-out")
    spread = 1.62 * (variance + 0.029) if variance >= 0.3 else 0.53
    if variance < 0.3:
        unmet.append("the step is too wide to show the scatter, so the sd is set to 0.53 steps")
    elif spread > 2:
        unmet.append("the step is less than half of the sd")
    return _counted(tests, ladder, levels.mean() + (-0.5 if by_failures else 0.5), spread, unmet)


def hueck(tests: FatigueTests) -> Counted:
    """From the levels of all tests, and the level at which the next would have been run."""
    ladder = Ladder.of(tests.stress)
    if ladder is None or not _events(tests):
        return _inapplicable(tests)
    if not ladder.is_walked(tests.failed):
        return Counted(("it needs an unbroken up-and-down sequence, in the order of testing",))
    levels = np.append(ladder.levels, ladder.levels[-1] + (-1 if tests.failed[-1] else 1))
    count, variance, unmet = len(levels), levels.var(), []
    spread = 10 ** (4.579494 * count**-0.889521) * variance ** (7.235548 * count**-0.405229)
    if variance < 0.5:
        spread = 0.5
        unmet.append("the step is too wide to show the scatter, so the sd is set to 0.5 steps")
    if np.sum(levels == levels[0]) == 1:
        unmet.append("the series never returns to its first level, whose test inflates the sd")
    return _counted(tests, ladder, levels.mean(), spread, unmet)


COUNTING: dict[str, Callable[[FatigueTests], Counted]] = {"dixon_mood": dixon_mood, "hueck": hueck}


def _events(tests: FatigueTests) -> int:
    return int(min(tests.failed.sum(), tests.runout.sum()))


def _inapplicable(tests: FatigueTests) -> Counted:
    need = "two or more evenly spaced levels" if _events(tests) else "both failures and run-outs"
    return Counted((f"it needs {need}",))


def _counted(
    tests: FatigueTests, ladder: Ladder, level: float, steps: float, unmet: list[str]
) -> Counted:
    if len(tests) < _USUAL_TESTS:
        unmet = [*unmet, f"there are fewer than {_USUAL_TESTS} tests"]
    centre, spread = ladder.lowest + ladder.step * level, ladder.step * steps
    return Counted(tuple(unmet), float(centre), float(spread), _events(tests), ladder.logarithmic)
