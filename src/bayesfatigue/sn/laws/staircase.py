"""A fatigue-limit test: a specimen fails in time if the stress exceeds its own strength.

ln(a specimen's strength) = ln strength + strength_scatter ε
"""

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.tests import FatigueTests
from bayesfatigue.sn.law import Law, Parameter, Point, Values, geometric_mean
from bayesfatigue.sn.life import Life, Outcome


class Staircase(Law):
    name = "staircase"
    uses_lives = False
    least_failures = 1
    default_draws = 2500
    scatters = ("strength_scatter",)

    def anchors(self, tests: FatigueTests) -> dict[str, float]:
        return {"reference_stress": geometric_mean(tests.stress)}

    def parameters(self, tests: FatigueTests, anchors: Values) -> list[Parameter]:
        centre = anchors["reference_stress"]

        def place(u: Value, p: Values) -> tuple[Value, Value]:
            width = p["strength_scatter"] + 0.02
            return np.log(centre) + width * u, ops.log(width)

        return [
            Parameter("strength_scatter", "sd of ln strength", 0.06, 0.7, (1e-3, 1.0)),
            Parameter(
                "strength", "median strength at the stopping life",
                centre, 1.0, (centre / 5, centre * 5), placement=place,
            ),
        ]  # fmt: skip

    def log_term(self, outcome: Outcome, p: Values, life: Life, at: Point) -> Value:
        margin = (at.stress - ops.log(p["strength"])) / p["strength_scatter"]
        return life.log_standard("survival" if outcome == "survival" else "failure", margin)

    def simulate(
        self, p: Values, life: Life, at: Point, rng: np.random.Generator
    ) -> tuple[np.ndarray, Value]:
        strength = np.log(p["strength"]) + p["strength_scatter"] * life.draw(rng, at.stress.shape)
        return np.where(at.stress > strength, 0.0, np.inf), ""
