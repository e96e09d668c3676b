"""Kf from whole fields whose stresses are known exactly. All of them are simulated."""

import json

import numpy as np
import pytest
import pyvista as pv
from meshes import block, kirsch, kirsch_kf, kirsch_stress, turned
from support import command

from bayesfatigue.data.fields import read_field
from bayesfatigue.notch.curves import kf_curve, length_findings
from bayesfatigue.notch.hot_spots.checks import hot_spot_rows
from bayesfatigue.notch.specimen import Geometry

LENGTHS = np.array([0.0, 0.01, 0.05, 0.2, 0.5, 1.0, 3.0])
MESHES = {
    "quadrilaterals": {},
    "quadratic triangles, the whole plate": {
        "kind": "triangle", "order": 2, "counts": (30, 48), "arc": (-90, 270),
    },
    "hexahedra": {"kind": "hexahedron", "counts": (80, 24, 2)},
    "a thin slice": {"kind": "hexahedron", "counts": (80, 24, 1), "thickness": 0.02},
    "quadratic hexahedra": {"kind": "hexahedron", "order": 2, "counts": (30, 12, 2)},
    "tetrahedra": {"kind": "tetra", "counts": (80, 24, 2)},
    "quadratic tetrahedra": {"kind": "tetra", "order": 2, "counts": (30, 12, 2)},
}  # fmt: skip


@pytest.fixture
def geometry(tmp_path):
    def saved_and_read(grid, name="field.vtu", **keys):
        grid.save(tmp_path / name)
        field = read_field(tmp_path / name, 100, **keys)
        return Geometry("field", field=field, nominal_stress=100)

    return saved_and_read


def factors(geometry):
    return np.array([kf_curve(geometry, method).kf(LENGTHS) for method in ("point", "line")])


def told(geometry, length=0.2, loading="axial"):
    curve = kf_curve(geometry, "line")
    found = [*curve.findings, *length_findings(geometry, curve, "line", loading, length)]
    return {finding.code: finding.text for finding in found}


def spots(geometry, length=0.2):
    return hot_spot_rows(geometry.field, 100, "line", length, np.array([length]))


EXACT = np.array([[3, *(kirsch_kf(m, at) for at in LENGTHS[1:])] for m in ("point", "line")])


@pytest.mark.parametrize("turn", [False, True], ids=["as meshed", "turned"])
@pytest.mark.parametrize("mesh", MESHES)
def test_kirschs_field_cut_at_its_planes_of_symmetry(geometry, mesh, turn):
    grid = kirsch(**MESHES[mesh])
    part = geometry(turned(grid)[0] if turn else grid)
    assert factors(part) == pytest.approx(EXACT, rel=0.003)
    assert told(part) == {}


@pytest.mark.parametrize("mesh", ["quadrilaterals", "hexahedra", "quadratic tetrahedra"])
def test_units_and_numbering_change_nothing(geometry, mesh):
    grid, rng = kirsch(**MESHES[mesh]), np.random.default_rng(0)
    order, ((kind, cells),) = rng.permutation(grid.n_points), grid.cells_dict.items()
    other = pv.UnstructuredGrid(
        {kind: rng.permutation(np.argsort(order)[cells])}, grid.points[order] / 1000
    )
    other["stress"] = grid["stress"][order] * 1e6
    first, second = geometry(grid), geometry(other, "other.vtk")
    assert factors(second) == pytest.approx(factors(first), rel=1e-6)
    assert spots(second)[0]["position"] == pytest.approx(spots(first)[0]["position"])
    assert "units_guessed" in told(second)


def test_a_hot_spot_is_given_in_the_files_own_coordinates(geometry):
    grid, turn = turned(kirsch())
    (spot,) = spots(geometry(grid))
    assert spot["position"] == pytest.approx(turn[:, 0] + [30, -20, 10])
    assert spot["direction"] == pytest.approx(turn[:, 0], abs=0.02)


def test_twin_hot_spots_share_the_probability_until_one_is_excluded(geometry):
    grid = kirsch(counts=(60, 48), arc=(0, 180))
    assert [spot["probability"] for spot in spots(geometry(grid))] == [0.5, 0.5]
    (left,) = spots(geometry(grid, exclude=["x > 0 and y < 30"]))
    assert left["position"] == pytest.approx([-1, 0, 0]) and left["probability"] == 1


def test_the_blunt_end_of_a_groove_is_found_though_it_is_no_peak(geometry):
    """A tapering hole, whose stress falls a little as its radius grows from 0.2 to 1 mm."""
    grid = kirsch("hexahedron", counts=(60, 24, 30), thickness=60)
    radius = 0.2 + 0.8 * grid.points[:, 2] / 60
    grid["stress"] = grid["stress"] * (1.05 - 0.05 * radius[:, None])
    grid.points[:, :2] *= radius[:, None]
    part = geometry(grid)
    assert kf_curve(part, "line").kf(0.2) == pytest.approx(kirsch_kf("line", 0.2), rel=0.03)
    assert max(spots(part), key=lambda spot: spot["kf"])["position"][2] > 50


@pytest.mark.parametrize("mesh", ["quadrilaterals", "tetrahedra"])
def test_stresses_at_the_cells_are_carried_to_the_surface(geometry, mesh):
    grid = kirsch(**MESHES[mesh])
    grid.clear_data()
    grid.cell_data["stress"] = kirsch_stress(grid.cell_centers().points)
    part = geometry(grid)
    assert factors(part) == pytest.approx(EXACT, rel=0.02)
    assert "stress_at_cells" in told(part)


def test_cells_with_nodes_of_their_own_are_joined(geometry):
    part = geometry(kirsch().separate_cells())
    assert factors(part) == pytest.approx(EXACT, rel=0.003) and len(spots(part)) == 1


def slab(stress):
    """10 mm square, with a stress that is a function of x and y."""
    places, cells = block((40, 40), "quad", 1)
    grid = pv.UnstructuredGrid({9: cells}, np.column_stack([10 * places, 0 * places[:, 0]]))
    grid["stress"] = np.column_stack(np.broadcast_arrays(*stress(*10 * places.T), places[:, 0]))[
        :, :6
    ]
    return grid


def test_a_part_with_no_gradient_keeps_its_surface_stress(geometry):
    part = geometry(slab(lambda x, y: (0, 150, 0, 0, 0, 0)))
    assert factors(part) == pytest.approx(np.full(EXACT.shape, 1.5))


@pytest.mark.parametrize(
    ("grid", "code"),
    [
        (lambda: kirsch(counts=(10, 6)), "mesh_coarse"),
        (lambda: kirsch(outer=1.3), "path_leaves_material"),
        (lambda: slab(lambda x, y: (0, 20 / np.hypot(x + 0.1, y - 5), 0, 0, 0, 0)),
         "hot_spot_singular"),
        (lambda: slab(lambda x, y: (0, 200 - 9 * x, 170, 0, 0, 0)), "stress_state_untested"),
        (lambda: slab(lambda x, y: (0, 150 - 40 * x, 0, 0, 0, 0)), "compression_higher"),
        (lambda: slab(lambda x, y: (0, 200 - 7 * np.hypot(x - 5, y - 5), 0, 0, 0, 0)),
         "peak_beneath_surface"),
        (lambda: slab(lambda x, y: (0, 200 - 9 * np.hypot(x - 5, y), 0, 0, 0, 0)),
         "surface_loaded"),
        (lambda: slab(lambda x, y: (0, 50, 0, 0, 0, 0)), "kf_below_one"),
    ],
)  # fmt: skip
def test_what_the_methods_cannot_serve_is_warned_of(geometry, grid, code):
    assert code in told(geometry(grid()))


def test_a_thin_wall_holds_kf_instead_of_extrapolating_it(geometry):
    curve = kf_curve(geometry(kirsch(outer=1.3)), "line")
    assert curve.kf(np.array([0.2, 5.0])) == pytest.approx(kirsch_kf("line", 0.15), rel=0.01)


def test_the_command_goes_both_ways(tmp_path):
    kirsch().save(tmp_path / "hole.vtu")
    start = ("notch", "--shape", "field", "--file", tmp_path / "hole.vtu", "--nominal-stress", 100)
    direct = json.loads(command(*start, "--method", "point", "--length", 0.2, "--json").out)
    assert (direct["kt"], direct["kf"]) == pytest.approx((3, 2.438), rel=0.002)
    assert direct["hot_spots"][0]["position"] == [1, 0, 0]
    inverse = command(*start, "--kf", 2.152)
    assert "length      0.2" in inverse.out and "(1, 0, 0) mm" in inverse.out
    assert "Note: With lengths in mm and stresses in MPa" in inverse.err
    for options, words in [
        (("--kf", 0.9), "gives no Kf below"),
        (("--length", 0.2, "--method", "sed"), "Choose point or line"),
        (("--length", 0.2, "--sheet", "A"), "--sheet: remove it"),
    ]:
        refused = command(*start, *options)
        assert refused.status == 2 and words in refused.err


def test_a_blunt_notch_in_compression_is_warned_of_though_its_peak_is_lower(geometry):
    blunt = kirsch()
    blunt.points, blunt["stress"] = 20 * blunt.points + [30, 0, 0], -0.9 * blunt["stress"]
    part = geometry(pv.merge([kirsch(), blunt]))
    assert "compression at (50, 0, 0)" in told(part, length=0.5)["compression_higher"]
    assert "compression_higher" not in told(part, length=0.01)


def test_linear_lagrange_cells_are_as_coarse_as_plain_ones(geometry):
    plain = kirsch("triangle", counts=(16, 8))
    lagrange = pv.UnstructuredGrid(plain.cells, np.full(plain.n_cells, 69), plain.points)
    lagrange["stress"] = plain["stress"]
    assert "mesh_coarse" in told(geometry(plain), 0.26)
    assert "mesh_coarse" in told(geometry(lagrange), 0.26)
