"""A small probability is integrated or marked, and a number has the digits that its draws leave."""

import re
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats
from service_support import KNEE
from support import line_tests

import bayesfatigue as bf
from bayesfatigue.sn.conditions import Case
from bayesfatigue.strength.base import Question

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SHARP = {"shape": "optimal_bar", "diameter": 20, "root_radius": 0.21, "angle": 90}


@cache
def groove(model_error=None):
    return bf.NotchModel(
        plain={"mean": 159, "sd": 5.23, "n": 12},
        notched=[{"name": "sharp", "mean": 42, "sd": 2.69, "n": 12, "geometry": SHARP}],
        predict=[{"applied": 20, "geometry": SHARP | {"root_radius": 1.0}}],
        design={"model_error": model_error},
        poisson=0.33,
        load_ratio=-1,
    ).fit()


def integrated(result, stress):
    """By quadrature over the model error, with SciPy's distributions, for each posterior draw."""
    error = result.summary["predictions"][0]["model_error"]
    law = stats.t(error["degrees"]) if error["degrees"] else stats.norm()
    (part,) = result._record.strengths.cases(Case())
    exact = result._record.strengths.strength(part).without_known_error()
    median, low = (
        exact.draws(Question("stress", level, cycles=[np.nan]))[::4, 0]
        for level in (0.5, stats.norm.cdf(1))
    )

    def failing(standard):
        shifted = median + error["bias"] + error["scale"] * standard
        return law.pdf(standard) * stats.norm.cdf(np.log(stress), shifted, median - low).mean()

    middle = (np.log(stress) - median.mean()) / error["scale"]
    edges = [-np.inf, middle - 5, middle, 0, np.inf]
    return sum(integrate.quad(failing, *span, epsabs=0, epsrel=1e-3)[0] for span in pairwise(edges))


def test_the_probability_of_a_lightly_loaded_notch_is_not_cut_off_with_the_draws():
    (row,) = groove().summary["predictions"]
    assert row["failure_probability"] == pytest.approx(6.6e-5, rel=0.2) and not row["unresolved"]


@pytest.mark.parametrize(
    ("model_error", "stresses"), [(None, [50, 35, 20, 8, 1, 0.1]), (0.1, [50, 45, 40, 36, 27])]
)
def test_a_notch_agrees_with_quadrature_or_is_marked(model_error, stresses):
    found = groove(model_error).failure_probability(stresses).squeeze()
    expected = np.array([integrated(groove(model_error), stress) for stress in stresses])
    resolved = ~found["unresolved"].to_numpy()
    assert expected.max() > 3e-3 and expected.min() < 3e-7 and resolved.sum() >= 3
    assert (np.abs(np.log(found / expected))[resolved] < np.log(1.5)).all()


def test_a_line_agrees_with_student_s_t_or_is_marked():
    """With flat priors and a known slope, the predictive distribution of ln N has a closed form."""
    tests = line_tests()
    flat = {"distribution": "lognormal", "log_sd": 30.0}
    priors = {"slope": 8.0, "life": flat | {"median": 1e6}, "life_scatter": flat | {"median": 0.3}}
    result = bf.SNModel(tests, "linear", priors=priors).fit(methods=["posterior"])
    at_300 = np.log(tests.cycles) + 8 * np.log(tests.stress / 300)
    predictive = stats.t(11, at_300.mean(), at_300.std(ddof=1) * np.sqrt(1 + 1 / 12))
    expected = 10.0 ** -np.arange(2, 8)
    with pytest.warns(UserWarning, match="unresolved"):
        found = result.failure_probability(300, np.exp(predictive.ppf(expected))).squeeze()
    resolved = ~found["unresolved"].to_numpy()
    assert resolved[0] and not resolved[-1]
    assert (np.abs(np.log(found / expected))[resolved] < np.log(1.5)).all()


def test_the_stated_error_of_a_design_life_is_its_spread_between_seeds():
    model = bf.SNModel(KNEE, "linear")
    found = [
        model.fit(seed, methods=["posterior"], cycles=[1e6], chains=1, draws=400).life(250)
        for seed in range(12)
    ]
    spread = np.std([np.log(one.item()) for one in found], ddof=1)
    assert 0.5 < np.mean([one["monte_carlo_error"].item() for one in found]) / spread < 2


def test_a_life_is_printed_to_the_digits_that_its_error_leaves_and_a_large_error_is_warned_of():
    result = bf.SNModel(line_tests(scatter=0.8), "linear").fit(methods=["posterior"], draws=100)
    found = result.service_life(150, reliability=0.999, confidence=0.99)
    assert re.search(r"design life is \d(\.\d)?e\d cycles \(give or take", found.answer()[0])
    assert "monte_carlo_error" in {row["code"] for row in found.summary["findings"]}
