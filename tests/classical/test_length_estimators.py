"""The skew-normal, the Monte Carlo and the regression, beyond the papers' printed cases."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from bayesfatigue.classical.monte_carlo import independent_prediction, length_draws
from bayesfatigue.classical.regression import strength_at
from bayesfatigue.classical.skew_normal import skew_normal
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.errors import InputError
from bayesfatigue.notch.curves import kf_curve
from bayesfatigue.notch.specimen import Geometry

BAR = Geometry("optimal_bar", 20, root_radius=0.21, angle=90)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_the_parameters_have_the_stated_moments():
    found = skew_normal(BAR, "line", "axial", 0.055, 0.04, 0.05)
    mean, variance, skewness = stats.skewnorm.stats(found.shape, found.location, found.scale, "mvs")
    assert found.valid and not found.broken
    assert (mean, variance**0.5) == pytest.approx((found.mean, found.sd))
    assert skewness == pytest.approx(found.skewness, rel=0.02)


@pytest.mark.parametrize(
    ("radius", "length", "cvs", "rule"),
    [
        (0.21, 0.055, (0.07, 0.08), "Σ"),
        (0.21, 0.055, (0.01, 0.03), "κ"),
        (0.21, 0.055, (0.03, 0.01), "κ"),
        (0.21, 0.027, (0.03, 0.03), "ν"),
        (0.21, 0.9, (0.03, 0.03), "outside the fit"),
        (0.02, 0.055, (0.03, 0.03), "ρ"),
    ],
)
def test_an_invalid_case_names_its_rule(radius, length, cvs, rule):
    found = skew_normal(replace(BAR, root_radius=radius), "line", "axial", length, *cvs)
    (sentence,) = found.broken
    assert rule in sentence and not found.valid


def test_no_parameters_past_the_largest_skewness():
    found = skew_normal(None, "line", "axial", 0.05, 0.15, 0.1)
    assert found.skewness > 1 and found.sd > 0
    assert (found.shape, found.location, found.scale, found.valid) == (None, None, None, False)


@pytest.mark.parametrize(
    ("geometry", "method", "loading", "length"),
    [
        (BAR, "sed", "axial", 0.05),
        (BAR, "point", "torsion", 0.05),
        (BAR, "line", "bending", 0.05),
        (BAR, "line", "axial", -0.01),
        (replace(BAR, shape="round_bar", depth=3), "line", "axial", 0.05),
        (None, "sed", "axial", 0.05),
        (None, "line", "torsion", 0.05),
    ],
)
def test_none_where_the_papers_give_none(geometry, method, loading, length):
    assert skew_normal(geometry, method, loading, length, 0.04, 0.04) is None


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from([60, 90]),
    st.sampled_from(["axial", "torsion"]),
    st.floats(1e-3, 20),
    st.floats(1e-6, 5),
    st.floats(1e-5, 1),
    st.floats(0, 1),
)
def test_never_nan(angle, loading, radius, length, plain_cv, other_cv):
    bar = replace(BAR, angle=angle, root_radius=radius)
    found = skew_normal(bar, "line", loading, length, plain_cv, other_cv)
    numbers = () if found is None else astuple(found)[:7]
    assert all(number is None or np.isfinite(number) for number in numbers)


def test_monte_carlo_quantiles(rng):
    draws = length_draws(kf_curve(BAR, "line"), 159, 5.23, 42.0, 2.69, rng, 400_000)
    assert np.quantile(draws, [0.05, 0.5, 0.95]) == pytest.approx(
        [0.0332, 0.0548, 0.0808], rel=0.01
    )


def test_every_draw_is_kept_even_a_negative_strength(rng):
    draws = length_draws(kf_curve(BAR, "line"), 159, 100, 42, 40, rng, 10_000)
    assert draws.shape == (10_000,) and np.isfinite(draws).all() and draws.min() < 0


def test_each_draw_may_have_its_own_means_and_radius(rng):
    curve = kf_curve(replace(BAR, root_radius_sd=0.01), "line")
    plain, shift = np.array([150.0, 160.0]), np.array([-0.1, 0.1])
    draws = length_draws(curve, plain, np.zeros(2), 42, 0, rng, 2, shift)
    assert draws == pytest.approx(curve.length(plain / 42, shift))


def test_an_independent_prediction_overstates_the_tested_notch_scatter(rng):
    curve = kf_curve(BAR, "line")
    lengths = length_draws(curve, 159, 5.0, 42, 1.0, rng, 100_000)
    expected = np.sqrt(2 * (5 / 159) ** 2 + (1 / 42) ** 2) * 42
    found = independent_prediction(curve, lengths, 159, 5.0, rng)
    assert found.std() == pytest.approx(expected, rel=0.02)


def test_the_regression_leaves_run_outs_out(rng):
    lives = np.geomspace(5e4, 5e6, 12)
    stress = 680 * lives**-0.05 + rng.normal(0, 8, 12)
    line = stats.linregress(np.log(lives), np.log(stress))
    residuals = stress - np.exp(line.intercept) * lives**line.slope
    tests = FatigueTests.of([*stress, 200], [*lives, 1e7], [False] * 12 + [True])
    expected = np.exp(line.intercept) * 2e6**line.slope, np.sqrt((residuals**2).sum() / 10)
    assert strength_at(tests, 2e6) == pytest.approx(expected)


@pytest.mark.parametrize("stress", [[300, 250], [300, 300, 300]])
def test_too_little_for_a_regression(stress):
    with pytest.raises(InputError, match="at least 3 failures"):
        strength_at(FatigueTests.of(stress, [1e5, 2e5, 3e5][: len(stress)]), 1e6)
