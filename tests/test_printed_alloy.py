"""A. Iankin's printed alloy, from raw tests: calibrate on the sharpest notch, predict the others.

Run with `-s` for the figures.
"""

import os
import shutil
from pathlib import Path

import pytest
from support import codes

import bayesfatigue as bf
from bayesfatigue.classical.regression import strength_at

pytestmark = pytest.mark.skipif(
    not os.environ.get("BAYESFATIGUE_OUTSIDE_DATA"), reason="BAYESFATIGUE_OUTSIDE_DATA is not set"
)

CYCLES = 2e5  # inside the failures of every series
RADII = {"notch1": 5, "notch2": 1, "notch3": 0.1}
TESTS, PATHS = "printed_alloy_tests.csv", "printed_alloy_paths.csv"


def geometry(curves, name):
    if curves == "paths":
        return f'{{ shape = "path", file = "{PATHS}", where = {{ geometry = "{name}" }} }}'
    sizes = f"width = 15, depth = 5, angle = 45, root_radius = {RADII[name]}"
    return f'{{ shape = "edge_notched_plate", {sizes} }}'


def series(name):
    return f'file = "{TESTS}"\nwhere = {{ geometry = "{name}" }}\ncolumn = {{ stress = "stress" }}'


def study(curves):
    parts = (f'[[predict]]\nname = "{name}"\ngeometry = {geometry(curves, name)}' for name in RADII)
    return "\n".join(
        [
            f'kind = "notch"\nstress = "maximum"\ncycles = {CYCLES}\nmethods = ["point", "line"]',
            f"[plain]\n{series('plain')}",
            f'[[notched]]\nname = "sharpest"\n{series("notch3")}',
            f"geometry = {geometry(curves, 'notch3')}",
            *parts,
        ]
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("printed_alloy")
    for name in (TESTS, PATHS):
        shutil.copy(Path(os.environ["BAYESFATIGUE_OUTSIDE_DATA"]) / name, folder)
    return folder


@pytest.fixture(scope="module")
def results(folder):
    for curves in ("paths", "elements"):
        (folder / f"{curves}.toml").write_text(study(curves))
    return {file.stem: bf.read_study(file).fit(seed=1) for file in folder.glob("*.toml")}


def measured(folder, name):
    """Mean and sd at CYCLES, by regression on the notch's own failures."""
    chosen = {"columns": {"stress": "stress"}, "where": {"geometry": name}, "stress": "maximum"}
    return strength_at(bf.read_tests(folder / TESTS, **chosen), CYCLES)


def predicted(result, method, name):
    rows = result.summary["predictions"]
    return next(row for row in rows if (row["method"], row["name"]) == (method, name))


@pytest.mark.parametrize("name", ["notch1", "notch2"])
@pytest.mark.parametrize("method", ["point", "line"])
@pytest.mark.parametrize("curves", ["paths", "elements"])
def test_the_other_notches_are_predicted_and_safe(results, folder, curves, method, name):
    row, (mean, sd) = predicted(results[curves], method, name), measured(folder, name)
    median, design = row["median_strength"]["q50"], row["design_strength"]
    print(
        f"\n{curves}, {method}, radius {RADII[name]} mm: measured {mean:.2f} ± {sd:.2f}, "
        f"median {median:.2f} ({100 * (mean / median - 1):+.0f} %), R90C90 {design:.2f} MPa"
    )
    assert results[curves].converged
    assert mean == pytest.approx(median, rel=0.2)  # the accuracy that Susmel et al. claim
    assert design < mean - 1.28 * sd


@pytest.mark.parametrize("method", ["point", "line"])
@pytest.mark.parametrize("curves", ["paths", "elements"])
def test_the_calibrating_notch_comes_back_as_measured(results, folder, curves, method):
    row, (mean, _) = predicted(results[curves], method, "notch3"), measured(folder, "notch3")
    assert row["median_strength"]["q05"] < mean < row["median_strength"]["q95"]
    assert abs(row["model_error"]["bias"]) < 0.03


@pytest.mark.parametrize("name", RADII)
@pytest.mark.parametrize("method", ["point", "line"])
def test_the_paths_and_our_elements_agree(results, method, name):
    theirs, ours = (predicted(results[curves], method, name) for curves in ("paths", "elements"))
    assert ours["kt"] == pytest.approx(theirs["kt"], rel=0.01)
    # The sharpest path is coarse at the root, by about 4 % of Kf.
    median = theirs["median_strength"]["q50"]
    assert ours["median_strength"]["q50"] == pytest.approx(median, rel=0.04)


def test_the_weak_evidence_is_told(results):
    for curves, result in results.items():
        told = " ".join(result.warnings)
        assert "few_failures" in codes(result)
        assert ("too coarse at the root" in told) == (curves == "paths")
