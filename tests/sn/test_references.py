"""Published fits, closed forms, and values from independent SciPy scripts."""

import numpy as np
import pytest
from scipy import optimize, stats
from support import ALSI10MG, entry, fitted, line_tests, outside

import bayesfatigue as bf
from bayesfatigue.bayes.sampling import Sampling
from bayesfatigue.compute import ops
from bayesfatigue.sn.conditions import Case
from bayesfatigue.sn.laws.linear import Linear
from bayesfatigue.strength.base import Question
from bayesfatigue.strength.fitted import Fit


def table(result, method="lrcb"):
    rows = [row for row in result.summary["design"] if row["method"] == method]
    return {row["cycles"]: (row["median"], row["quantile"], row["strength"]) for row in rows}


def fits_of(model):
    return Fit(model._model)


def test_alsi10mg_for_a_defect_of_100_um():
    result = bf.SNModel(ALSI10MG, "linear", defect_size=100).fit(
        1, cycles=[1e5, 1e6], methods=["posterior", "lrcb"]
    )
    assert table(result)[1e5] == pytest.approx((208.3, 183.8, 176.1), rel=0.005)
    assert table(result)[1e6] == pytest.approx((140.5, 123.9, 110.3), rel=0.005)
    assert result.design_curve().sel(method="posterior").values == pytest.approx(
        [173.5, 107.7], rel=0.015
    )


def test_alsi10mg_over_its_defects():
    result = fitted("alsi10mg")
    assert table(result)[1e5] == pytest.approx((223.1, 188.4, 181.2), rel=0.005)
    assert table(result)[1e6] == pytest.approx((150.4, 127.0, 114.0), rel=0.005)
    gumbel = [entry(result, "parameters", name=f"gumbel_{k}") for k in ("location", "scale")]
    assert [row["maximum_likelihood"] for row in gumbel] == pytest.approx([57.70, 31.56], abs=0.01)
    assert result.converged


def test_h13():
    result = fitted("h13")
    assert result.summary["max_log_likelihood"] == pytest.approx(-21.113, abs=0.002)
    assert table(result)[1e5] == pytest.approx((771.6, 730.0, 706.8), rel=0.015)
    assert table(result)[1e6] == pytest.approx((698.7, 670.7, 652.3), rel=0.015)
    assert table(result)[1e8] == pytest.approx((650.6, 609.7, 587.0), rel=0.015)
    assert result.converged
    assert result.summary["suggested_law"] is None


def test_h13_says_that_its_limit_collapses_and_rests_on_the_prior():
    result = fitted("h13")
    assert 559 < entry(result, "parameters", name="limit")["maximum_likelihood"] < 573
    assert any("collapses" in warning for warning in result.warnings)
    marks = result.to_dataframe("curve_posterior").set_index("cycles")["rests_on_prior"]
    assert marks[1e10] and not marks[1e6]
    assert result.summary["failures_below"] == {"posterior": 0, "lrcb": 0, "bootstrap": 1}


def test_the_lrcb_is_the_root_of_a_profile_likelihood_written_from_scratch():
    tests, life, share = line_tests(), np.log(5e5), stats.norm.ppf(0.05)
    x, y = np.log(tests.stress), np.log(tests.cycles)

    def profile(strength):
        def cost(v):
            median = life - share * np.exp(v[1]) - v[0] * (x - np.log(strength))
            return -stats.norm.logpdf(y, median, np.exp(v[1])).sum()

        return optimize.minimize(cost, [8, -1], tol=1e-10).fun

    best = optimize.minimize_scalar(profile, (280, 320))
    limit = stats.chi2.ppf(2 * 0.8 - 1, 1)
    root = optimize.brentq(lambda s: 2 * (profile(s) - best.fun) - limit, 200, best.x)
    fit = fits_of(bf.SNModel(tests, "linear"))
    ours = fit.strength(Case(method="lrcb")).bound(Question("stress", 0.95, cycles=[5e5]), 0.8)
    assert np.exp(ours[0]) == pytest.approx(root, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_posterior_meets_the_exact_tolerance_bound(seed):
    tests = line_tests(seed, scatter=0.5)
    x, y = np.log(tests.stress), np.log(tests.cycles)
    line = stats.linregress(x, y)
    sd = np.sqrt(np.sum((y - line.intercept - line.slope * x) ** 2) / 10)
    stress = np.log([290.0, 380])
    leverage = np.sqrt(1 / 12 + (stress - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2))
    factor = leverage * stats.nct.ppf(0.9, 10, stats.norm.ppf(0.9) / leverage)
    fit = fits_of(bf.SNModel(tests, "linear"))
    fit.run_posterior(Sampling(seed, 2500))
    question = Question(
        "stress", 0.9, cycles=np.exp(line.intercept + line.slope * stress - factor * sd)
    )
    assert np.exp(fit.strength(Case(method="posterior")).bound(question, 0.9)) == pytest.approx(
        np.exp(stress), rel=0.015
    )


def test_the_laminate_panel_of_pascual_and_meeker():
    fit = fits_of(bf.SNModel(outside("laminate_panel.csv"), "random_limit"))
    assert fit.estimate.log_likelihood == pytest.approx(9.693, abs=0.01)
    lives = fit.strength(Case(method="lrcb")).estimate(
        Question("cycles", 0.95, stress=[270, 280, 300, 340, 380])
    )
    assert np.exp(lives) / 1000 == pytest.approx([6136, 2963, 884, 144, 38], rel=0.02)


def test_the_concrete_of_holmen():
    fit = fits_of(bf.SNModel(outside("concrete.csv"), "random_limit"))
    assert fit.estimate.log_likelihood == pytest.approx(-10.331, abs=0.01)


@pytest.mark.parametrize(
    ("name", "law", "where"),
    [
        ("laminate_panel.csv", "random_limit", None),
        ("concrete.csv", "random_limit", None),
        ("steel_316l.csv", "limit", None),
        ("pylife_marked.csv", "limit", None),
        *(
            ("printed_alloy_tests.csv", "linear", {"geometry": g})
            for g in ("plain", "notch1", "notch2", "notch3")
        ),
    ],
)
def test_the_posterior_converges_on_other_labs_tables(name, law, where):
    fit = fits_of(bf.SNModel(bf.read_tests(outside(name), where=where), law))
    assert fit.run_posterior(Sampling(0)).diagnostics.problems() == []


def test_the_lrcb_is_found_where_the_law_flattens_towards_zero_stress():
    """In a semi-log law the life stays finite there, which can draw a search far off."""

    class Semilog(Linear):
        name = "flattening"

        def median(self, p, at):
            relative = ops.exp(at.stress) / p["reference_stress"] - 1
            return ops.log(p["life"]) - p["slope"] * relative

    model = bf.SNModel(ALSI10MG, Semilog(), ignore_defects=True)
    stress, lives, z = model.tests.stress, np.log(model.tests.cycles), stats.norm.ppf(0.1)
    left = lives - np.polyval(np.polyfit(stress, lives, 1), stress)
    floor = stats.norm.logpdf(left, 0, left.std()).sum() - z**2 / 2

    def profile(strength):
        def depth(v):
            median = np.log(3e5) - z * np.exp(v[1]) + v[0] * (stress - strength) / 100
            return -stats.norm.logpdf(lives, median, np.exp(v[1])).sum()

        return -optimize.minimize(depth, [-1, -1]).fun - floor

    found = model.fit(methods=["lrcb"], cycles=[3e5]).design_curve().item()
    assert found == pytest.approx(optimize.brentq(profile, 1, 100), rel=1e-4)
