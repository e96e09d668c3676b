"""The laws against their definitions. All campaigns here are simulated."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import bayesfatigue as bf
from bayesfatigue.bayes.sampling import Sampling, sample
from bayesfatigue.compute.program import Program
from bayesfatigue.compute.trace import Tape
from bayesfatigue.sn import defects, fga, likelihood
from bayesfatigue.sn.law import Point
from bayesfatigue.sn.laws import LAWS
from bayesfatigue.sn.life import LIVES
from bayesfatigue.sn.simulate import campaigns
from bayesfatigue.sn.solve import Equation, solve
from evidence.campaigns import Plan

PLANS = [
    Plan(name, life, defects=sized)
    for name, law in LAWS.items()
    for life in LIVES
    for sized in (False, True)[: 1 + law.takes_defects]
]
every_plan = pytest.mark.parametrize("plan", PLANS, ids=lambda p: f"{p.law}-{p.life}-{p.defects}")


def term(plan, outcome, stress, log_cycles):
    at = Point(*(np.reshape(v, (-1, 1)) for v in np.broadcast_arrays(np.log(stress), log_cycles)))
    return np.exp(plan.family.log_term(outcome, plan.truth, at)).ravel()


@every_plan
@pytest.mark.parametrize("stress", [250.0, 340.0])
def test_density_survival_and_failure_are_one_distribution(plan, stress):
    lives = np.linspace(-8, 17, 2501)
    failure = term(plan, "failure", stress, lives)
    assert failure + term(plan, "survival", stress, lives) == pytest.approx(1, abs=2e-6)
    summed = integrate.cumulative_simpson(term(plan, "density", stress, lives), x=lives, initial=0)
    assert summed == pytest.approx(failure, abs=1e-5)


@every_plan
def test_simulated_lives_follow_the_law(plan):
    template = replace(plan, specimens=4).template()
    drawn = campaigns(plan.family, plan.truth, template, np.random.default_rng(0), 40_000)
    for life in (1e5, 1e6, 9e6):
        expected = term(plan, "failure", template.stress, np.log(life))
        assert (drawn.cycles < life).mean(0) == pytest.approx(expected, abs=0.01)


@every_plan
def test_the_inverse_undoes_the_law(plan):
    lives = np.log([2e4, 1e6, 1e9])
    stress = solve(plan.family, plan.truth, Equation("stress", Point(None, lives), 0.1))[0]
    assert term(plan, "failure", np.exp(stress), lives) == pytest.approx(0.1, abs=1e-6)
    back = solve(plan.family, plan.truth, Equation("cycles", Point(stress[:2]), 0.1))[0]
    assert back == pytest.approx(lives[:2], abs=1e-4)


@every_plan
@pytest.mark.parametrize("outcome", ["density", "survival", "failure"])
def test_values_and_gradients_stay_finite_40_sd_into_the_tail(plan, outcome):
    tape = Tape()
    p = {name: tape.parameter() for name in plan.truth}
    at = Point(tape.parameter(), tape.parameter())
    function = Program(plan.family.log_term(outcome, p, at)).on()
    for stress in np.log(262) + 0.05 * np.array([-40, 0, 3, 40]):
        median = np.log(1e6) - 8 * (stress - np.log(300))
        for life in median + 0.45 * np.array([-40, 0, 40]):
            value, gradient = function([*plan.truth.values(), stress, life])
            numeric = plan.family.log_term(
                outcome, plan.truth, Point(*np.reshape([stress, life], (2, 1, 1)))
            )
            assert np.isfinite([value, *gradient]).all()
            assert value == pytest.approx(numeric.item(), rel=1e-6, abs=1e-9)


def test_life_is_the_median_and_scatter_the_sd_in_both_distributions():
    for life in LIVES.values():
        drawn = life.draw(np.random.default_rng(0), (400_000,))
        assert (np.median(drawn), drawn.std()) == pytest.approx((0, 1), abs=0.01)


def test_duplex_takes_the_lowest_stress_that_reaches_the_probability():
    plan = Plan("duplex")
    p = plan.truth | {"surface_life": 1e8, "transition_scatter": 0.01}  # the surface lives longer
    stress = np.geomspace(200, 2000, 20_001)
    at = Point(np.log(stress)[:, None], np.log(3e5))
    reached = plan.family.log_term("failure", p, at).ravel() > np.log(0.1)
    assert np.count_nonzero(np.diff(reached)) == 3
    found = solve(plan.family, p, Equation("stress", Point(None, np.log([3e5])), 0.1))
    assert np.exp(found.item()) == pytest.approx(stress[reached][0], rel=2e-4)


@pytest.mark.parametrize("volume", [-6.0, 0.0, 3.0])
def test_the_gumbel_law_is_truncated_and_shifts_with_the_volume(volume):
    p = {"gumbel_location": 20.0, "gumbel_scale": 30.0}
    whole, sizes = stats.gumbel_r(20 + 30 * volume, 30), np.array([5.0, 60, 300])
    assert np.exp(defects.log_density(p, sizes, volume)) == pytest.approx(
        whole.pdf(sizes) / whole.sf(0)
    )
    assert whole.sf(defects.quantile(p, 0.7, volume)) / whole.sf(0) == pytest.approx(0.3)


def test_the_fga_exponent_is_that_of_regressing_k_on_size():
    rng = np.random.default_rng(0)
    size, stress = rng.uniform(40, 200, 12), rng.uniform(500, 700, 12)
    intensity = 0.5 * stress * np.sqrt(np.pi * size * 1e-6)
    alpha = stats.linregress(np.log(size), np.log(intensity)).slope
    assert fga.limit_exponent(np.r_[stress, 400], np.r_[size, np.nan]) == pytest.approx(0.5 - alpha)


def adaptive(family, p, outcome, stress, life):
    """One specimen's term from the law's definition, by SciPy's adaptive integration."""
    p = family.anchors | p
    if family.has_defects:
        whole = stats.gumbel_r(p["gumbel_location"], p["gumbel_scale"])

        def integrand(x):
            given = family.law.log_term(
                outcome, p, family.life, Point(stress, life, np.log(x[:, 0]))
            )
            return np.exp(given) * whole.pdf(x[:, 0]) / whole.sf(0)

        edges, beyond = np.r_[0, np.geomspace(0.05, 40, 12) * p["gumbel_scale"]], 0.0
        edges[-1] += p["gumbel_location"]
    else:
        intercept, power = family.law.coefficients(p)
        limits = stats.lognorm(p["limit_scatter"], scale=p["limit"])

        def integrand(x):
            excess = life - intercept - power * np.log(np.exp(stress) - x[:, 0])
            return np.exp(family.life.log_term(outcome, excess, p["life_scatter"])) * limits.pdf(
                x[:, 0]
            )

        edges = np.unique(
            np.minimum(
                p["limit"] * np.exp(p["limit_scatter"] * np.arange(-9, 10, 1.5)), np.exp(stress)
            )
        )
        beyond = limits.sf(np.exp(stress)) if outcome == "survival" else 0.0
    parts = (
        integrate.cubature(integrand, edges[k : k + 1], edges[k + 1 : k + 2], rtol=1e-8, atol=1e-13)
        for k in range(len(edges) - 1)
    )
    return np.log(sum(part.estimate for part in parts) + beyond)


@pytest.mark.parametrize("law", ["limit", "random_limit", "flexible"])
@pytest.mark.parametrize("life", LIVES)
def test_quadrature_agrees_with_adaptive_integration_across_the_posterior(law, life):
    tests = Plan(law, life, 12, defects=law != "random_limit").tests(1)
    model = bf.SNModel(tests, law, life)._model
    family, draws = model.family, sample(model, Sampling(0, draws=100, chains=2)).flat()
    blocks = likelihood.Specimens(family, tests).blocks()
    blocks = [block for block in blocks if block.at.size is None]
    errors = []
    for row in range(0, 200, 10):
        p = {name: values[row] for name, values in draws.items()}
        exact = sum(
            adaptive(family, p, block.outcome, stress, cycles)
            for block in blocks
            for stress, cycles in np.hstack([block.at.stress, block.at.cycles])
        )
        errors.append(abs(likelihood.total(likelihood.log_terms(family, p, blocks)).item() - exact))
    assert np.mean(np.array(errors) < 1e-4) >= 0.95
