"""A notched part's own S-N curve, from simulated raw tests."""

import numpy as np
import pytest
from support import fitted

import bayesfatigue as bf

LIVES = [1e5, 3e5, 1e6, 2e6]


@pytest.fixture
def result():
    return fitted("simulated-raw-tests")


def test_the_design_curve_joins_the_design_strengths_on_log_axes(result):
    design = result.design_strength(0.95).values.ravel()
    assert result.design_curve(0.95).values.ravel() == pytest.approx(design)
    midway = result.design_curve(0.95, cycles=np.sqrt(1e5 * 3e5)).sel(method="line").item()
    assert midway == pytest.approx(np.sqrt(design[0] * design[1]))


def test_the_curve_is_not_extrapolated(result):
    with pytest.raises(bf.InputError, match="from 1e5 to 2e6 cycles only"):
        result.design_curve(cycles=1e7)
    with pytest.raises(bf.InputError, match="one life only"):
        fitted("7075-t6-reversed").design_curve()


def test_random_parts_fail_as_often_as_the_result_says(result):
    lives, curves = result._part_curves()
    assert lives.tolist() == LIVES and (np.diff(curves) <= 0).all()
    for life, strengths in zip(lives, curves.T, strict=True):
        failing = result.failure_probability(np.quantile(strengths, 0.2)).sel(cycles=life)
        assert failing.item() == pytest.approx(0.2, abs=0.015)


def test_the_curves_of_a_reliability_have_the_design_curve_as_their_quantile(result):
    _, curves = result._part_curves("holed plate", "line", reliability=0.9)
    assert np.quantile(curves, 0.1, axis=0) == pytest.approx(result.design_curve().values.ravel())
    with pytest.raises(bf.InputError, match="part: 'shaft' is not known"):
        result._part_curves("shaft")
