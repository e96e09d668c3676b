"""The published line-method fits (Benedetti 2020, Eqs. 5-6) against the finite elements."""

import numpy as np
import pytest

from bayesfatigue.notch.fe import solve
from bayesfatigue.notch.geometry import Notch
from bayesfatigue.notch.published import axial


def largest_error(angle, radius_ratio):
    """In per cent, over the fit's whole range of lengths."""
    notch = Notch("round_bar", 20, 3, 3 * radius_ratio, angle)
    fit, profile = axial.curve(notch), solve(notch, "axial", 0.3).profile("line")
    lengths = np.geomspace(*fit.valid, 40)
    errors = 100 * (fit.kf(lengths) / [profile.factor_at(length) for length in lengths] - 1)
    return errors[np.abs(errors).argmax()]


@pytest.mark.parametrize("angle", [60, 90])
@pytest.mark.parametrize("radius_ratio", [0.1, 0.2, 0.5, 1])
def test_the_fits_hold_from_a_tenth_of_the_depth_up(angle, radius_ratio):
    assert abs(largest_error(angle, radius_ratio)) < 1.5


@pytest.mark.parametrize(
    ("radius_ratio", "documented"),
    [(0.07, (0.6, 1.4)), (0.04, (-1.0, 1.7)), (0.02, (-1.8, 2.1)), (0.01, (-3.6, 2.7))],
)
def test_below_that_they_are_as_far_off_as_the_manual_says(radius_ratio, documented):
    errors = [largest_error(angle, radius_ratio) for angle in (60, 90)]
    assert errors == pytest.approx(documented, abs=0.1)
