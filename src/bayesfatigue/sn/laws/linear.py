"""Basquin's line, with a term for the defect: Tridello et al. 2023, Eq. 3.

ln N = ln life - slope ln(S / reference_stress) - defect_exponent ln(size / reference_size)
       + life_scatter ε
"""

import math

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.law import ParallelLaw, Parameter, Point, Values, geometric_mean
from bayesfatigue.sn.life import Life, Outcome

WINDOW_DEPTH = 14.0  # a feature is followed until its log density has fallen this far


class Linear(ParallelLaw):
    name = "linear"
    takes_defects = True
    default_draws = 2500
    is_straight = True
    has_parallel_quantiles = True

    def parameters(self, tests: FatigueTests, anchors: Values) -> list[Parameter]:
        return line_parameters(tests) + defect_parameters(anchors)

    def median(self, p: Values, at: Point) -> Value:
        """The median of ln N."""
        median = line(p, at.stress)
        return median if at.size is None else median - defect_loss(p, at.size)

    def excess(self, p: Values, stress: Value, cycles: Value) -> Value:
        return cycles - line(p, stress)

    def excess_quantile(self, p: Values, life: Life, size: Value, probability: Value) -> Value:
        return p["life_scatter"] * life.quantile(probability) - defect_loss(p, size)

    def cycles_at(self, p: Values, stress: Value, excess: Value) -> Value:
        return line(p, stress) + excess

    def stress_at(self, p: Values, cycles: Value, excess: Value) -> Value:
        return stress_on_line(p, cycles - excess)

    def log_term(self, outcome: Outcome, p: Values, life: Life, at: Point) -> Value:
        return life.log_term(outcome, at.cycles - self.median(p, at), p["life_scatter"])

    def simulate(
        self, p: Values, life: Life, at: Point, rng: np.random.Generator
    ) -> tuple[np.ndarray, Value]:
        return self.median(p, at) + p["life_scatter"] * life.draw(rng, at.stress.shape), ""

    def starts(self, tests: FatigueTests, anchors: Values) -> list[dict[str, float]]:
        return [line_start(tests, anchors)]

    def size_edges(self, p: Values, life: Life, at: Point) -> list[Value]:
        excess = at.cycles - line(p, at.stress)
        return [
            size_at(p, residual * p["life_scatter"] - excess, p["defect_exponent"])
            for residual in life.window(WINDOW_DEPTH)
        ]


def line(p: Values, stress: Value, prefix: str = "") -> Value:
    """The median of ln N at a log stress, for the reference defect."""
    offset = stress - ops.log(p[f"{prefix}reference_stress"])
    return ops.log(p[f"{prefix}life"]) - p[f"{prefix}slope"] * offset


def stress_on_line(p: Values, cycles: Value) -> Value:
    """The inverse of `line`."""
    return ops.log(p["reference_stress"]) + (ops.log(p["life"]) - cycles) / p["slope"]


def defect_loss(p: Values, size: Value) -> Value:
    """The ln N that a defect of this log size costs, beyond the reference defect."""
    return 0.0 if size is None else p["defect_exponent"] * (size - ops.log(p["reference_size"]))


def defect_parameters(anchors: Values) -> list[Parameter]:
    meaning = "fall of ln life per unit of ln defect size"
    exponent = Parameter("defect_exponent", meaning, 1.0, 3.0, (-30, 30), signed=True)
    return [exponent] if "reference_size" in anchors else []


def size_at(p: Values, change: Value, exponent: Value) -> Value:
    """The log size at which exponent × ln(size / reference) is `change`; finite at exponent 0."""
    return ops.log(p["reference_size"]) + change * (exponent / (exponent * exponent + 1e-12))


def line_parameters(
    tests: FatigueTests, prefix: str = "", least_scatter: float = 1e-3
) -> list[Parameter]:
    life = geometric_mean(tests.cycles[tests.failed])
    return [
        Parameter(
            f"{prefix}life", f"median cycles at {prefix}reference_stress",
            life, 4.0, (life * math.exp(-30), life * math.exp(30)),
        ),
        Parameter(f"{prefix}slope", "fall of ln life per unit of ln stress", 10.0, 1.0, (0.1, 1e3)),
        Parameter(f"{prefix}life_scatter", "sd of ln life", 0.5, 1.5, (least_scatter, 30.0)),
    ]  # fmt: skip


def line_start(tests: FatigueTests, anchors: Values, prefix: str = "") -> dict[str, float]:
    """Least squares through the failures, drawn faintly to a usual slope if they leave it open."""
    failures = tests.take(tests.failed)
    stress = np.log(failures.stress / anchors[f"{prefix}reference_stress"])
    size = np.zeros(len(failures))
    if "reference_size" in anchors and not prefix:
        size = np.nan_to_num(np.log(failures.defect_size / anchors["reference_size"]))
    design = np.column_stack([np.ones(len(failures)), -stress, -size])
    cycles, pull = np.log(failures.cycles), np.diag([0, 1e-4, 1e-2])
    fitted = np.linalg.solve(design.T @ design + pull, design.T @ cycles + pull @ [0, 10, 1])
    return {
        f"{prefix}life": math.exp(fitted[0]),
        f"{prefix}slope": max(fitted[1], 1.0),
        f"{prefix}life_scatter": max(float(np.std(cycles - design @ fitted)), 0.1),
        f"{prefix}defect_exponent": fitted[2],
    }
