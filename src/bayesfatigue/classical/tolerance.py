"""The exact tolerance bound of a line through complete lognormal lives (Owen 1968).

    ln N = ŷ - s √h t'(confidence; degrees, z_reliability / √h)

h is the leverage of the stress in equation, and t' the quantile of the noncentral t distribution.
"""

import numpy as np
from scipy import optimize, special

from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.solve import Equation

_SEARCHED = np.linspace(-7, 7, 141)  # log stresses about the centre of the tests


class ToleranceBound:
    def __init__(self, tests: FatigueTests, slope: float | None) -> None:
        stress, lives = np.log(tests.stress), np.log(tests.cycles)
        self._centre, self._life, self._count = stress.mean(), lives.mean(), len(tests)
        stress, lives = stress - self._centre, lives - self._life
        # A slope that is given has no error, as if the stresses were spread without end.
        self._spread = stress @ stress if slope is None else np.inf
        self._slope = -(stress @ lives) / self._spread if slope is None else slope
        self._degrees = len(tests) - 1 - (slope is None)
        self._scatter = np.sqrt(np.sum((lives + self._slope * stress) ** 2) / self._degrees)

    def _life_at(self, stress: np.ndarray, deviate: float, confidence: float) -> np.ndarray:
        offset = stress - self._centre
        root = np.sqrt(1 / self._count + offset**2 / self._spread)
        factor = special.nctdtrit(self._degrees, deviate / root, confidence)
        return self._life - self._slope * offset - self._scatter * root * factor

    def bound(self, equation: Equation, confidence: float) -> np.ndarray:
        """Logs of the safe bound on the answer at each point."""
        at, deviate = equation.at, -special.ndtri(equation.probability)
        if equation.unknown == "cycles":
            return self._life_at(np.atleast_1d(at.stress), deviate, confidence)
        if equation.unknown == "stress":
            return np.array([self._stress(n, deviate, confidence) for n in np.ravel(at.cycles)])
        points = np.broadcast(np.atleast_1d(at.stress), at.cycles)
        return np.array([self._log_probability(s, n, confidence) for s, n in points])

    def _stress(self, cycles: float, deviate: float, confidence: float) -> float:
        """The highest that is safe. If the slope is in doubt, the bound turns back below it."""

        def room(stress: np.ndarray) -> np.ndarray:
            return self._life_at(stress, deviate, confidence) - cycles

        grid = self._centre + _SEARCHED
        safe = np.flatnonzero(room(grid[:-1]) >= 0)
        if not safe.size or room(grid[safe[-1] + 1]) >= 0:
            return -np.inf
        return optimize.brentq(room, grid[safe[-1]], grid[safe[-1] + 1])

    def _log_probability(self, stress: float, cycles: float, confidence: float) -> float:
        offset = stress - self._centre
        root = np.sqrt(1 / self._count + offset**2 / self._spread)
        factor = (self._life - self._slope * offset - cycles) / (self._scatter * root)
        return special.log_ndtr(-root * special.nctdtrinc(self._degrees, confidence, factor))
