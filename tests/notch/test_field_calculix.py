"""Real solutions by CalculiX, against the built-in elements and against paths drawn by hand."""

import numpy as np
import pytest
import pyvista as pv
import pyvista_frd
from meshes import bar_deck, shaft_deck, solved, turned
from scipy import optimize
from support import MODELS
from whole_fields import needs_solver

from bayesfatigue.data.fields import read_field
from bayesfatigue.data.fields.record import as_matrices
from bayesfatigue.data.paths import StressPath
from bayesfatigue.errors import InputError
from bayesfatigue.notch.curves import kf_curve
from bayesfatigue.notch.hot_spots.checks import hot_spot_rows
from bayesfatigue.notch.specimen import Geometry

SHAFT = MODELS / "grooved-shaft"
LENGTHS = np.array([0, 0.02, 0.055, 0.2, 0.5, 1.0])


def of_file(file):
    return Geometry("field", field=read_field(file, 100), nominal_stress=100)


def factors(geometry):
    return np.array([kf_curve(geometry, method).kf(LENGTHS) for method in ("point", "line")])


@needs_solver
@pytest.mark.parametrize(("kind", "tolerance"), [("quad", 0.02), ("tetra", 0.04)])
def test_a_notched_bar_agrees_with_the_built_in_elements(tmp_path, kind, tolerance):
    deck = bar_deck("bar", (0, 25), {0.0: (3, 0.21, 90)}, kind, 20, growth=0.15, finest=0.002)
    result = solved(deck, tmp_path)
    sizes = {"diameter": 20, "depth": 3, "root_radius": 0.21, "angle": 90}
    found = factors(of_file(result))
    assert found == pytest.approx(
        factors(Geometry("round_bar", nominal="gross", **sizes)), tolerance
    )

    grid = pyvista_frd.read(result)
    grid.save(tmp_path / "converted.vtu")
    turned(grid, "STRESS")[0].save(tmp_path / "turned.vtu")
    assert factors(of_file(result.rename(tmp_path / "Other name.FRD"))) == pytest.approx(found)
    assert factors(of_file(tmp_path / "converted.vtu")) == pytest.approx(found)
    assert factors(of_file(tmp_path / "turned.vtu")) == pytest.approx(found, rel=1e-4)


@needs_solver
def test_the_examples_deck_solves_to_the_shipped_result(tmp_path):
    deck = (SHAFT / "shaft.inp").read_text()
    assert len(deck.splitlines()) == len(shaft_deck().splitlines())
    shipped = factors(of_file(SHAFT / "shaft.frd"))
    assert factors(of_file(solved(deck, tmp_path))) == pytest.approx(shipped, rel=1e-3)


@pytest.mark.parametrize("method", ["point", "line"])
def test_the_critical_place_moves_at_the_length_that_two_paths_give(method):
    grid, distance = pyvista_frd.read(SHAFT / "shaft.frd"), np.linspace(1e-3, 2, 400) ** 2

    def drawn_from(radius, y):
        line = np.column_stack(np.broadcast_arrays(radius - distance, y, 0.0))
        stress = as_matrices(np.array(pv.PolyData(line).sample(grid, tolerance=1e-9)["STRESS"]))
        path = StressPath(distance - distance[0], np.linalg.eigvalsh(stress)[:, 2])
        return kf_curve(Geometry("path", path=path, nominal_stress=100), method)

    sharp, blunt = drawn_from(9.6, 15.0), drawn_from(8.0, 35.0)
    change = optimize.brentq(lambda length: sharp.kf(length) - blunt.kf(length), 0.001, 1)
    shaft = of_file(SHAFT / "shaft.frd")
    for length, position in ((0.98 * change, [9.6, 15, 0]), (1.02 * change, [8, 35, 0])):
        spots = hot_spot_rows(shaft.field, 100, method, length, np.array([length]))
        assert max(spots, key=lambda spot: spot["kf"])["position"] == pytest.approx(position)
    larger = np.maximum(sharp.kf(LENGTHS), blunt.kf(LENGTHS))
    assert kf_curve(shaft, method).kf(LENGTHS) == pytest.approx(larger, rel=0.002)


@needs_solver
def test_a_step_is_the_decks_own_at_its_end(tmp_path):
    """The first has two increments, the second starts the time anew, and the third vibrates."""
    deck = bar_deck("bar", (0, 25), {0.0: (3, 2, 90)}, "quad", 4, growth=0.5, finest=0.05)
    model, step = deck.split("*STEP\n*STATIC\n")
    halved = step.replace(",-100", ",-50")
    model = model.replace("*SOLID SECTION", "*DENSITY\n7.8e-9\n*SOLID SECTION")
    result = solved(
        f"{model}*STEP, NLGEOM\n*STATIC, DIRECT\n0.5,1\n{step}*STEP\n*STATIC, TIME RESET\n{halved}"
        "*STEP\n*FREQUENCY\n2\n*EL FILE\nS\n*END STEP\n",
        tmp_path,
    )
    first, second, last = (read_field(result, 100, step=k).stress.max() for k in (1, 2, None))
    assert (first / second, last) == (pytest.approx(2, rel=0.01), second)
    with pytest.raises(InputError, match="from: 1, 2"):
        read_field(result, 100, step=3)
