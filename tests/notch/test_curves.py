"""Which source a geometry's curve comes from, and that the sources agree."""

from dataclasses import replace

import numpy as np
import pytest

from bayesfatigue.data.paths import StressPath
from bayesfatigue.errors import InputError
from bayesfatigue.findings import warning
from bayesfatigue.notch.curves import kf_curve
from bayesfatigue.notch.published import sed, torsion
from bayesfatigue.notch.specimen import Geometry
from bayesfatigue.notch.threshold import require_measured_threshold

BAR = Geometry("optimal_bar", 20, root_radius=0.3, angle=90)
PATH = StressPath(
    np.array([0.0, 1.0]), np.array([300.0, 100.0]), findings=(warning("unit", "assumed mm"),)
)


@pytest.mark.parametrize("angle", [60, 90])
@pytest.mark.parametrize(
    ("method", "loading", "radius", "share"),
    [
        ("line", "axial", 0.3, 0.013),
        ("line", "axial", 0.12, 0.02),
        ("sed", "axial", 0.3, 0.01),
        ("line", "torsion", 0.05, 0.01),
        ("point", "torsion", 0.05, 0.01),
    ],
)
def test_a_fit_without_a_warning_is_close_to_finite_elements(angle, method, loading, radius, share):
    bar = replace(BAR, angle=angle, root_radius=radius)
    same = replace(bar, shape="round_bar", depth=bar.notch(loading).depth)
    fit, solved = kf_curve(bar, method, loading), kf_curve(same, method, loading)
    assert fit.origin.startswith("published fit") and not fit.findings
    assert solved.origin == "finite elements"
    lengths = np.geomspace(*fit.valid, 30)
    assert fit.kf(lengths) == pytest.approx(solved.kf(lengths), rel=share)


@pytest.mark.parametrize("loading", ["axial", "torsion"])
def test_the_sharpest_fits_warn(loading):
    (finding,) = kf_curve(replace(BAR, root_radius=0.03), "line", loading).findings
    assert finding.code == "published_fit_rough"


@pytest.mark.parametrize(
    ("radius", "method", "loading", "poisson"),
    [
        (0.3, "point", "axial", 0.3),
        (0.3, "line", "bending", 0.3),
        (0.3, "sed", "axial", 0.35),
        (0.3, "line", "axial", 0.45),
        (0.05, "sed", "axial", 0.3),
        (4.0, "line", "axial", 0.3),
    ],
)
def test_finite_elements_stand_in_where_no_fit_exists(radius, method, loading, poisson):
    curve = kf_curve(replace(BAR, root_radius=radius), method, loading, poisson)
    assert curve.origin == "finite elements"


@pytest.mark.parametrize(("loading", "ratio"), [("axial", 0.7**-2), ("torsion", 0.8**-3)])
def test_gross_stress_scales_kf(loading, ratio):
    gross = kf_curve(replace(BAR, nominal="gross"), "line", loading)
    assert gross.kf(0.1) == pytest.approx(ratio * kf_curve(BAR, "line", loading).kf(0.1))


def test_a_path_gives_its_own_stresses_and_keeps_its_warnings():
    geometry = Geometry("path", path=PATH, nominal_stress=100)
    point, line = kf_curve(geometry, "point"), kf_curve(geometry, "line")
    assert (point.kf(0.5), line.kf(0.5)) == pytest.approx((2.5, 2.0), rel=1e-4)
    assert (point.valid, line.valid, line.findings) == ((0, 2), (0, 0.5), PATH.findings[-1:])


@pytest.mark.parametrize("poisson", [0.27, 0.285, 0.33])
def test_the_sed_curve_is_the_published_inverse(poisson):
    curve, notch = kf_curve(BAR, "sed", poisson=poisson), BAR.notch("axial")
    for kf in (1.5, 2.5, 3.8):
        assert curve.length(kf) == pytest.approx(sed.inverse_radius(notch, poisson, kf), rel=1e-3)


@pytest.mark.parametrize("method", ["line", "point"])
def test_the_torsion_curve_meets_the_direct_fit(method):
    direct = torsion.direct_kf(BAR.notch("torsion"), method, 0.3)
    assert kf_curve(BAR, method, "torsion").kf(0.3) == pytest.approx(direct, rel=0.003)


@pytest.mark.parametrize(
    ("geometry", "method", "loading", "supported"),
    [
        (BAR, "sed", "torsion", "point, line, area"),
        (Geometry("holed_plate", width=20, root_radius=1), "line", "torsion", "round_bar"),
        (Geometry("path", path=PATH, nominal_stress=100), "area", "axial", "point or line"),
        (BAR, "lien", "axial", "Did you mean 'line'"),
    ],
)
def test_a_refusal_names_what_is_supported(geometry, method, loading, supported):
    with pytest.raises(InputError, match=supported):
        kf_curve(geometry, method, loading)


def test_no_threshold_length_in_torsion():
    with pytest.raises(InputError, match="axial loading and bending"):
        require_measured_threshold("torsion")


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"diameter": None}, "diameter: missing"),
        ({"depth": 2.0}, "depth: remove"),
        ({"path": PATH}, "file: remove"),
        ({"angle": 45}, "angle.*round_bar"),
        ({"root_radius": -1}, "root_radius"),
        ({"diameter": float("nan")}, "diameter"),
        ({"root_radius_sd": 0.2}, "root_radius_sd"),
        ({"nominal": "gros"}, "nominal"),
        ({"shape": "round_bar", "depth": 10}, "depth"),
        ({"shape": "edge_notched_plate", "depth": 2}, "diameter: remove"),
    ],
)
def test_a_geometry_is_refused_by_key(change, key):
    with pytest.raises(InputError, match=f"^{key}"):
        replace(BAR, **change)


def test_a_geometry_describes_itself():
    text = replace(BAR, root_radius_sd=0.01).describe()
    assert text == "optimal bar, diameter 20 mm, root radius 0.3 ± 0.01 mm, 90°, net stress"
