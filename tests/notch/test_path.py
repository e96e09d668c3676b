import csv
import os
from pathlib import Path

import numpy as np
import pytest

from bayesfatigue.data.paths import StressPath
from bayesfatigue.errors import InputError
from bayesfatigue.notch.path import coarseness, path_profile

CLEAN = Path(__file__).parents[1] / "data" / "inputs" / "path_clean.csv"
METHODS = ("point", "line")


def make(distance, stress):
    return StressPath(np.array(distance, float), np.array(stress, float), "mine.csv")


def kirsch(distance):
    return 100 * (1 + 0.5 / (1 + distance) ** 2 + 1.5 / (1 + distance) ** 4)


def sharp(distance):
    """Creager and Paris, for a root radius of 0.1 mm."""
    return 500 * (0.05 / (distance + 0.05)) ** 0.5 * (1 + 0.05 / (distance + 0.05))


@pytest.mark.parametrize(("method", "factor", "end"), [("point", 2.438, 4), ("line", 2.152, 1)])
def test_a_hole_in_a_wide_plate(method, factor, end):
    path = make(*np.loadtxt(CLEAN, delimiter=",", skiprows=1, unpack=True))
    profile = path_profile(path, 100, method)
    assert profile.factor_at(0.2) == pytest.approx(factor, rel=1e-3)
    assert (profile.lengths[0], profile.factors[0], profile.lengths[-1]) == (0, 3, end)
    assert np.isnan(profile.factor_at(1.01 * end))
    assert coarseness(path, method, 0.2) is None


@pytest.mark.parametrize(("method", "slope"), [("point", 0.5), ("line", 1.0)])
def test_two_points_give_a_table_that_interpolates_and_stops_short_of_zero(method, slope):
    profile = path_profile(make([0, 4], [200, -200]), 100, method)
    middles = (profile.lengths[1:] + profile.lengths[:-1]) / 2
    assert [profile.factor_at(at) for at in middles] == pytest.approx(2 - slope * middles, rel=1e-4)
    assert 0 < profile.factors[-1] < 0.06


@pytest.mark.parametrize("method", METHODS)
def test_noise_neither_ends_nor_biases_the_curve(method):
    distance = np.linspace(0, 3, 600)
    noise = np.random.default_rng(1).normal(1, 0.004, distance.size)
    exact, noisy = (
        path_profile(make(distance, kirsch(distance) * factor), 100, method)
        for factor in (1, noise)
    )
    assert (np.diff(noisy.factors) < 0).all() and (np.diff(noisy.lengths) > 0).all()
    lengths = np.linspace(0.05, 0.8, 50) * exact.lengths[-1]
    errors = np.array([noisy.factor_at(at) / exact.factor_at(at) - 1 for at in lengths])
    assert np.abs(errors).max() < 0.012
    assert abs(errors.mean()) < 0.001


def test_a_path_across_to_a_second_notch_ends_at_its_lowest_point():
    distance = np.linspace(0, 6, 301)
    profile = path_profile(make(distance, kirsch(3 - np.abs(3 - distance))), 100, "point")
    assert profile.lengths[-1] == pytest.approx(2 * 3)


@pytest.mark.parametrize(
    "stress",
    [
        [100, 150, 300],
        [100, 100, 100],
        [100, 99.9, 99.8],
        [-300, -150, -100],
        [200, 300, 100],
        [110, 100, 300],
    ],
)
@pytest.mark.parametrize("method", METHODS)
def test_a_path_that_does_not_fall_is_refused(stress, method):
    with pytest.raises(InputError, match=r"^mine.csv: the stress does not fall.*hot spot"):
        path_profile(make([0, 1, 2], stress), 100, method)


@pytest.mark.parametrize(
    ("nominal", "method", "message"),
    [(0, "line", "^nominal_stress: "), (100, "area", "point or line"), (100, "lime", "'line'")],
)
def test_bad_arguments_are_named(nominal, method, message):
    with pytest.raises(InputError, match=message):
        path_profile(make([0, 1], [300, 100]), nominal, method)


@pytest.mark.parametrize("method", METHODS)
def test_the_warning_comes_when_the_spacing_spoils_the_answer(method):
    coarse, fine = (make(x, sharp(x)) for x in (np.linspace(0, 2, 41), np.linspace(0, 2, 801)))
    spoilt, right = (path_profile(path, 100, method).factor_at(0.15) for path in (coarse, fine))
    assert spoilt > 1.02 * right
    assert coarseness(coarse, method, 0.15).code == "path_coarse"
    assert coarseness(fine, method, 0.15) is None


@pytest.mark.skipif("BAYESFATIGUE_OUTSIDE_DATA" not in os.environ, reason="needs outside data")
@pytest.mark.parametrize(("method", "length"), [("point", 0.235), ("line", 0.187)])
def test_of_the_printed_alloys_paths_only_the_sharpest_is_too_coarse(method, length):
    file = Path(os.environ["BAYESFATIGUE_OUTSIDE_DATA"]) / "printed_alloy_paths.csv"
    rows = list(csv.reader(file.read_text().splitlines()))
    for name in ("notch1", "notch2", "notch3"):
        distance, stress, nominal = np.array([row[1:] for row in rows if row[0] == name], float).T
        path = make(distance, stress)
        assert path_profile(path, nominal[0], method).factor_at(length) > 1
        assert (coarseness(path, method, length) is not None) == (name == "notch3")
