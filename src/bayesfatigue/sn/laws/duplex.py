"""Surface failures above a lognormal transition stress, and the limit law below it.

Tridello et al. 2023, Eq. 8. A known origin picks its branch; otherwise the two are mixed.
"""

import math
from dataclasses import replace

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.law import Parameter, Point, Values, geometric_mean
from bayesfatigue.sn.laws.limit import STEP_SCATTER_BOUNDS, Limit
from bayesfatigue.sn.laws.linear import line, line_parameters, line_start
from bayesfatigue.sn.life import Life, Outcome

# Without origins a branch could collapse onto two points, at an unbounded likelihood.
LEAST_LIFE_SCATTER = 0.02 * math.log(10)
LEAST_PER_BRANCH = 3


class Duplex(Limit):
    name = "duplex"
    takes_origins = True
    least_failures = 2 * LEAST_PER_BRANCH
    scatters = (*Limit.scatters, "surface_life_scatter")
    thresholds = (*Limit.thresholds, ("transition", "transition_scatter"))

    def anchors(self, tests: FatigueTests) -> dict[str, float]:
        surface, internal = _divisions(tests)[0]
        return {
            **super().anchors(internal),
            "surface_reference_stress": geometric_mean(surface.stress),
        }

    def parameters(self, tests: FatigueTests, anchors: Values) -> list[Parameter]:
        surface, internal = _divisions(tests)[0]
        inner = [
            replace(one, bounds=(LEAST_LIFE_SCATTER, one.bounds[1]))
            if one.name == "life_scatter"
            else one
            for one in super().parameters(internal, anchors)
        ]
        centre = _between(surface, internal)
        gap = math.log(surface.stress.min() / internal.stress.max())
        # Where the origins overlap, the transition is known to within its scatter; where they
        # leave a gap, or are unknown, to within that.
        slack = max(gap / 4, 0.003 if (tests.origin != "").any() else 0.02)

        def place(u: Value, p: Values) -> tuple[Value, Value]:
            width = p["transition_scatter"] + slack
            return math.log(centre) + width * u, ops.log(width)

        return [
            *inner,
            *line_parameters(surface, "surface_", LEAST_LIFE_SCATTER),
            Parameter("transition_scatter", "sd of ln transition", 0.04, 1.0, STEP_SCATTER_BOUNDS),
            Parameter(
                "transition", "stress at which half the failures start at the surface",
                centre, 0.3, (centre / 3, centre * 3), placement=place,
            ),
        ]  # fmt: skip

    def above_transition(self, p: Values, at: Point) -> Value:
        return (at.stress - ops.log(p["transition"])) / p["transition_scatter"]

    def log_term(self, outcome: Outcome, p: Values, life: Life, at: Point) -> Value:
        margin, branches = self.above_transition(p, at), []
        if at.origin != "internal":
            excess = at.cycles - line(p, at.stress, "surface_")
            surface = life.log_term(outcome, excess, p["surface_life_scatter"])
            branches.append(ops.log_ndtr(margin) + surface)
        if at.origin != "surface":
            branches.append(ops.log_ndtr(-margin) + super().log_term(outcome, p, life, at))
        return branches[0] if at.origin else ops.logaddexp(*branches)

    def simulate(
        self, p: Values, life: Life, at: Point, rng: np.random.Generator
    ) -> tuple[np.ndarray, Value]:
        internal, _ = super().simulate(p, life, at, rng)
        scatter = p["surface_life_scatter"] * life.draw(rng, internal.shape)
        drawn = rng.standard_normal(internal.shape) < self.above_transition(p, at)
        outside = np.where(at.origin == "", drawn, at.origin == "surface")
        cycles = np.where(outside, line(p, at.stress, "surface_") + scatter, internal)
        return cycles, np.where(outside, "surface", "internal")

    def starts(self, tests: FatigueTests, anchors: Values) -> list[dict[str, float]]:
        return [
            {
                **inner,
                **line_start(surface, anchors, "surface_"),
                "transition": _between(surface, internal),
                "transition_scatter": scatter,
            }
            for surface, internal in _divisions(tests)[:8]
            for inner in Limit.starts(self, internal, anchors)
            for scatter in (0.005, 0.04)
        ]

    def turning_stresses(self, p: Values) -> list[Value]:
        margins = np.arange(-3.5, 3.1, 0.5)
        return [np.log(p["transition"]) + p["transition_scatter"] * m for m in margins]

    def penalty(self, p: Values, failures: list[Point]) -> Value:
        if any(at.origin for at in failures):
            return 0.0
        penalty = 0.0
        for sign in (1.0, -1.0):
            shares = [ops.exp(ops.log_ndtr(sign * self.above_transition(p, at))) for at in failures]
            expected = sum(ops.total(share, -2) for share in shares)
            penalty = penalty + 2.0 * ops.maximum(LEAST_PER_BRANCH - expected, 0.0) ** 2
        return penalty


def _between(surface: FatigueTests, internal: FatigueTests) -> float:
    return math.sqrt(surface.stress.min() * internal.stress.max())


def _divisions(tests: FatigueTests) -> list[tuple[FatigueTests, FatigueTests]]:
    """Ways to divide the failures into surface and internal ones, the best fitting first."""
    failures = tests.take(tests.failed)
    failures = failures.take(np.lexsort((failures.cycles, -failures.stress)))
    known = [failures.origin == origin for origin in ("surface", "internal")]
    if all(rows.any() for rows in known):
        high = failures.stress > _between(failures.take(known[0]), failures.take(known[1]))
        masks = [known[0] | (high & ~known[1])]
    else:
        cuts = np.arange(LEAST_PER_BRANCH, len(failures) - LEAST_PER_BRANCH + 1)
        masks = [np.arange(len(failures)) < cut for cut in cuts[:: 1 + len(cuts) // 40]]

    def misfit(division: tuple[FatigueTests, FatigueTests]) -> float:
        anchors = {"reference_stress": float(failures.stress[0])}
        return sum(len(b) * math.log(line_start(b, anchors)["life_scatter"]) for b in division)

    return sorted(((failures.take(mask), failures.take(~mask)) for mask in masks), key=misfit)
