"""The Wöhler numbers, pyLife's parameters and the table of the design curve."""

import io
import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from service_support import SHORT, knee_fit, three_ratios
from support import ALSI10MG, CLEAN, codes, command, fitted, line_tests, outside

import bayesfatigue as bf
from bayesfatigue.questions.export import exported
from bayesfatigue.sn.conditions import Case

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
every_law = pytest.mark.parametrize(
    "law", ["flexible", "linear", "limit", "duplex", "random_limit"]
)


def miner_curves(parameters):
    pytest.importorskip("pylife.materiallaws")
    curve = parameters.woehler
    return [curve, curve.miner_original(), curve.miner_elementary(), curve.miner_haibach()]


def stresses_of(result):
    return np.unique(result.tree["observed_data"]["stress"])


@cache
def classical(measure):
    tests = bf.read_tests(CLEAN, stress=measure)
    return bf.SNModel(tests.take(tests.failed), "linear").fit(
        cycles=[1e6], methods=["lrcb", "bootstrap", "tolerance"], replicates=100
    )


@every_law
def test_no_miner_rule_lengthens_a_design_life(law):
    result = knee_fit(law)
    stress = stresses_of(result)
    ours = result.life(stress).values.ravel()
    # The line touches our curve, which under `duplex` may be between two tested stresses.
    between = np.geomspace(0.9 * stress[0], stress[-1], 200)
    lives = result.life(between).values.ravel()
    for curve in miner_curves(result.to_pylife("posterior")):
        assert np.all(curve.cycles(stress) <= ours)
        assert np.max(curve.cycles(between)[lives < np.inf] / lives[lives < np.inf]) > 0.99


@pytest.mark.parametrize("method", ["lrcb", "bootstrap", "tolerance"])
def test_nor_that_of_a_classical_method_in_ranges(method):
    result = classical("range")
    stress = stresses_of(result)
    ours = result.life(stress, 0.95).sel(method=method).values
    for curve in miner_curves(result.to_pylife(method, 0.95)):
        assert np.all(curve.cycles(stress / 2) <= ours)
        assert np.all(curve.cycles(stress / 2) > ours / 2)


def test_nor_at_another_load_ratio():
    result, stress = three_ratios(), np.linspace(195, 420, 10)
    ours = result.life(stress, load_ratio=-1).values.ravel()
    for curve in miner_curves(result.to_pylife("posterior", load_ratio=-1)):
        assert curve.cycles(stress) / ours == pytest.approx(0.95, abs=0.0501)


@pytest.mark.parametrize(("measure", "per_amplitude"), [("amplitude", 1), ("range", 2)])
def test_the_median_line_gives_our_lives_in_pylife(measure, per_amplitude):
    result = classical(measure)
    stress, curve = stresses_of(result), miner_curves(result.to_pylife())[0]
    for reliability in (0.5, 0.9, 0.99):
        ours = result.life(stress, reliability, 0.5).sel(method="lrcb").values
        theirs = curve.cycles(stress / per_amplitude, 1 - reliability)
        assert theirs == pytest.approx(ours, rel=1e-3)


@every_law
def test_no_limit_is_put_above_a_failure(law):
    result = knee_fit(law)
    tests, parameters = result.tree["observed_data"], result.to_pylife()
    failed = np.unique(tests["stress"][~tests["runout"]])
    plain, *rules = (curve.cycles(failed) for curve in miner_curves(parameters))
    assert np.isfinite(plain).all()
    assert all(lives == pytest.approx(plain) for lives in rules)
    assert "no measured fatigue limit" in parameters.attrs["note"]
    upper = failed[failed > 220]
    ours = result.life(upper, 0.5, 0.5).values.ravel()
    assert plain[failed > 220] / ours == pytest.approx(1, abs=0.35)


@pytest.mark.parametrize("law", ["auto", "linear"])
def test_the_laminate_has_a_finite_life_where_it_broke(law):
    result = bf.SNModel(outside("laminate_panel.csv"), law).fit(**SHORT | {"draws": 100})
    for method in (None, "posterior"):
        plain, *rules = (float(one.cycles(289)) for one in miner_curves(result.to_pylife(method)))
        assert rules == pytest.approx([plain] * 3)
        assert plain < 1.3 * result.life(289, 0.5, 0.5).item()


def test_the_woehler_numbers_of_a_line_are_its_parameters():
    result = bf.SNModel(line_tests(), "linear").fit(methods=["lrcb"], cycles=[1e6])
    p = {row["name"]: row["maximum_likelihood"] for row in result.summary["parameters"]}
    table = result.woehler()
    found, life_ratio = table["median"], np.exp(2 * 1.2815516 * p["life_scatter"])
    assert not table.attrs["has_knee"]
    assert found[["knee_cycles", "knee_strength"]].isna().all()
    assert found["slope"] == pytest.approx(p["slope"]) == -1 / found["basquin_exponent"]
    assert found["life_scatter_ratio"] == pytest.approx(life_ratio)
    assert found["strength_scatter_ratio"] == pytest.approx(life_ratio ** (1 / p["slope"]))
    stress = found["basquin_coefficient"] * (2 * p["life"]) ** found["basquin_exponent"]
    assert stress == pytest.approx(result.summary["anchors"]["reference_stress"])


def test_a_simulated_knee_is_found():
    """The truth is a limit of 200 MPa at 7e5 cycles, below a slope of 9."""
    assert knee_fit("flexible").woehler().attrs["has_knee"]
    table = knee_fit("limit").woehler()
    assert table.loc["knee_strength", "median"] == pytest.approx(200, rel=0.04)
    assert 3e5 < table.loc["knee_cycles", "median"] < 1.5e6
    assert table.loc["slope", "q05"] < 9 < table.loc["slope", "q95"]


def test_the_woehler_numbers_stand_beside_pylifes():
    analysis = pytest.importorskip("pylife.materialdata.woehler")
    tests = bf.read_tests(outside("pylife_marked.csv"))
    frame = pd.DataFrame({"load": tests.stress, "cycles": tests.cycles, "fracture": tests.failed})
    theirs = analysis.MaxLikeInf(frame.fatigue_data).analyze()
    result = bf.SNModel(tests).fit(**SHORT)
    ours = result.woehler()
    for name, key in (("slope", "k_1"), ("life_scatter_ratio", "TN")):
        assert ours.loc[name, "q05"] < theirs[key] < ours.loc[name, "q95"], name
    # pyLife's SD is the strength of the run-outs, which ours reaches only at their life.
    low, high = (result.design_curve(0.5, level, 1e7).item() for level in (0.95, 0.05))
    assert low < theirs["SD"] < high
    with_limit = bf.SNModel(tests, "limit").fit(**SHORT).woehler()
    assert with_limit.loc["knee_strength", "median"] == pytest.approx(theirs["SD"], rel=0.05)
    low, high = with_limit.loc["life_scatter_ratio", ["q05", "q95"]]
    assert low < theirs["TN"] < high < 100


@every_law
def test_a_curve_rebuilt_from_the_table_lies_just_below_ours(law):
    result = knee_fit(law)
    table = pd.read_csv(io.StringIO(exported(result._record, "csv", Case(), None).text))
    logs = np.log(table[["cycles", "strength"]].to_numpy().T)
    lives = np.linspace(logs[0, 0], logs[0, -1], 150)
    ours = result.design_curve(cycles=np.exp(lives)).values.ravel()
    assert np.exp(np.interp(lives, *logs)) / ours == pytest.approx(0.995, abs=0.005)
    assert table["strength"].is_monotonic_decreasing


def test_the_command_writes_each_form(tmp_path):
    result = three_ratios()
    saved = result.save(tmp_path / "result.nc")
    done = command("export", saved, "--to", "pylife", "--method", "posterior")
    assert json.loads(done.out) == pytest.approx(result.to_pylife("posterior").to_dict())
    assert all(words in done.err for words in ("R90C90", "amplitudes in MPa", "load ratio 0.1"))
    numbers = json.loads(command("export", saved, "--to", "woehler").out)
    assert numbers["slope"] == result.summary["woehler"]["slope"]
    assert (numbers["unit"], numbers["load_ratio"]) == ("MPa", 0.1)
    for form in ("csv", "woehler"):
        target = tmp_path / f"{form}.csv"
        assert command("export", saved, "--to", form, "--load-ratio", 0, "-o", target).status == 0
        first = pd.read_csv(target).iloc[0]
        assert first[["stress_measure", "load_ratio", "law"]].tolist() == ["amplitude", 0, "linear"]
    for options, words in (
        (["--to", "xml"], "Choose from"),
        (["--to", "csv", "--method", "lrcb"], "method"),
        (["--to", "woehler", "--reliability", 0.9], "median curve"),
        (["--to", "csv", "-o", saved], "replace the result"),
    ):
        done = command("export", saved, *options)
        assert (done.status, words in done.err) == (2, True), options


def test_a_notched_part_exports_its_design_curve():
    result = fitted("simulated-raw-tests")
    table = pd.read_csv(io.StringIO(exported(result._record, "csv", Case(), None).text))
    assert table["strength"].to_numpy() == pytest.approx(result.design_curve().values.ravel(), 1e-5)
    with pytest.raises(bf.InputError, match="belongs to an S-N fit"):
        exported(result._record, "pylife", Case(), None)


def test_an_export_says_what_it_rests_on():
    tests = pd.read_csv(ALSI10MG)[["stress", "cycles", "defect_size"]]
    model = bf.SNModel(bf.read_tests(tests, load_ratio=0.1), "linear", defect_size=150)
    result = model.fit(design_ratio=0.5, **SHORT)
    found = exported(result._record, "csv", Case(), None)
    table = pd.read_csv(io.StringIO(found.text))
    assert {"assumed_measure", "untested_ratio", "defects"} <= codes(found) and 1e6 in table[
        "cycles"
    ].values
    assert set(table["defects"]) == {"for a defect of 150 µm"}
    assert table["extrapolated"].all() and result.design_curve()["extrapolated"].all()
