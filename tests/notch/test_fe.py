"""The finite elements against closed forms and against independently computed values."""

import math

import numpy as np
import pytest
from scipy.integrate import dblquad

from bayesfatigue.errors import InputError
from bayesfatigue.notch.fe import solve
from bayesfatigue.notch.geometry import Notch
from bayesfatigue.notch.williams import williams_constants

HOLE = Notch("holed_plate", 20_000, 1, 1, 0)


def kirsch(x, y):
    """Polar stresses at (x, y) from the centre of a unit hole, under a unit stress along y."""
    a2, turn = 1 / (x * x + y * y), 2 * math.atan2(y, x)
    radial = (1 - a2 - (1 - 4 * a2 + 3 * a2**2) * math.cos(turn)) / 2
    hoop = (1 + a2 + (1 + 3 * a2**2) * math.cos(turn)) / 2
    return radial, hoop, (1 + 2 * a2 - 3 * a2**2) * math.sin(turn) / 2


@pytest.mark.parametrize("length", [0.01, 0.2, 1, 10, 100])
def test_kirschs_hole_by_point_line_and_area(length):
    def principal(turn, radius):
        radial, hoop, shear = kirsch(1 + radius * math.cos(turn), radius * math.sin(turn))
        return radius * ((radial + hoop) / 2 + math.hypot((radial - hoop) / 2, shear))

    end = 1 + 2 * length
    expected = {
        "point": kirsch(1 + length / 2, 0)[1],
        "line": (end - 0.5 / end - 0.5 / end**3) / (2 * length),
        "area": dblquad(principal, 0, length, 0, math.pi / 2, epsrel=1e-5)[0]
        / (math.pi * length**2 / 4),
    }
    field = solve(HOLE, "axial", 0.3)
    found = {method: field.profile(method).factor_at(length) for method in expected}
    assert found == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("control_radius", [0.01, 0.2, 0.9])
def test_kirschs_hole_by_strain_energy(control_radius):
    outer = control_radius + 0.5  # about (0.5, 0)

    def energy(turn, radius):
        radial, hoop, shear = kirsch(radius * math.cos(turn), radius * math.sin(turn))
        return radius * (radial**2 + hoop**2 - 0.6 * radial * hoop + 2.6 * shear**2)

    def widest(radius):
        return math.acos(min((radius**2 + 0.25 - outer**2) / radius, 1))

    total, area = (
        dblquad(density, 1, 1 + control_radius, 0, widest, epsrel=1e-6)[0]
        for density in (energy, lambda turn, radius: radius)
    )
    found = solve(HOLE, "axial", 0.3).profile("sed").factor_at(control_radius)
    assert found == pytest.approx(math.sqrt(total / area), rel=5e-4)


def test_the_bisector_is_kirschs():
    field = solve(HOLE, "axial", 0.3)
    distance, stress = field.bisector()
    assert (distance[0], distance[-1], stress[0]) == (0, HOLE.ligament, field.kt)
    assert stress == pytest.approx([kirsch(1 + x, 0)[1] for x in distance], rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "loading", "kt"),
    [
        ("edge_notched_plate", "axial", 3.065),
        ("round_bar", "axial", 3.065),
        ("round_bar", "bending", 3.065),
        ("round_bar", "torsion", 2.0),
    ],
)
def test_a_small_semicircle_is_the_notch_in_a_half_plane(shape, loading, kt):
    assert solve(Notch(shape, 1000, 0.01, 0.01, 0), loading, 0.3).kt == pytest.approx(kt, rel=5e-4)


@pytest.mark.parametrize("loading", ["bending", "torsion"])
def test_far_below_a_scratch_the_bar_has_its_own_gradient(loading):
    field = solve(Notch("round_bar", 1000, 0.01, 0.01, 0), loading, 0.3)
    for method, centroid in {"point": 0.5, "line": 1, "area": 4 / (3 * math.pi)}.items():
        expected = 1 - centroid * 200 / 500
        assert field.profile(method).factor_at(200) == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("angle", [0, 90, 135, 165])
def test_a_sharp_notch_has_williams_singularity(angle):
    notch = Notch("edge_notched_plate", 1000, 250, 0.001, angle)
    profile = solve(notch, "axial", 0.3).profile("point")
    slope = math.log10(profile.factor_at(3) / profile.factor_at(0.3))
    assert slope == pytest.approx(williams_constants(angle).opening_eigenvalue - 1, abs=0.005)


@pytest.mark.parametrize("shape", ["edge_notched_plate", "holed_plate"])
def test_the_ligament_carries_the_load(shape):
    notch = Notch(shape, 50, 8, 0.5, 0)
    profile = solve(notch, "axial", 0.3).profile("line")
    assert profile.lengths[-1] == pytest.approx(notch.ligament / 2)
    assert profile.factors[-1] == pytest.approx(1, rel=2e-4)


@pytest.mark.parametrize(
    ("notch", "loading", "method", "length", "factor"),
    [
        (Notch("round_bar", 20, 3, 0.21, 90), "axial", "line", 0.055, 3.810),
        (Notch("round_bar", 20, 3, 0.21, 90), "axial", "point", 0.055, 4.391),
        (Notch("round_bar", 20, 3, 0.2, 90), "axial", "sed", 0.0907, 3.496),
        (Notch("round_bar", 30, 3.75, 0.157, 60), "torsion", "line", 0, 3.708),
        (Notch("round_bar", 30, 3.75, 0.157, 60), "torsion", "line", 0.252, 1.900),
    ],
)
def test_the_optimal_bars_match_an_independent_solver(notch, loading, method, length, factor):
    found = solve(notch, loading, 0.3).profile(method).factor_at(length)
    assert found == pytest.approx(factor, rel=2e-3)


def test_only_the_shape_matters_and_in_a_plate_not_poissons_ratio():
    small = solve(Notch("edge_notched_plate", 2, 0.3, 0.02, 60), "axial", 0.0)
    large = solve(Notch("edge_notched_plate", 2000, 300, 20, 60), "axial", 0.49)
    assert large.profile("area").factor_at(50) == pytest.approx(
        small.profile("area").factor_at(0.05), rel=2e-4
    )


def test_a_solve_is_shared_and_cannot_be_altered():
    profile = solve(HOLE, "axial", 0.3).profile("line")
    assert solve(HOLE, "axial", poisson=0.3, refinement=1).profile("line") is profile
    with pytest.raises(ValueError, match="read-only"):
        np.negative(profile.factors, out=profile.factors)


@pytest.mark.parametrize(
    ("arguments", "method", "message"),
    [
        ((HOLE, "bending", 0.3), "line", "^loading: .* axial loading only"),
        ((HOLE, "tension", 0.3), "line", "^loading: .* axial, bending, torsion"),
        ((HOLE, "axial", 0.5), "line", "^poisson: "),
        ((HOLE, "axial", 0.3, 0), "line", "^refinement: "),
        ((HOLE, "axial", 0.3), "volume", "^method: .* point, line, area, sed"),
        ((Notch("round_bar", 20, 3, 1, 90), "torsion", 0.3), "sed", "^method: .* axial"),
    ],
)
def test_what_is_unsupported_is_refused_with_what_is(arguments, method, message):
    with pytest.raises(InputError, match=message):
        solve(*arguments).profile(method)


@pytest.mark.parametrize(
    ("notch", "control_radius"),
    [
        (Notch("round_bar", 10, 1.5, 0.2, 120), 0.5),  # bounded by the flanks
        (Notch("round_bar", 10, 0.1, 0.05, 60), 1.0),  # by the outer surface
        (Notch("edge_notched_plate", 10, 0.2, 3, 60), 0.8),  # centred outside the part
        (Notch("holed_plate", 10, 1, 0.3, 0), 1.4),  # past the slot's middle
    ],
)
def test_the_control_volume_is_the_material_inside_the_circle(notch, control_radius):
    """Against a plain sum over a grid, which shares none of the rings' geometry."""
    field = solve(notch, "axial", 0.3)
    solution = field._solution
    behind = notch.root_radius * (180 - notch.angle) / (360 - notch.angle)
    cells = (np.arange(-200, 200) + 0.5) / 200 * (control_radius + behind)
    grid = (cells[:, None] + 1j * cells[200:]).ravel()
    points = grid[np.abs(grid) < control_radius + behind] - behind
    if notch.shape == "holed_plate":
        points = np.where(points.real < -notch.depth, -2 * notch.depth - points.conj(), points)
    points = points[solution.quarter.clearance(points) > 0]
    weights = notch.ligament - points.real if notch.shape == "round_bar" else None
    mean = np.average(solution.energy_stress_squared(points), weights=weights)
    assert field.profile("sed").factor_at(control_radius) == pytest.approx(mean**0.5, rel=2e-3)
