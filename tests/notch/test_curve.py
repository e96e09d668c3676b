"""Properties that every curve has, whatever its source."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bayesfatigue.data.paths import StressPath
from bayesfatigue.errors import InputError
from bayesfatigue.notch.curve import Curve, plain_factor
from bayesfatigue.notch.curves import kf_curve
from bayesfatigue.notch.specimen import Geometry
from bayesfatigue.notch.threshold import threshold_curve

# Method, loading, and the root radii over the diameter that have a fit at both angles.
FITS = [
    ("line", "axial", 0.0015, 0.15),
    ("sed", "axial", 0.005, 0.1),
    ("line", "torsion", 0.00125, 0.1),
    ("point", "torsion", 0.00125, 0.1),
]
quick = settings(max_examples=200, deadline=None, derandomize=True, database=None)
TORSION_BAR = Geometry("optimal_bar", 30, root_radius=0.157, angle=60)
SHARP_BAR = Geometry("optimal_bar", 20, root_radius=0.21, angle=90)


@st.composite
def fitted(draw):
    method, loading, low, high = draw(st.sampled_from(FITS))
    diameter = draw(st.floats(2, 200))
    radius = diameter * low * (high / low) ** draw(st.floats(0, 1))
    bar = Geometry(
        "optimal_bar", diameter, root_radius=radius, angle=draw(st.sampled_from([60, 90]))
    )
    return bar, method, loading, draw(st.floats(0.27, 0.33))


def hole_path():
    distance = np.linspace(0, 3, 200)
    stress = 100 * (1 + 0.5 / (1 + distance) ** 2 + 1.5 / (1 + distance) ** 4)
    return Geometry("path", path=StressPath(distance, stress), nominal_stress=100)


SOURCES = {
    "axial line": lambda: kf_curve(replace(SHARP_BAR, root_radius_sd=0.01), "line"),
    "sed": lambda: kf_curve(SHARP_BAR, "sed"),
    "torsion point": lambda: kf_curve(TORSION_BAR, "point", "torsion"),
    "over a plain bar": lambda: kf_curve(
        replace(TORSION_BAR, root_radius_sd=0.007), "line", "torsion"
    ).over_plain_bar("line", 14),
    "finite elements": lambda: kf_curve(SHARP_BAR, "area"),
    "path": lambda: kf_curve(hole_path(), "line"),
    "threshold": lambda: threshold_curve("sed", 0.33),
}


@pytest.fixture(params=SOURCES)
def curve(request):
    return SOURCES[request.param]()


@quick
@given(fitted())
def test_fits_fall_from_kt_and_invert(case):
    curve = kf_curve(*case)
    assert curve.origin.startswith("published fit")
    lengths = np.append(0, np.geomspace(curve.valid[0] / 10, 2 * curve.valid[1], 200))
    factors = curve.kf(lengths)
    assert factors[0] == pytest.approx(curve.kt)
    assert (np.diff(factors) < 0).all()
    assert curve.length(factors) == pytest.approx(lengths, abs=1e-10)


@quick
@given(fitted(), st.floats(0.1, 10))
def test_scaling_all_lengths_leaves_kf(case, scale):
    bar, *rest = case
    scaled = replace(bar, diameter=scale * bar.diameter, root_radius=scale * bar.root_radius)
    lengths = np.geomspace(*kf_curve(*case).valid, 7)
    assert kf_curve(scaled, *rest).kf(scale * lengths) == pytest.approx(kf_curve(*case).kf(lengths))


def test_scaling_leaves_kf_of_finite_elements():
    scaled = replace(SHARP_BAR, diameter=60, root_radius=0.63)
    expected = kf_curve(SHARP_BAR, "area").kf(0.055)
    assert kf_curve(scaled, "area").kf(0.165) == pytest.approx(expected, rel=1e-3)


def test_every_source_falls_and_inverts(curve):
    lengths = np.geomspace(1e-4, min(curve.valid[1], 10), 300)
    for shift in (0.0, 0.1):
        assert (np.diff(curve.kf(lengths, shift)) < 0).all()
        assert curve.length(curve.kf(lengths, shift), shift) == pytest.approx(lengths)


def test_no_length_and_no_ratio_gives_nan(curve):
    wild = np.array([-1e6, -1.0, -1e-3, 0.0, 1e-12, 1e6])
    assert np.isfinite(curve.kf(wild)).all()
    assert np.isfinite(curve.length(wild)).all()


@pytest.mark.parametrize("direction", ["kf", "length"])
def test_pytensor_agrees_with_numpy_and_its_gradient_with_differences(curve, direction):
    import pytensor
    import pytensor.tensor as pt

    function, lengths = getattr(curve, direction), np.array([0.0031, 0.052, 0.31, 1.2])
    points = lengths if direction == "kf" else curve.kf(lengths)
    x, shift = pt.dvector(), pt.dscalar()
    value = function(x, shift)
    slopes = pytensor.grad(value.sum(), [x, shift], disconnected_inputs="ignore")
    compiled = pytensor.function(
        [x, shift], [value, *slopes], mode="FAST_COMPILE", on_unused_input="ignore"
    )
    found, by_x, by_shift = compiled(points, 0.05)
    step = 1e-7
    assert found == pytest.approx(function(points, 0.05), rel=1e-9)
    change = function(points * (1 + step), 0.05) - function(points * (1 - step), 0.05)
    assert by_x == pytest.approx(change / (2 * step * points), rel=1e-5)
    change = function(points, 0.05 + step) - function(points, 0.05 - step)
    assert by_shift == pytest.approx(change.sum() / (2 * step), rel=1e-5, abs=1e-7)


def test_kf_above_kt_has_a_negative_length():
    curve = kf_curve(SHARP_BAR, "line")
    assert curve.length(1.05 * curve.kt) < 0
    assert curve.holds(np.array([-0.01, 0.001, 0.05, 1.0])).tolist() == [False, False, True, False]


def test_the_crack_follows_its_closed_form():
    curve = threshold_curve("line")
    assert curve.kt == math.inf
    assert curve.length(400 / 8) == pytest.approx(1000 * (8 / 400) ** 2 / math.pi)
    assert curve.sensitivity(0.1) == pytest.approx(2)
    assert threshold_curve("sed", 0.3).length(50) == pytest.approx(0.845 * curve.length(50))


@pytest.mark.parametrize("method", ["line", "point"])
@pytest.mark.parametrize("ratio", [1.5, 1.976, 3.5])
def test_over_a_plain_bar_is_the_converged_iteration(method, ratio):
    curve, length = kf_curve(TORSION_BAR, method, "torsion"), 0.0
    for _ in range(100):
        length = curve.length(ratio * plain_factor(method, length, 14))
    assert curve.over_plain_bar(method, 14).length(ratio) == pytest.approx(length, rel=1e-3)


def test_a_plain_bar_as_steep_as_the_notch_is_refused():
    with pytest.raises(InputError, match="diameter"):
        kf_curve(TORSION_BAR, "line", "torsion").over_plain_bar("line", 0.1)


def test_plain_factor_averages_over_a_half_disc():
    depth, along = np.meshgrid(np.linspace(0.001, 0.999, 500), np.linspace(0.001, 0.999, 500))
    stress = 1 - depth[np.hypot(depth, along) < 1] / 4
    assert plain_factor("area", 1.0, 8) == pytest.approx(stress.mean(), rel=1e-4)
    assert plain_factor("sed", 1.0, 8) == pytest.approx(np.sqrt((stress**2).mean()), rel=1e-4)


@pytest.mark.parametrize(
    ("bar", "method", "loading"),
    [
        (SHARP_BAR, "line", "axial"),
        (SHARP_BAR, "sed", "axial"),
        (TORSION_BAR, "line", "torsion"),
        (Geometry("holed_plate", width=40, root_radius=1), "point", "axial"),
    ],
)
@pytest.mark.parametrize("shift", [-0.1, 0.1])
def test_a_shift_follows_the_real_curve_two_sd_away(bar, method, loading, shift):
    curve = kf_curve(replace(bar, root_radius_sd=0.05 * bar.root_radius), method, loading)
    real = kf_curve(replace(bar, root_radius=bar.root_radius * math.exp(shift)), method, loading)
    lengths = np.geomspace(0.025, 0.5, 20)
    assert curve.kf(lengths) != pytest.approx(real.kf(lengths), rel=0.02)
    assert curve.kf(lengths, shift) == pytest.approx(real.kf(lengths), rel=0.002)
    if loading == "torsion":
        curve, real = curve.over_plain_bar(method, 14), real.over_plain_bar(method, 14)
        assert curve.kf(lengths, shift) == pytest.approx(real.kf(lengths), rel=0.003)


def test_a_table_that_does_not_fall_is_a_fault():
    with pytest.raises(ValueError, match="fall"):
        Curve(np.array([0, 1, 2]), np.array([3, 2, 2]), 0.5, (0, 2), "flat")
