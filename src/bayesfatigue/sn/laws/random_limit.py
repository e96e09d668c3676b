"""The random fatigue-limit law of Pascual and Meeker 1999.

    ln N = b0 + b1 ln(S - γ) + life_scatter ε,    ln γ = ln limit + limit_scatter ε'

b0 and b1 correlate almost perfectly, so the parameters are the median `life` and the local
`slope` at the reference stress. Each part's limit γ is integrated out.
"""

import math
from dataclasses import replace

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.law import Law, Parameter, Point, Values
from bayesfatigue.sn.laws.limit import STEP_SCATTER_BOUNDS, below_the_wall
from bayesfatigue.sn.laws.linear import line_parameters, line_start
from bayesfatigue.sn.life import Life, Outcome
from bayesfatigue.sn.quadrature import segments

NODES = 26
DEPTH = 15.0


class RandomLimit(Law):
    name = "random_limit"
    has_basquin_slope = False
    least_failures = 5
    needs_quadrature = True
    default_draws = 1000
    scatters = ("life_scatter", "limit_scatter")

    def anchors(self, tests: FatigueTests) -> dict[str, float]:
        """Clear of the limit, where the curve has no life and no slope."""
        central = super().anchors(tests)["reference_stress"]
        return {"reference_stress": max(central, 1.12 * float(tests.stress[tests.failed].min()))}

    def parameters(self, tests: FatigueTests, anchors: Values) -> list[Parameter]:
        failures = tests.take(tests.failed)
        lowest = float(failures.stress.min())
        # Either scatter can stand in for the other, so the usual priors let one of them vanish.
        # The bound at middling lives, where both count, would then hold too seldom.
        line = [
            replace(one, spread=1.0) if one.name == "life_scatter" else one
            for one in line_parameters(tests, least_scatter=0.01)
        ]
        return [
            *line,
            Parameter("limit_scatter", "sd of ln limit", 0.08, 0.8, STEP_SCATTER_BOUNDS),
            # All low limits give nearly one straight line, and together would outweigh the rest.
            # So the prior rises up to the lowest failure, beyond which the tests cut it off.
            Parameter(
                "limit", "median fatigue limit", 1.2 * lowest, 0.35, (lowest / 50, lowest * 3),
                placement=below_the_wall(failures),
            ),
        ]  # fmt: skip

    def coefficients(self, p: Values) -> tuple[Value, Value]:
        """Pascual and Meeker's b0 and b1."""
        # The headroom above the limit is kept positive, wherever the limit goes.
        share = 0.02 * ops.softplus((1.0 - p["limit"] / p["reference_stress"]) / 0.02) + 1e-3
        power = p["slope"] * share
        return ops.log(p["life"]) + power * ops.log(share * p["reference_stress"]), -power

    def log_term(self, outcome: Outcome, p: Values, life: Life, at: Point) -> Value:
        """Integrates over q = logit(γ / S), in which both ln γ and ln(S - γ) are smooth."""
        intercept, power = self.coefficients(p)
        scatter, spread = p["life_scatter"], p["limit_scatter"]
        headroom = at.stress - ops.log(p["limit"])
        excess = at.cycles - intercept - power * at.stress

        def parts(q: Value) -> tuple[Value, Value, Value]:
            """The life's term, the limit in standard deviations, and -ln(1 - γ / S)."""
            used = ops.softplus(q)
            term = life.log_standard(outcome, excess / scatter + (power / scatter) * used)
            return term, (headroom + q - used) * (1.0 / spread), used

        def at_limit(deviations: Value) -> Value:
            return _logit(deviations * spread - headroom)

        def at_residual(residual: Value) -> Value:
            return -_logit((excess - residual * scatter) / power)

        # The integrand peaks no lower than at either factor's own peak, which bounds the window
        # however far into a tail the specimen lies.
        peaks = [parts(q) for q in (at_limit(0.0), at_residual(0.0))]
        depth = DEPTH + ops.minimum(*(0.5 * limit * limit - term for term, limit, _ in peaks))
        reach = ops.sqrt(2.0 * depth)
        first, last = at_limit(-reach), at_limit(reach)
        high, low = (ops.clip(at_residual(edge), first, last) for edge in life.window(depth))

        # Where limits reach the stress the integrand has a long tail, along which nodes thin out.
        span = ops.maximum(ops.log(1.0 + high - low), 1e-100)
        shares, log_weights = segments([0.0, 1.0], round(NODES * life.node_factor))
        along = span * shares
        term, limit, used = parts((low - 1.0) + ops.exp(along))
        # What is the same at every node is added after the sum, since the nodes take the time.
        integrand = term - limit * limit * 0.5 - used + along + log_weights
        integral = ops.logsumexp(integrand, -1) + ops.log(span / spread) - ops.LOG_ROOT_TWO_PI
        if outcome == "density":
            return integral - ops.log(scatter)
        # Beyond the window, either no limit is left or the life's term no longer changes.
        term, limit, _ = parts(high if outcome == "survival" else low)
        beyond = ops.log_ndtr(-limit if outcome == "survival" else limit)
        return ops.logaddexp(integral, term + beyond)

    def simulate(
        self, p: Values, life: Life, at: Point, rng: np.random.Generator
    ) -> tuple[np.ndarray, Value]:
        intercept, power = self.coefficients(p)
        limit = p["limit"] * np.exp(p["limit_scatter"] * rng.standard_normal(at.stress.shape))
        margin = np.exp(at.stress) - limit
        median = np.where(margin > 0, intercept + power * np.log(np.abs(margin)), np.inf)
        return median + p["life_scatter"] * life.draw(rng, margin.shape), ""

    def starts(self, tests: FatigueTests, anchors: Values) -> list[dict[str, float]]:
        lowest, line = float(tests.stress[tests.failed].min()), line_start(tests, anchors)
        return [
            {**line, "limit": share * lowest, "limit_scatter": scatter}
            for share, scatter in ((0.6, 0.08), (0.85, 0.02), (0.98, 0.05))
        ]


def _logit(log_share: Value) -> Value:
    """Of a share given by its log, held just inside 0 and 1."""
    held = ops.clip(log_share, -60.0, -math.exp(-30))
    return held - ops.log(-ops.expm1(held))
