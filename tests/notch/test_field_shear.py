"""Where the largest principal stress is unsafe beside von Mises's. All fields are simulated."""

import re

import numpy as np
import pytest
import pyvista as pv
from meshes import block, kirsch
from support import MODELS, sharp_only
from whole_fields import answer, codes, notch

import bayesfatigue as bf


def bar(stress):
    """A block of 10 mm, with a normal and a shear stress that depend on the depth x and on y."""
    places, cells = block((40, 20, 2), "hexahedron", 1)
    points = 10 * places ** [2, 1, 1]
    grid = pv.UnstructuredGrid({12: cells}, points)
    tensor = np.zeros((len(points), 6))
    tensor[:, 1], tensor[:, 4] = stress(points[:, 0], points[:, 1])
    for column, name in enumerate(["Sxx", "Syy", "Szz", "Sxy", "Syz", "Szx"]):
        grid[name] = tensor[:, column]
    return grid


def combined(normal, shear):
    return bar(lambda x, y: (normal * (1 - x / 10), shear * (1 - x / 10)))


def two_places(x, y):
    """Tension of 200 MPa at y = 0, and at y = 10 a shear that is lower but worse."""
    return 200 * (y < 3) * (1 - x / 10), 150 * (y > 7) * (1 - x / 10)


def excess(tmp_path, grid, *options):
    grid.save(tmp_path / "part.vtu")
    found = answer(notch(tmp_path / "part.vtu", *options))["findings"]
    texts = [finding["text"] for finding in found if finding["code"] == "von_mises_higher"]
    return float(re.search(r"is (\d\.\d\d) times", texts[0])[1]) if texts else None


@pytest.mark.parametrize("method", ["point", "line"])
@pytest.mark.parametrize("shear", [0, 25, 40, 70, 135, 1000])
def test_bending_with_torsion_is_warned_of_from_five_per_cent(tmp_path, method, shear):
    exact = np.sqrt(100**2 + 3 * shear**2) / (50 + np.hypot(50, shear))
    found = excess(tmp_path, combined(100, shear), "--method", method)
    assert found == (pytest.approx(exact, abs=0.01) if exact > 1.05 else None)


def test_a_place_that_would_govern_only_by_von_mises(tmp_path):
    assert excess(tmp_path, bar(two_places)) == pytest.approx(1.3, abs=0.01)
    assert excess(tmp_path, bar(two_places), "--exclude", "y > 5") is None


def test_a_place_in_compression_and_shear_that_is_no_hot_spot(tmp_path):
    def stress(x, y):
        tension, shear = two_places(x, y)
        return tension - shear, 0.7 * shear

    assert excess(tmp_path, bar(stress)) == pytest.approx(np.hypot(150, 182) / 200, abs=0.02)


@pytest.mark.parametrize("method", ["point", "line"])
def test_shear_that_matters_only_at_the_critical_distance(tmp_path, method):
    grid = bar(lambda x, y: (100 + 500 * np.exp(-x / 0.05), 70 * (1 - x / 10)))
    assert excess(tmp_path, grid, "--method", method, "--length", 0.01) is None
    assert excess(tmp_path, grid, "--method", method, "--length", 1) > 1.08


def test_shear_that_matters_only_at_the_surface(tmp_path):
    grid = bar(lambda x, y: (200 - 9 * x, 200 * np.exp(-x / 0.05)))
    assert excess(tmp_path, grid, "--method", "point", "--length", 1) > 1.2


def test_shear_beneath_the_surface(tmp_path):
    grid = combined(200, 0)
    distance = np.linalg.norm(grid.points - 5, axis=1)
    grid["Szx"] = 150 * np.exp(-(distance**2))
    assert excess(tmp_path, grid) > 1.2


@pytest.mark.parametrize(("normal", "expected"), [(0, None), (100, None), (-100, 1.87)])
def test_in_a_torsion_study_the_strength_is_a_shear_stress(tmp_path, normal, expected):
    found = excess(tmp_path, combined(normal, 100), "--loading", "torsion")
    assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("method", ["point", "line"])
@pytest.mark.parametrize("length", [0.01, 0.2, 2])
def test_notches_in_tension_earn_no_such_warning(tmp_path, method, length):
    options = ("--method", method, "--length", length)
    assert "von_mises_higher" not in codes(notch(MODELS / "grooved-shaft/shaft.frd", *options))
    assert excess(tmp_path, kirsch(), *options) is None


def test_the_warning_reaches_a_study(tmp_path):
    combined(100, 135).save(tmp_path / "part.vtu")
    part = {"shape": "field", "file": tmp_path / "part.vtu", "nominal_stress": 100}
    result = bf.NotchModel(**sharp_only(predict={"geometry": part})).fit()
    assert any("is 1.31 times" in text for text in result.warnings)
