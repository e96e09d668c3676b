"""The evaluations of a staircase by counting: Dixon and Mood's, and Hück's.

Both give a mean and a standard deviation. Their bound is the mean less a one-sided tolerance
factor times that deviation, for as many specimens as show the rarer outcome. Neither counts the
tests that only lead in to the staircase, which show where it was started and not the strength.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.findings import Finding, note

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

    def with_the_next(self, failed: np.ndarray) -> np.ndarray:
        return np.append(self.levels, self.levels[-1] + (-1 if failed[-1] else 1))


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


def lead_in(tests: FatigueTests) -> int:
    """How many tests come before the first level that the series returns to.

    Their steps may be of any size. None are found unless the rest is an up-and-down sequence.
    """
    if not _events(tests):
        return 0
    stress, failed = tests.stress, tests.failed
    turn = int(np.argmax(failed != failed[0]))
    approach = np.diff(stress[: turn + 1]) * (-1 if failed[0] else 1)
    if np.any(approach <= 0):
        return 0
    # The turn leads back to the level before it, so that one always counts.
    first = next((k for k in range(turn - 1) if stress[k] in stress[turn:]), turn - 1)
    for start in range(max(first - 1, 0), first + 1):
        rest = _from(start, tests)
        ladder = Ladder.of(rest.stress)
        if ladder and ladder.is_walked(rest.failed):
            levels = ladder.with_the_next(rest.failed)
            if levels[0] in levels[1:]:
                return start
    return 0


def lead_in_findings(tests: FatigueTests, series: str = "") -> list[Finding]:
    """`series` names these tests, where there are others."""
    if not (count := lead_in(tests)):
        return []
    which = "the first test" if count == 1 else f"the first {count} tests"
    text = (
        f"Dixon-Mood and Hück leave out the lead-in{f' of {series}' if series else ''}: {which}, "
        "before the first level that the staircase returns to. The posterior uses every test."
    )
    return [note("lead_in", text)]


def dixon_mood(tests: FatigueTests) -> Counted:
    """From the levels of the rarer outcome; of the failures if both are as common."""
    tests = _from(lead_in(tests), tests)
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
    """From the levels of the tests, and the level at which the next would have been run."""
    tests = _from(lead_in(tests), tests)
    ladder = Ladder.of(tests.stress)
    if ladder is None or not _events(tests):
        return _inapplicable(tests)
    if not ladder.is_walked(tests.failed):
        return Counted(("it needs an unbroken up-and-down sequence, in the order of testing",))
    levels = ladder.with_the_next(tests.failed)
    count, variance, unmet = len(levels), levels.var(), []
    spread = 10 ** (4.579494 * count**-0.889521) * variance ** (7.235548 * count**-0.405229)
    if variance < 0.5:
        spread = 0.5
        unmet.append("the step is too wide to show the scatter, so the sd is set to 0.5 steps")
    return _counted(tests, ladder, levels.mean(), spread, unmet)


COUNTING: dict[str, Callable[[FatigueTests], Counted]] = {"dixon_mood": dixon_mood, "hueck": hueck}


def _from(start: int, tests: FatigueTests) -> FatigueTests:
    return tests.take(np.arange(start, len(tests)))


def _events(tests: FatigueTests) -> int:
    return int(min(tests.failed.sum(), tests.runout.sum()))


def _inapplicable(tests: FatigueTests) -> Counted:
    need = "two or more evenly spaced levels" if _events(tests) else "both failures and run-outs"
    return Counted((f"it needs {need}",))


def _counted(
    tests: FatigueTests, ladder: Ladder, level: float, steps: float, unmet: list[str]
) -> Counted:
    if len(tests) < _USUAL_TESTS:
        unmet = [*unmet, f"there are fewer than {_USUAL_TESTS} tests that count"]
    centre, spread = ladder.lowest + ladder.step * level, ladder.step * steps
    return Counted(tuple(unmet), float(centre), float(spread), _events(tests), ladder.logarithmic)
