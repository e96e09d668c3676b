"""The one-sided likelihood-ratio confidence bound (LRCB): Tridello et al. 2023, Eq. 2.

The profile likelihood reaches its limit at the least value that the quantity takes anywhere in
the region of acceptable likelihood. That is one constrained minimisation for each point, with
exact gradients, instead of a search over nested fits.
"""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from scipy import optimize, special

from bayesfatigue.classical.maximum_likelihood import Estimate, Surface
from bayesfatigue.compute.program import Program
from bayesfatigue.compute.trace import Tape
from bayesfatigue.progress import track
from bayesfatigue.sn.law import Point
from bayesfatigue.sn.laws.linear import Linear
from bayesfatigue.sn.solve import AXES, Question, search_range, solve

Smooth = Callable[[np.ndarray], tuple[float, np.ndarray]]  # a value and its gradient
_STARTS = 2  # of the best known points, from which each search sets out
_SLACK = 1e-5  # in log-likelihood, by which a point may lie outside the region


class Region:
    """The parameters whose deviance is within the chi-square quantile at 2C - 1."""

    def __init__(self, surface: Surface, estimate: Estimate, confidence: float) -> None:
        self.family, self.coordinates = surface.family, surface.coordinates
        self.best, self.peaks, self.bounds = estimate.peaks[0], estimate.peaks, estimate.bounds
        self.height = surface.program.on(surface.specimens.tables)
        deviate = float(special.ndtri(confidence))
        self.floor = self.height(self.best)[0] - deviate**2 / 2
        self.side = 1.0 if deviate >= 0 else -1.0  # below 50 % the bound is an upper one
        self.free = np.flatnonzero(self.bounds[0] < self.bounds[1])
        steps = np.eye(len(self.best)) * 1e-5
        bend = [abs(self.height(self.best + step)[1] @ step) * 1e10 for step in steps]
        # Searches run in units of each parameter's standard error.
        self.scale = 1 / np.sqrt(np.array(bend) + 4)
        self.convex = type(self.family.law) is Linear

    def bound(self, question: Question, label: str | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The safe bound on the answer at each point, and the vector that gives each."""
        sign = -self.side if question.unknown is None else self.side
        pool = self._landmarks
        answers = self._answers(pool, question)
        failure, tried = self._log_failure(question), set()
        for sweep in range(1 if self.convex else 3):
            found: list[np.ndarray] = []
            for point in track(range(len(question)), label):
                ranked = np.argsort(sign * answers[:, point], kind="stable")
                for start in {0, *ranked[:_STARTS]} if sweep == 0 else ranked[:1]:
                    if (point, start) not in tried:
                        tried.add((point, start))
                        start_at = np.append(pool[start], answers[start, point])
                        found += self._push(failure, question, point, start_at)
            if not found:
                break
            before = (sign * answers).min(0)
            pool = np.vstack([pool, found])
            answers = np.vstack([answers, self._answers(np.array(found), question)])
            if np.allclose((sign * answers).min(0), before, rtol=0, atol=1e-6):
                break
        worst = (sign * answers).argmin(0)
        return answers[worst, np.arange(len(question))], pool[worst]

    def _answers(self, pool: np.ndarray, question: Question) -> np.ndarray:
        return solve(self.family, self.coordinates.values(pool.T), question)

    @cached_property
    def _landmarks(self) -> np.ndarray:
        """The peaks within the region, and how far each parameter goes from each of them."""
        peaks = [peak for peak in self.peaks if self.height(peak)[0] >= self.floor - _SLACK]
        if self.convex:
            return np.array(peaks)
        ends = []
        for peak in peaks[:4]:
            for axis in np.eye(len(self.best))[self.free] / self.scale:
                for way in (axis, -axis):
                    ends += self._least(lambda x, way=way: (way @ x, way), peak)  # type: ignore[misc]
        return np.array(peaks + ends)

    def _log_failure(self, question: Question) -> Smooth:
        """Of the parameter vector followed by the logs of stress, cycles and size."""
        tape = Tape()
        p = self.coordinates.traced(tape)
        stress, cycles, size = (tape.parameter() for _ in AXES)
        sized = question.unknown == "size" or question.at.size is not None
        at = Point(stress, cycles, size if sized else None)
        return Program(self.family.log_term("failure", p, at, question.volume)).on()

    def _push(
        self, failure: Smooth, question: Question, point: int, start: np.ndarray
    ) -> list[np.ndarray]:
        """Worsen the answer at one point. `start` is a vector followed by its answer."""
        given = [getattr(question.at, axis) for axis in AXES]
        where = [0.0 if v is None else np.broadcast_to(v, len(question))[point] for v in given]
        count = len(self.best)
        if question.unknown is None:

            def safety(x: np.ndarray) -> tuple[float, np.ndarray]:
                value, gradient = failure(np.append(x, where))
                # Logs of tiny probabilities span thousands, which SLSQP copes with badly.
                rate = self.side / (1 - min(value, 0.0))
                return self.side * math.log1p(-min(value, 0.0)), -rate * gradient[:count]

            return self._least(safety, start[:-1])
        slot = AXES.index(question.unknown)
        unit = 0.03 if question.unknown == "stress" else 0.3
        way = np.append(np.zeros(count), self.side / unit)

        def reached(x: np.ndarray) -> tuple[float, np.ndarray]:
            where[slot] = x[-1]
            value, gradient = failure(np.append(x[:-1], where))
            excess = value - math.log(question.probability)
            return self.side * excess, self.side * gradient[[*range(count), count + slot]]

        extra = (*search_range(self.family, question.unknown), unit)
        return self._least(lambda x: (way @ x, way), start, reached, extra)

    def _least(
        self,
        objective: Smooth,
        start: np.ndarray,
        condition: Smooth | None = None,
        extra: tuple[float, float, float] | None = None,
    ) -> list[np.ndarray]:
        """The vector in the region that minimises the objective while `condition` is not negative.

        `extra` is the range and unit of one more variable. The list is empty if the search fails.
        """
        count = len(self.best)
        low, high, scale, free = *self.bounds, self.scale, self.free
        if extra:
            low, high, scale, free = map(np.append, (low, high, scale, free), (*extra, count))
        origin, unit = np.clip(start, low, high), scale[free]

        def vector(u: np.ndarray) -> np.ndarray:
            x = origin.copy()
            x[free] += unit * u
            return np.clip(x, low, high)

        @lru_cache(maxsize=1)
        def margins(key: bytes) -> tuple[np.ndarray, np.ndarray]:
            x = vector(np.frombuffer(key))
            height, slope = self.height(x[:count])
            rows = [(height - self.floor, np.append(slope, 0.0))]
            rows += [condition(x)] if condition else []
            return np.array([r[0] for r in rows]), np.array([r[1][free] * unit for r in rows])

        def scaled(u: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = objective(vector(u))
            return value, gradient[free] * unit

        found = optimize.minimize(
            scaled, np.zeros(len(free)), jac=True, method="SLSQP",
            bounds=optimize.Bounds((low - origin)[free] / unit, (high - origin)[free] / unit),
            constraints={
                "type": "ineq",
                "fun": lambda u: margins(u.tobytes())[0],
                "jac": lambda u: margins(u.tobytes())[1],
            },
            options={"maxiter": 150, "ftol": 1e-7},
        )  # fmt: skip
        end = vector(found.x)[:count]
        return [end] if self.height(end)[0] >= self.floor - _SLACK else []
