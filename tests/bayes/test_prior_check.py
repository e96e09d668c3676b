"""All tests here are simulated, but for the invented ones of `CLEAN`."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import CLEAN, codes, entry, line_tests

import bayesfatigue as bf
from bayesfatigue.sn.staircase import up_and_down

QUICK = {"methods": ["posterior"], "draws": 1000, "chains": 2}
OF_PRIORS = {"rests_on_prior", "prior_conflict", "priors_compared", "priors_unchecked"}


def lognormal(median, log_sd):
    return {"distribution": "lognormal", "median": median, "log_sd": log_sd}


def quick(tests, law="linear", cycles=(1e6,), **options):
    return bf.SNModel(tests, law, **options).fit(cycles=cycles and list(cycles), **QUICK)


def said(result):
    return OF_PRIORS & set(codes(result))


def column(result, key):
    return np.array([row[key] for row in result.summary["design"]])


@pytest.mark.parametrize("prior", [lognormal(0.1, 0.02), 0.1])
def test_a_tight_wrong_scatter_is_reported_at_its_true_size(prior):
    default, own = quick(CLEAN), quick(CLEAN, priors={"life_scatter": prior})
    rise = column(own, "strength") / column(default, "strength") - 1
    assert rise > 0.05
    assert column(own, "prior_shift") == pytest.approx(rise, abs=0.01)
    assert column(own, "rests_on_prior").all()
    assert said(own) == {"rests_on_prior", "prior_conflict"}
    assert not said(default)


def test_a_tight_right_prior_earns_only_a_note():
    result = quick(line_tests(), priors={"life_scatter": lognormal(0.25, 0.02)})
    assert said(result) == {"priors_compared"}
    assert not OF_PRIORS & set(codes(result, "warning"))
    assert not column(result, "rests_on_prior").any()


def test_a_conflict_is_named_even_where_the_design_value_stays():
    tests = line_tests(scatter=0.1)
    result = quick(tests, priors={"life_scatter": 0.02})
    assert said(result) == {"prior_conflict", "priors_compared"}


def test_a_prior_on_what_the_tests_leave_open_dictates_without_a_conflict():
    tests = up_and_down(np.full(8, 305.0), 300, 30)
    result = quick(tests, "auto", None, priors={"strength_scatter": 0.002})
    assert result.summary["law"] == "staircase"
    assert said(result) == {"rests_on_prior"}


def test_each_load_ratio_has_its_own_shift():
    ratio = np.resize([-1.0, 0.1], 12)
    tests = line_tests()
    tests = replace(tests, ratio=ratio, stress=tests.stress * ((1 - ratio) / 2) ** 0.5)
    default, own = quick(tests), quick(tests, priors={"walker_exponent": 0.9})
    rise = column(own, "strength") / column(default, "strength") - 1
    assert np.ptp(rise) > 0.1
    assert column(own, "prior_shift") == pytest.approx(rise, abs=0.03)
    assert "prior_conflict" in said(own)


def test_an_exponent_that_no_test_bears_on_matters_only_at_another_ratio():
    options = {"load_ratio": -1, "priors": {"walker_exponent": 0.95}}
    assert said(quick(line_tests(), **options)) == {"priors_compared"}
    assert said(quick(line_tests(), design_ratio=0.1, **options)) == {"rests_on_prior"}


def test_a_conflict_with_the_defect_sizes_counts():
    sizes = stats.gumbel_r(60, 10).rvs(12, random_state=0)
    tests = replace(line_tests(), defect_size=sizes)
    assert "prior_conflict" in said(quick(tests, priors={"gumbel_location": 30}))


def test_only_the_users_priors_cost_a_second_fit(monkeypatch):
    from bayesfatigue.strength import fitted

    models, sample = [], fitted.sample
    monkeypatch.setattr(fitted, "sample", lambda m, s: models.append(m) or sample(m, s))
    options = {"slope": 8, "material": "weld"}
    quick(line_tests(), **options)
    assert len(models) == 1
    quick(line_tests(), priors={"life_scatter": 0.3}, **options)
    assert len(models) == 3
    assert models[2].priors == models[0].priors


def test_a_fixed_number_marks_the_classical_bound_or_is_said_to_be_unchecked():
    model = bf.SNModel(CLEAN, "linear", priors={"life_scatter": 0.1})
    assert said(model.fit(methods=["lrcb"], cycles=[1e6])) == {"priors_unchecked"}
    both = model.fit(cycles=[1e6], **QUICK | {"methods": ["posterior", "lrcb"]})
    assert entry(both, "design", method="lrcb")["rests_on_prior"]


def test_the_chance_of_a_misfit_is_that_of_the_z_test():
    """A mean of unit error, fixed 2.5 from its estimate."""
    from bayesfatigue.bayes.sensitivity import chance_of_misfit

    free = np.random.default_rng(0).standard_normal(400_000)
    chance = chance_of_misfit(np.full(100, -(2.5**2) / 2), -(free**2) / 2, 1)
    assert chance == pytest.approx(2 * stats.norm.sf(2.5), rel=0.02)


@pytest.mark.parametrize(
    ("own", "default", "code"),
    [
        (321, 304, "rests_on_prior"),
        (280, 304, "rests_on_prior"),
        (306, 304, "priors_compared"),
        (100, 0, "rests_on_prior"),
        (0, 0, "priors_compared"),
    ],
)
def test_two_sets_of_design_values_are_judged_alone(own, default, code):
    from bayesfatigue.fitting.prior_findings import shift_findings

    values = np.array([[50.0, own], [50.0, default]])
    (finding,) = shift_findings(["length"], *values, ["of 'a'", "of 'b'"], "MPa")
    assert finding.code == code
