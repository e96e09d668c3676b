"""Stress paths in the layouts of finite-element programs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bayesfatigue.data.paths import read_path
from bayesfatigue.errors import InputError

DISTANCE = np.array([0, 0.1, 0.25, 0.5, 1, 2])
STRESS = np.array([300, 244, 193, 152, 122, 107])


def lines(*columns, between=","):
    rows = zip(*np.broadcast_arrays(*columns), strict=True)
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


def abaqus(names, *columns):
    return f"\n        X        {names}\n\n" + lines(*columns, between="      ") + "\n\n"


def assert_same(path):
    assert_allclose(path.distance, DISTANCE, atol=1e-9)
    assert_allclose(path.stress, STRESS)


PLAIN = lines(DISTANCE, STRESS)
ORDER = [3, 0, 5, 1, 4, 2]
ORDINARY = {
    "metres and pascals": "Length [m],Value [Pa]\n" + lines(DISTANCE / 1e3, STRESS * 1e6),
    "german": "Abstand;Spannung\nµm;N/mm²\n"
    + lines(DISTANCE * 1e3, STRESS, between=";").replace(".", ","),
    "along y": "Node,X,Y,Z,S1\n" + lines(range(6), 0, 5 + DISTANCE, 0, STRESS),
    "towards the axis": "x,y,stress\n" + lines(7 - DISTANCE, 0, STRESS),
    "oblique and shuffled": "S11,z,COORD2,X (mm)\n"
    + lines(STRESS[ORDER], 4, -0.6 * DISTANCE[ORDER], 0.8 * DISTANCE[ORDER]),
    "principal among others": "distance,S11,Mises,Max. Principal\n" + lines(DISTANCE, 5, 7, STRESS),
    "ansys listing": " PRINT ALONG PATH\n\n    S     S1\n" + lines(DISTANCE, STRESS, between="   "),
    "shared nodes": "distance,stress\n" + lines(DISTANCE.repeat(2), STRESS.repeat(2)),
    "numbers that run together": "    S     S1     S3\n"
    + "".join(
        f" {at:.4E}{one:.4E}-0.12300E-01\n" for at, one in zip(DISTANCE, STRESS, strict=True)
    ),
    "pages": "".join(
        f"1\n ***** MAPDL RESULTS *****\n CP= 1.15  2022\n\n   S    S1\n{page}"[2:]
        for page in (
            lines(DISTANCE[at : at + 2], STRESS[at : at + 2], between="  ") for at in (0, 2, 4)
        )
    ),
    "comsol, axisymmetric": "% Length unit:        µm\n% r      z      solid.sp1Gp (N/m^2)\n"
    + lines(5000 + DISTANCE * 1e3, 0, STRESS * 1e6, between="      "),
    "paraview": "Points_0,Points_1,S1,vtkValidPointMask\n-1,0,0,0\n"
    + lines(0, DISTANCE, STRESS, 1),
    "unnamed curve": abaqus("XYData-1", DISTANCE, STRESS),
}


@pytest.mark.parametrize("text", ORDINARY.values(), ids=ORDINARY)
def test_layouts(saved, text):
    assert_same(read_path(saved(text)))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (PLAIN, "role_guessed"),
        ("distance,stress\n" + lines(2 - DISTANCE, STRESS), "root_moved"),
        ("distance,stress\n" + lines(1 + DISTANCE, STRESS), "root_moved"),
        (abaqus("S22", DISTANCE / 1e3, STRESS * 1e6), "unit_guessed"),
        ("distance,S11,S22,S12\n" + lines(DISTANCE, 30, STRESS, 1), "role_guessed"),
        ("ABSC_CURV,PRIN_1,PRIN_3\n" + lines(DISTANCE, 0, STRESS), "role_guessed"),
        ("distance,stress\n" + PLAIN + "3,nan\n", "points_off_mesh"),
        ("distance,von Mises stress\n" + PLAIN, "equivalent_stress"),
    ],
)
def test_assumptions_are_warned_of(saved, warned, text, warning):
    path = read_path(saved(text))
    assert_same(path)
    assert list(warned(path)) == [warning]


OTHER = lines(DISTANCE, 2 * STRESS)
SEVERAL = {
    "labelled": (
        "name,distance,stress\n" + lines("a", DISTANCE, 2 * STRESS) + lines("b", DISTANCE, STRESS),
        {"where": {"name": "b"}},
    ),
    "stacked": ("distance,stress\n" + OTHER + "\n" + PLAIN, {"where": {"table": 2}}),
    "under equal headers": (
        "distance,stress\n" + OTHER + "distance,stress\n" + PLAIN,
        {"where": {"table": 2}},
    ),
    "reports": (
        abaqus("S22_a", DISTANCE, 2 * STRESS) + abaqus("S22_b", DISTANCE, STRESS),
        {"where": {"table": 2}},
    ),
    "reports with free names": (
        abaqus("blunt", DISTANCE, 2 * STRESS) + abaqus("sharp", DISTANCE, STRESS),
        {"where": {"table": 2}},
    ),
    "side by side": (
        abaqus("S22_a    S22_b", [*DISTANCE, 3], 9, [*map(str, STRESS), "NoValue"]),
        {"columns": {"stress": "S22_b"}},
    ),
}


@pytest.mark.parametrize(("text", "choice"), SEVERAL.values(), ids=SEVERAL)
def test_several_paths_need_a_choice(saved, text, choice):
    with pytest.raises(InputError, match="--where" if "where" in choice else "--column"):
        read_path(saved(text))
    assert_same(read_path(saved(text), **choice))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,stress\n" + lines(DISTANCE, DISTANCE**2, STRESS), "straight line"),
        ("distance,stress\n" + lines(DISTANCE, -STRESS), "at the root is -300"),
        ("distance,S11,S22,S12\n" + lines(DISTANCE, 30, STRESS, 90), "could each be the stress"),
        ("distance,stress\n0,300\n1,200\n", "at least 3"),
        ("distance,stress\n" + PLAIN + "1,200\n", "rows 6, 8"),
        ("distance,stress\n" + PLAIN + lines(DISTANCE + 0.01, 2 * STRESS), "several paths"),
        ("distance,stress [ksi]\n" + PLAIN, "no unit"),
        ("distance,stress\n" + PLAIN + "3,\n", "row 8, column 'stress'"),
    ],
)
def test_refusals(saved, text, message):
    with pytest.raises(InputError, match=f"^lab.csv.*{message}"):
        read_path(saved(text))


def test_the_nominal_stress_shares_the_unit_of_the_path(saved):
    path = read_path(saved("x [mm],stress [GPa],nominal\n" + lines(DISTANCE, STRESS / 1e3, 0.1)))
    assert_same(path)
    assert path.nominal_stress == 100
