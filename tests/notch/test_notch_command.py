"""`bayesfatigue notch`, as it is typed."""

import json
import shlex
import subprocess
import sys

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

from bayesfatigue.cli.notch import notch
from bayesfatigue.errors import InputError

BAR = "--shape optimal_bar --diameter 20 --root-radius 0.21 --angle 90"
TORSION = "--shape optimal_bar --diameter 30 --root-radius 0.157 --angle 60 --loading torsion"


def run(line):
    app = typer.Typer()
    app.command()(notch)
    return CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)


def answer(line):
    return json.loads(run(f"{line} --json").stdout)


@pytest.fixture
def hole(tmp_path):
    distance = np.linspace(0, 1, 101)
    stress = 100 * (1 + 0.5 / (1 + distance) ** 2 + 1.5 / (1 + distance) ** 4)
    file, table = tmp_path / "hole.csv", np.column_stack([distance, stress])
    np.savetxt(file, table, "%.6f", ",", header="distance (mm),stress (MPa)", comments="")
    return f"--shape path --file {shlex.quote(str(file))} --nominal-stress 100"


def test_both_directions():
    found = answer(f"{BAR} --method line --kf {159 / 42}")
    assert (found["kt"], found["length"]) == pytest.approx((5.75, 0.0548), rel=0.002)
    assert answer(f"{BAR} --length {found['length']}")["kf"] == pytest.approx(159 / 42)
    result = run(f"{BAR} --length 0.055")
    assert [line.split()[0] for line in result.stdout.splitlines()[:3]] == ["kt", "kf", "length"]
    assert not result.stderr


def test_the_plain_bar_correction():
    found = answer(f"{TORSION} --kf {327.5 / 165.7} --plain-diameter 14")
    assert (found["kt"], found["length"]) == pytest.approx((3.706, 0.252), rel=0.002)


@pytest.mark.parametrize(("length", "unsafe"), [(0.001, False), (0.6, False), (3, True)])
def test_extrapolation_warns(length, unsafe):
    result = run(f"{BAR} --length {length} --json")
    assert "outside the valid range" in result.stderr
    assert ("unsafe" in result.stderr) == unsafe
    assert not json.loads(result.stdout)["valid"]


@pytest.mark.parametrize(
    "plain", ["159", "318 --stress range", "353.3333 --stress maximum --load-ratio 0.1"]
)
def test_the_threshold_and_its_inverse(plain):
    length = answer(f"--shape crack --plain {plain} --threshold 4.2")["length"]
    assert length == pytest.approx(0.0555, rel=0.001)
    back = answer(f"--shape crack --plain {plain} --length {length} --loading torsion")
    assert back["threshold"] == pytest.approx(4.2)


def test_an_assumed_measure_is_stated():
    assert "amplitude" in run("--shape crack --plain 159 --threshold 4.2").stderr


def test_a_path(hole):
    assert answer(f"{hole} --length 0.2")["kf"] == pytest.approx(2.152, rel=0.001)
    assert answer(f"{hole} --method point --kf 2.438")["length"] == pytest.approx(0.2, rel=0.003)


@pytest.mark.parametrize("question", ["--length 0.6", "--kf 1.2"])
def test_a_path_too_short(hole, question):
    with pytest.raises(InputError, match="too short"):
        run(f"{hole} {question}")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{BAR} --kf 6", "above Kt"),
        (f"{BAR} --kf 0.3", "ligament"),
        (f"{BAR} --kf nan", "--kf"),
        (f"{BAR} --length -1", "--length"),
        (f"{BAR} --length 55", "ligament"),
        (BAR, "either --length or --kf"),
        (f"{BAR} --kf 3 --length 1", "either --length or --kf"),
        (f"{BAR} --kf 3 --plain 100", "--plain: remove"),
        (f"{BAR} --kf 3 --plain-diameter 10", "--plain-diameter"),
        (f"{BAR} --kf 3 --poisson 30", "poisson"),
        (f"{TORSION} --method sed --kf 2", "point, line, area"),
        ("--shape path --kf 2 --nominal-stress 1", "file: missing"),
        ("--shape crack --threshold 4", "--plain"),
        ("--shape crack --plain 100 --threshold 4 --loading torsion", "axial loading"),
        ("--shape crack --plain 100 --threshold 4 --stress maximum", "--load-ratio"),
    ],
)
def test_refusals(line, message):
    with pytest.raises(InputError, match=message):
        run(line)


def test_a_published_fit_loads_nothing_heavy():
    script = (
        "import contextlib, sys; from bayesfatigue.cli import main\n"
        "sys.argv[1:] = 'notch --shape optimal_bar --kf 3 --diameter 20 --root-radius 0.21 "
        "--angle 90'.split()\n"
        "with contextlib.suppress(SystemExit): main()\n"
        "sys.exit(', '.join({'scipy', 'pandas', 'pydantic', 'numba'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0 and "length" in done.stdout, done.stderr
