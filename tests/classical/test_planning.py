"""Planning, and `bayesfatigue plan`."""

import json

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

from bayesfatigue.classical.monte_carlo import length_draws
from bayesfatigue.classical.planning import plan
from bayesfatigue.cli.plan import plan as plan_command
from bayesfatigue.errors import InputError
from bayesfatigue.notch.curves import kf_curve
from bayesfatigue.notch.specimen import Geometry

TORSION = {"loading": "torsion", "diameter": 30, "angle": 60}


def test_the_command_gives_the_radius_of_equation_13c():
    app = typer.Typer()
    app.command()(plan_command)
    line = "--length 0.055 --diameter 20 --angle 90 --ncv 5"
    assert "0.193 mm" in CliRunner().invoke(app, line).stdout
    found = json.loads(CliRunner().invoke(app, f"{line} --json").stdout)
    assert found["root_radius"] == pytest.approx(0.193, abs=5e-4)
    assert found["specimens"] == plan(0.055).specimens


@pytest.mark.parametrize("ncv", [4.5, 5, 7, 9])
@pytest.mark.parametrize(
    ("length", "method", "loading", "angle"),
    [
        (0.055, "line", "axial", 60),
        (0.1, "sed", "axial", 90),
        (0.25, "line", "torsion", 60),
        (0.25, "line", "torsion", 90),
        (0.05, "line", "torsion", 60),
    ],
)
def test_the_radius_gives_the_wanted_scatter(length, method, loading, angle, ncv):
    radius = plan(length, ncv=ncv, angle=angle, loading=loading, method=method).root_radius
    curve = kf_curve(Geometry("optimal_bar", 20, root_radius=radius, angle=angle), method, loading)
    kf, rng = curve.kf(length), np.random.default_rng(0)
    draws = length_draws(curve, kf, 0.01 * kf, 1, 0.01, rng, 50_000)
    assert draws.std() / draws.mean() / 0.01 == pytest.approx(ncv, rel=0.05)


@pytest.mark.parametrize("precision", [0.05, 0.1, 0.15])
def test_the_specimens_reach_the_precision_under_flat_priors(precision):
    found, rng = plan(0.055, precision=precision), np.random.default_rng(0)
    curve = kf_curve(Geometry("optimal_bar", 20, root_radius=found.root_radius, angle=90), "line")
    count = found.specimens
    plain, notched = 1 + 0.05 / count**0.5 * rng.standard_t(count - 1, (2, 200_000))
    lengths = curve.length(found.kf * plain / notched)
    assert 0.85 * precision < found.precision <= precision
    assert lengths.std() / lengths.mean() == pytest.approx(found.precision, rel=0.05)


def test_a_plain_bar_gradient_costs_specimens():
    case = {"root_radius": 0.157, "precision": 0.03, **TORSION}
    assert plan(0.252, plain_diameter=14, **case).specimens > 1.15 * plan(0.252, **case).specimens


@pytest.mark.parametrize(("length", "case", "sign"), [(0.027, {}, -1), (0.252, TORSION, 1)])
def test_ncv_falls_with_diameter_in_tension_and_rises_in_torsion(length, case, sign):
    for radius in (0.1, 0.2):
        ncvs = [one.ncv for one in plan(length, **case).options if one.root_radius == radius]
        assert len(ncvs) == 5 and (sign * np.diff(ncvs) > 0).all()


def test_the_sed_sensitivity_is_equation_18():
    found = plan(0.09, method="sed", root_radius=0.2)
    curve = kf_curve(Geometry("optimal_bar", 20, root_radius=0.2, angle=90), "sed")
    change = curve.length(found.kf - 0.02) - curve.length(found.kf + 0.02)
    assert found.sensitivity == pytest.approx(change / 0.04 / 0.09, rel=0.01)


def test_warnings():
    assert "sharper" in plan(0.055, root_radius=1.0).warnings[0]
    assert "hard to turn" in plan(0.02).warnings[-1]


@pytest.mark.parametrize(
    "case",
    [
        {"length": 55},
        {"length": 0},
        {"scatter": 5},
        {"precision": 10},
        {"ncv": 3},
        {"angle": 45},
        {"diameter": -20},
        {"plain_diameter": 10},
        {"method": "sed", "loading": "torsion"},
    ],
)
def test_refusals_name_the_key(case):
    with pytest.raises(InputError, match=f"^{next(iter(case))}"):
        plan(**{"length": 0.055, **case})
