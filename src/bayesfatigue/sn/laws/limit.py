"""The linear law times a lognormal fatigue limit: Tridello et al. 2023, Eqs. 7 and 9.

    ln(a part's limit) = ln limit - limit_exponent ln(size / reference_size) + limit_scatter ε

Eq. 7's c_sl, c_th and hardness enter only as a product, which is `limit`; its 0.5 - α_th is
`limit_exponent`.
"""

import math

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.law import Parameter, Placement, Point, Values
from bayesfatigue.sn.laws.linear import WINDOW_DEPTH, Linear, line_start, size_at
from bayesfatigue.sn.life import Life, Outcome

MURAKAMI_EXPONENT = 1 / 6
STEP_SCATTER_BOUNDS = (1e-3, 1.0)


class Limit(Linear):
    name = "limit"
    least_failures = 4
    takes_fga_sizes = True
    default_draws = 1500
    scatters: tuple[str, ...] = ("life_scatter", "limit_scatter")
    thresholds: tuple[tuple[str, str], ...] = (("limit", "limit_scatter"),)

    def parameters(self, tests: FatigueTests, anchors: Values) -> list[Parameter]:
        found = super().parameters(tests, anchors)
        if "reference_size" in anchors:
            meaning = "fall of ln limit per unit of ln defect size"
            found.append(
                Parameter("limit_exponent", meaning, MURAKAMI_EXPONENT, 0.2, (-1, 2), signed=True)
            )
        failures, size = _failures(tests, anchors)
        lowest = math.exp(_lowest(failures, size))
        return [
            *found,
            Parameter("limit_scatter", "sd of ln limit", 0.08, 0.8, STEP_SCATTER_BOUNDS),
            Parameter(
                "limit", "median fatigue limit", 0.9 * lowest, 0.5, (lowest / 5, lowest * 5),
                placement=below_the_wall(failures, size),
            ),
        ]  # fmt: skip

    def above_limit(self, p: Values, at: Point) -> Value:
        """How many standard deviations the stress lies above the median limit."""
        margin = at.stress - ops.log(p["limit"])
        if at.size is not None:
            margin = margin + p["limit_exponent"] * (at.size - ops.log(p["reference_size"]))
        return margin * (1.0 / p["limit_scatter"])

    def log_term(self, outcome: Outcome, p: Values, life: Life, at: Point) -> Value:
        margin = self.above_limit(p, at)
        finite = super().log_term(outcome, p, life, at) + ops.log_ndtr(margin)
        return ops.logaddexp(finite, ops.log_ndtr(-margin)) if outcome == "survival" else finite

    def simulate(
        self, p: Values, life: Life, at: Point, rng: np.random.Generator
    ) -> tuple[np.ndarray, Value]:
        cycles, origin = super().simulate(p, life, at, rng)
        fails = rng.standard_normal(cycles.shape) < self.above_limit(p, at)
        return np.where(fails, cycles, np.inf), origin

    def starts(self, tests: FatigueTests, anchors: Values) -> list[dict[str, float]]:
        lowest, line = _lowest(*_failures(tests, anchors)), line_start(tests, anchors)
        return [
            {**line, "limit": math.exp(lowest + margin * scatter), "limit_scatter": scatter}
            for margin, scatter in ((-2, 0.003), (-1, 0.02), (0, 0.05), (0, 0.2), (-4, 0.1))
        ]

    def size_edges(self, p: Values, life: Life, at: Point) -> list[Value]:
        reach = math.sqrt(2 * WINDOW_DEPTH) * p["limit_scatter"]
        shortfall = ops.log(p["limit"]) - at.stress
        step = [size_at(p, shortfall + side, p["limit_exponent"]) for side in (-reach, reach)]
        return [*super().size_edges(p, life, at), *step]


def _failures(tests: FatigueTests, anchors: Values) -> tuple[FatigueTests, np.ndarray]:
    """The failures that bound the limit, and a column of their log relative defect sizes."""
    rows = tests.failed & ~np.isnan(tests.defect_size)
    if "reference_size" in anchors and rows.any():
        size = np.log(tests.defect_size[rows] / anchors["reference_size"])
    else:
        rows, size = tests.failed, np.zeros(tests.failed.sum())
    return tests.take(rows), size[:, None]


def _lowest(failures: FatigueTests, size: np.ndarray) -> float:
    return float(np.min(np.log(failures.stress) + MURAKAMI_EXPONENT * size[:, 0]))


def below_the_wall(failures: FatigueTests, size: Value = 0.0) -> Placement:
    """The limit cannot lie far above the lowest failure: a wall that sharpens with its scatter.

    Near the wall the coordinate counts in scatters, and far below it in fixed steps.
    """

    def place(u: Value, p: Values) -> tuple[Value, Value]:
        scatter = p["limit_scatter"]
        level = p["log_stress_of"](failures) + p.get("limit_exponent", 0.0) * size
        wall = -scatter * ops.logsumexp(-level / scatter, -2)
        bend = -2.0 * u - 3.0
        rate = scatter + 0.2 * ops.exp(-ops.softplus(-bend))
        return wall + scatter * u - 0.1 * ops.softplus(bend), ops.log(rate)

    return place
