import math
from dataclasses import astuple

import numpy as np
import pytest

from bayesfatigue.errors import InputError
from bayesfatigue.notch.williams import williams_constants

# Susmel et al., Table 6: λ1, χ1, λ2, χ2. The last χ2 is printed without its sign.
TABLE_6 = {
    0: (0.500, 1.000, 0.500, 1.000),
    30: (0.501, 1.071, 0.598, 0.921),
    45: (0.505, 1.166, 0.660, 0.814),
    60: (0.512, 1.312, 0.731, 0.658),
    90: (0.544, 1.841, 0.909, 0.219),
    120: (0.616, 3.003, 1.149, -0.314),
    135: (0.674, 4.153, 1.302, -0.569),
    150: (0.752, 6.362, 1.486, -0.787),
}


@pytest.mark.parametrize("angle", TABLE_6)
def test_the_papers_table(angle):
    assert astuple(williams_constants(angle)) == pytest.approx(TABLE_6[angle], abs=5e-4)


def test_every_angle_stays_on_one_branch_and_leaves_the_flanks_free():
    angles = np.linspace(0, 179.5, 360)
    first, ratio, second, _ = np.array([astuple(williams_constants(a)) for a in angles]).T
    half = math.pi - np.radians(angles) / 2
    hoop = (1 + first) * np.cos((1 - first) * half) + ratio * (1 - first) * np.cos(
        (1 + first) * half
    )
    assert hoop == pytest.approx(0, abs=1e-9)
    assert np.sin(2 * second * half) == pytest.approx(second * np.sin(2 * half), abs=1e-9)
    for eigenvalue in (first, second):
        assert 0 < np.diff(eigenvalue).min() < np.diff(eigenvalue).max() < 0.02


@pytest.mark.parametrize("angle", [-1, 180, math.nan])
def test_an_angle_that_is_no_notch_is_refused(angle):
    with pytest.raises(InputError, match=r"^angle: "):
        williams_constants(angle)
