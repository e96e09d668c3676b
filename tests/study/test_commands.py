"""`run`, `fit`, `report` and `example` as a user meets them."""

import json
import re

import pytest
import xarray as xr
from support import CLEAN, MODELS, command, fitted, line_tests

import bayesfatigue as bf
from bayesfatigue.data.writing import csv_text
from bayesfatigue.results import forms

STUDY = """kind = "notch"
title = "<script>alert(1)</script>"
[plain]
mean = 159
sd = 5.23
n = 12
[[notched]]
name = "=1+1"
mean = 42.0
sd = 2.69
n = 12
geometry = { shape = "optimal_bar", diameter = 20, root_radius = 0.21, angle = 90 }
[[predict]]
name = "<b>$x"
geometry = { shape = "optimal_bar", diameter = 20, root_radius = 1.0, angle = 90 }
[design]
reliability = 0.9
"""
THRESHOLD = "[threshold]\nmean = 4.2\nsd = 0.3\nn = 1\n[plain]"


def run(tmp_path, text=STUDY):
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    return command("run", tmp_path / "study.toml", "-o", tmp_path / "out")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("sd = 5.23", "sdd = 5.23", ["plain.sdd", "Did you mean 'sd'"]),
        ("root_radius = 0.21", "radius = 0.21", ["notched[1].geometry.radius", "'root_radius'"]),
        ("mean = 159\n", "", ["plain.mean", "missing"]),
        ("mean = 42.0", "mean = -42.0", ["notched[1].mean", "greater than 0"]),
        ("mean = 42.0", "mean = nan", ["notched[1].mean", "finite"]),
        ("mean = 42.0", 'mean = "42,0"', ["notched[1].mean", "number"]),
        ("mean = 42.0", "mean = 170", ["notched[1].mean", "not below the plain"]),
        ("mean = 42.0", "mean = 20", ["notched[1].mean", "above the notch's Kt", "root_radius"]),
        ("reliability = 0.9", "reliability = 90", ["design.reliability", "Write 0.9"]),
        ("reliability = 0.9", "model_error = 10", ["design.model_error", "Write 0.1"]),
        ('kind = "notch"', "stress,cycles", ["not a TOML", "line 1"]),
        ('kind = "notch"', 'kind = "noch"', ["kind", "Did you mean 'notch'"]),
        ("[plain]", 'methods = ["lien"]\n[plain]', ["methods[1]", "Did you mean 'line'"]),
        (
            "[plain]",
            'loading = "torsion"\nmethods = ["sed"]\n[plain]',
            ["sed", "point, line, area"],
        ),
        (
            "[plain]",
            f'loading = "torsion"\n{THRESHOLD}',
            ["threshold", "axial loading and bending"],
        ),
        ("[plain]", f'stress = "maximum"\n{THRESHOLD}', ["load_ratio"]),
        ("[plain]", "cycles = [1e5, 1e6]\n[plain]", ["cycles", "raw tests"]),
        ("root_radius = 1.0", "root_radius = 0", ["predict[1].geometry", "root_radius"]),
        (
            '"optimal_bar", diameter = 20, root_radius = 1.0',
            '"round_bar", diameter = 20, depth = 11, root_radius = 1',
            ["depth"],
        ),
        ('name = "=1+1"', 'name = "joint"', ["notched[1].name", "taken"]),
        ("[design]", "[sampling]\ndraws = 1000000000\n[design]", ["sampling.draws", "50000"]),
    ],
)
def test_bad_input_exits_2_with_one_message(tmp_path, old, new, words):
    assert old in STUDY
    done = run(tmp_path, STUDY.replace(old, new, 1))
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert [word for word in ["study.toml", *words] if word not in done.err] == []


def test_a_run_writes_everything_and_keeps_users_text_as_text(tmp_path):
    done = run(tmp_path)
    files = contents(tmp_path / "out")
    assert done.status == 0 and str(tmp_path / "out/report.html") in done.out
    assert set(files) == {
        "report.html",
        "summary.json",
        "result.nc",
        "lengths.csv",
        "predictions.csv",
        "thresholds.csv",
    }
    page = files["report.html"].decode()
    assert "&lt;script&gt;" in page and not re.search("<script|<b>|https?:", page)
    assert b",'=1+1," in files["lengths.csv"]
    summary = json.loads(files["summary.json"], parse_constant=pytest.fail)
    assert (summary["format"], summary["kind"], summary["converged"]) == (1, "notch", True)
    (tmp_path / "out/report.html").unlink()
    assert command("report", tmp_path / "out/result.nc").status == 0
    assert contents(tmp_path / "out") == files


@pytest.mark.parametrize("stop", [KeyboardInterrupt, OSError(28, "No space left on device")])
def test_a_failed_or_interrupted_run_leaves_earlier_results_whole(tmp_path, monkeypatch, stop):
    run(tmp_path)
    before = contents(tmp_path / "out")

    def half_written(tree):
        raise stop

    monkeypatch.setattr(forms, "netcdf_bytes", half_written)
    assert run(tmp_path, STUDY.replace("42.0", "44.0")).status not in (0, 3)
    assert contents(tmp_path / "out") == before


def test_too_few_draws_exit_3_with_results_and_advice(tmp_path):
    done = run(tmp_path, STUDY + "[sampling]\ndraws = 10\n")
    assert done.status == 3 and "Raise `draws`" in done.err
    assert "did not converge" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_fit_carries_the_measure_and_notes_and_leaves_no_stale_curve(tmp_path):
    rows = [
        row | {"specimen": name}
        for row, name in zip(line_tests().rows(), ["=1+1", "<b>"] * 6, strict=True)
    ]
    table, out = tmp_path / "tests.csv", tmp_path / "out"
    table.write_text(csv_text(rows).replace("stress", "Stress range [ksi]").replace("'", ""))
    assert command("fit", table, "-o", out, "--methods", "lrcb,bootstrap").status == 0
    done = command("fit", table, "-o", out, "--methods", "lrcb", "--cycles", "2e5,1e6")
    summary, page = (
        json.loads((out / "summary.json").read_text()),
        (out / "report.html").read_text(encoding="utf-8"),
    )
    assert "MPa range" in done.out and summary["stress"] == "range"
    assert any("ksi" in note for note in summary["notes"]) and "ksi" in page and "<b>" not in page
    assert "'=1+1" in (out / "fitted_tests.csv").read_text()
    assert [path.name for path in out.glob("curve_*")] == ["curve_lrcb.csv"]


def test_a_result_is_never_written_over_an_input(tmp_path):
    table = tmp_path / "design.csv"
    table.write_bytes(CLEAN.read_bytes())
    assert command("fit", table, "-o", tmp_path, "--methods", "lrcb").status == 2
    assert table.read_bytes() == CLEAN.read_bytes()


@pytest.mark.parametrize(
    ("options", "word"),
    [
        (["--law", "linaer"], "Did you mean 'linear'"),
        (["--cycles", "1,000,000"], "--cycles"),
        (["--defect-size", "50"], "--defect-size"),
        (["--confidence", "90"], "confidence"),
        (["--methods", "mle"], "posterior, lrcb, bootstrap"),
    ],
)
def test_a_wrong_option_of_fit_exits_2(tmp_path, options, word):
    done = command("fit", CLEAN, "-o", tmp_path, *options)
    assert done.status == 2 and word in done.err


@pytest.mark.parametrize("name", ["h13", "7075-t6-reversed", "simulated-raw-tests"])
def test_a_result_loads_whole_saves_over_itself_and_opens_in_arviz(tmp_path, name):
    import arviz

    result, path = fitted(name), tmp_path / "result.nc"
    bf.load(result.save(path)).save(path)
    loaded = bf.load(path)
    xr.testing.assert_equal(loaded.tree, result.tree)
    assert loaded.summary == result.summary and "<table" in loaded._repr_html_()
    ask = "design_curve" if name == "h13" else "design_strength"
    xr.testing.assert_allclose(getattr(loaded, ask)(0.95), getattr(result, ask)(0.95))
    assert loaded.report(tmp_path / "report.html").stat().st_size > 50_000
    assert arviz.summary(arviz.from_netcdf(str(path)))["r_hat"].astype(float).max() < 1.015


def test_a_file_that_is_no_result_or_too_new_is_refused(tmp_path):
    assert "not a bayesfatigue result" in command("report", CLEAN).err
    tree = fitted("h13").tree.copy()
    tree.attrs["format"] += 1
    tree.to_netcdf(tmp_path / "new.nc", engine="h5netcdf")
    assert "newer bayesfatigue" in command("report", tmp_path / "new.nc").err


def test_every_example_is_listed_copied_once_and_readable(tmp_path):
    names = [line.split()[0] for line in command("example").out.splitlines()]
    assert names == sorted(path.name for path in MODELS.iterdir())
    for name in names:
        assert [command("example", name, tmp_path / name).status for _ in range(2)] == [0, 2]
        assert bf.read_study(tmp_path / name / "study.toml").priors
