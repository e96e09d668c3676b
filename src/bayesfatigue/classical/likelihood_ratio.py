"""The one-sided likelihood-ratio confidence bound (LRCB): Tridello et al. 2023, Eq. 2.

The profile likelihood reaches its limit at the least value that the quantity takes anywhere in
the region of acceptable likelihood. That is one constrained minimisation for each point, instead
of a search over nested fits. It is solved by an augmented Lagrangian, whose steps only ever
improve. Sequential quadratic programming jumps over the wall at a fatigue limit and gets lost.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

from bayesfatigue.classical.maximum_likelihood import Estimate, Surface
from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.compute.program import Program, Tables
from bayesfatigue.compute.trace import Tape
from bayesfatigue.sn.law import Point, Values
from bayesfatigue.sn.solve import AXES, Equation, search_range, solve

# From the parameters, their vector and further variables: what to minimise, and what must not
# be negative.
Goal = Callable[[Values, list[Value], list[Value]], tuple[Value, list[Value]]]

_STARTS = 2  # of the best known points, from which each search sets out
_UNITS = {"stress": 0.03, "cycles": 0.3, "size": 0.3}  # typical uncertainties of the logs
_STIFFNESS = (20.0, 20.0, 100.0, 100.0, 1e3, 1e3, 1e4, 1e5)  # of the penalty, round by round
_LOST = 1e-3  # by which a search still misses its conditions, if it is to be made again
_SLACK = 1e-5  # in log-likelihood, by which a point may lie outside the region


class Region:
    """The parameters whose deviance is within the chi-square quantile at 2C - 1."""

    def __init__(self, surface: Surface, estimate: Estimate, confidence: float) -> None:
        self.surface, self.family, self.estimate = surface, surface.family, estimate
        self.height = surface.program.on(surface.specimens.tables)
        deviate = float(special.ndtri(confidence))
        self.floor = self.height(estimate.peaks[0])[0] - deviate**2 / 2
        self.side = 1.0 if deviate >= 0 else -1.0  # below 50 % the bound is an upper one
        self.convex = self.family.law.is_straight
        self.single = deviate**2 / 2 < _SLACK  # at 50 % only the maximum is left

    def bound(self, equation: Equation, label: str | None = None) -> np.ndarray:
        """Logs of the safe bound on the answer at each point."""
        sign = -self.side if equation.unknown is None else self.side
        pool = self._landmarks
        answers = sign * self._answers(pool, equation)
        if self.single:
            return sign * answers[0]
        search = _Search(self, self._goal(equation), len(AXES))
        tried: set[tuple[int, int]] = set()
        # What is worst at one point is a good start at its neighbours, hence several sweeps.
        for sweep in range(1 if self.convex else 4):
            ranked = np.argsort(answers, axis=0, kind="stable")
            starts = [0 * ranked[0], *ranked[:_STARTS]] if sweep == 0 else ranked[:1]
            jobs = sorted({job for row in starts for job in enumerate(row)} - tried)
            if not jobs:
                break
            tried.update(jobs)
            points, origins = np.array(jobs).T
            variables = self._variables(equation, points, sign * answers[origins, points])
            found = search.run(pool[origins], *variables, label)
            if not len(found):
                break
            better = sign * self._answers(found, equation)
            settled = np.all(better.min(0) >= answers.min(0) - 1e-6)
            pool, answers = np.vstack([pool, found]), np.vstack([answers, better])
            if settled:
                break
        # On a line the bound lies beyond the estimate, unless every search was lost.
        lost = self.convex & np.isfinite(answers[0]) & (answers.min(0) == answers[0])
        return np.where(lost & (equation.unknown is not None), np.nan, sign * answers.min(0))

    def _answers(self, pool: np.ndarray, equation: Equation) -> np.ndarray:
        return solve(self.family, self.surface.coordinates.values(pool.T), equation)

    def holds(self, vector: np.ndarray) -> bool:
        return self.height(vector)[0] >= self.floor - _SLACK

    @cached_property
    def _landmarks(self) -> np.ndarray:
        """The peaks within the region, and how far each parameter goes from each of them."""
        peaks = np.array([peak for peak in self.estimate.peaks if self.holds(peak)])
        if self.convex or self.single:
            return peaks
        low, high = self.estimate.bounds
        axes = np.eye(len(low))[low < high]
        ways = np.tile(np.vstack([axes, -axes]), (len(peaks[:4]), 1))

        def goal(_: Values, vector: list[Value], way: list[Value]) -> tuple[Value, list[Value]]:
            return sum(weight * entry for weight, entry in zip(way, vector, strict=True)), []

        starts = np.repeat(peaks[:4], 2 * len(axes), axis=0)
        return np.vstack([peaks, _Search(self, goal, len(low)).run(starts, ways, ways, ways)])

    def _goal(self, equation: Equation) -> Goal:
        """Its further variables are the logs of stress, cycles and size."""
        sized = equation.unknown == "size" or equation.at.size is not None

        def goal(p: Values, _: list[Value], logs: list[Value]) -> tuple[Value, list[Value]]:
            at = Point(
                logs[0], logs[1], logs[2] if sized else None, conditions=equation.at.conditions
            )
            log_failure = self.family.log_term("failure", p, at, equation.volume)
            # Logs of tiny probabilities span thousands, and their own log does not.
            safety = ops.log(1.0 - log_failure)
            if equation.unknown is None:
                return self.side * safety, []
            unknown = logs[AXES.index(equation.unknown)] / _UNITS[equation.unknown]
            reached = 3 * (math.log(1 - math.log(equation.probability)) - safety)
            return self.side * unknown, [self.side * reached]

        return goal

    def _variables(
        self, equation: Equation, points: np.ndarray, answers: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The goal's variables at the start, and their bounds: only the unknown one may move."""
        given = [getattr(equation.at, axis) for axis in AXES]
        logs = [np.broadcast_to(0.0 if v is None else v, len(equation))[points] for v in given]
        start, low, high = (np.column_stack(logs) for _ in range(3))
        if equation.unknown is not None:
            slot = AXES.index(equation.unknown)
            start[:, slot] = answers
            low[:, slot], high[:, slot] = search_range(self.family, equation.unknown)
        return start, low, high


class _Search:
    """Minimises a goal within the region, for a batch of starts."""

    def __init__(self, region: Region, goal: Goal, variables: int) -> None:
        self.region, surface, tape = region, region.surface, Tape()
        vector = [tape.parameter() for _ in surface.coordinates.names]
        p = surface.coordinates.values(vector)
        merit, conditions = goal(p, vector, [tape.parameter() for _ in range(variables)])
        conditions.append(surface.height(p, tape) - region.floor)
        stiffness = tape.parameter()
        for condition in conditions:
            push = ops.maximum(tape.parameter() - stiffness * condition, 0.0)
            merit = merit + push * push / (2.0 * stiffness)
        self.program, self.multipliers = Program(-merit), len(conditions)

    def run(
        self,
        vectors: np.ndarray,
        variables: np.ndarray,
        low: np.ndarray,
        high: np.ndarray,
        label: str | None = None,
        least_stiffness: float = 0.0,
    ) -> np.ndarray:
        """The vectors at which the searches ended, but for any that ended outside the region."""
        given = (vectors, variables, low, high)
        tables, size = self.region.surface.specimens.tables, vectors.shape[1]
        function, ends = self.program.on(tables), self.region.estimate.bounds
        x = np.hstack([vectors, variables, np.ones((len(vectors), 1 + self.multipliers))])
        low, high = (
            np.hstack([np.tile(end, (len(x), 1)), more])
            for end, more in zip(ends, (low, high), strict=True)
        )
        held, rows = low.shape[1], np.arange(len(x))
        for stiffness in np.maximum(_STIFFNESS, least_stiffness):
            x[rows, held] = stiffness
            batch = Tables(tables.cells.repeat(len(rows), 0), tables.blocks.repeat(len(rows), 0))
            least, most = (np.hstack([end[rows], x[rows, held:]]) for end in (low, high))
            x[rows] = self.program.maximise(batch, x[rows, None], least, most, label)[0][:, 0]
            # The merit's slope along a multiplier is the push that becomes its next value.
            pushes = -stiffness * np.array([function(row)[1][held + 1 :] for row in x[rows]])
            missed = np.abs(pushes - x[rows, held + 1 :]).max(1) / stiffness
            x[rows, held + 1 :] = pushes
            lost, rows = rows[missed > _LOST], rows[missed > _SLACK / 3]
            if not rows.size:
                break
        found = x[[self.region.holds(vector) for vector in x[:, :size]], :size]
        if not lost.size or least_stiffness >= _STIFFNESS[-1]:
            return found
        # Under a soft penalty a search can run off to where the conditions have no slope left.
        starts, own, below, above = (part[lost] for part in given)
        again = self.run(starts, own, below, above, None, max(100 * least_stiffness, 1e3))
        return np.vstack([found, again])
