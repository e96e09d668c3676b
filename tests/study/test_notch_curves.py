"""A notched part's own S-N curve, from simulated raw tests."""

import numpy as np
import pytest
from support import fitted

import bayesfatigue as bf

LIVES = [1e5, 3e5, 1e6, 2e6]


@pytest.fixture
def result():
    return fitted("simulated-raw-tests")


def test_the_design_curve_passes_through_the_design_strengths(result):
    design = result.design_strength(0.95).values.ravel()
    assert result.design_curve(0.95).values.ravel() == pytest.approx(design)
    midway = result.design_curve(0.95, cycles=np.sqrt(1e5 * 3e5)).sel(method="line").item()
    assert design[0] > midway > design[1]


def test_beyond_its_lives_the_curve_is_marked(result):
    assert result.design_curve(cycles=[5e5, 1e9])["extrapolated"].values.tolist() == [False, True]
    with pytest.raises(bf.InputError, match="one life only"):
        fitted("7075-t6-reversed").service_life(100)


def test_the_design_curve_is_a_quantile_of_the_strength(result):
    drawn = result.strength(reliability=0.9, part="holed plate").squeeze()
    assert drawn["cycles"].values.tolist() == LIVES and (np.diff(drawn) <= 0).all()
    assert np.quantile(drawn, 0.1, axis=0) == pytest.approx(result.design_curve().values.ravel())
    with pytest.raises(bf.InputError, match="part: 'shaft' is not known"):
        result.strength(part="shaft")
