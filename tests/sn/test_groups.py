"""Batches fitted together. All campaigns here are simulated."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import ALSI10MG, command, entry

import bayesfatigue as bf
from bayesfatigue.bayes.builders import PriorBuilder
from bayesfatigue.bayes.priors import Priors
from bayesfatigue.data.writing import csv_text
from evidence.groups import batches, true_strength, ungrouped

FACTORS = {"B1": 0.8, "B2": 1.0, "B3": 1.1}
TESTS = batches(list(FACTORS.values()), 12, np.random.default_rng(0))
QUICK = {"cycles": [5e5], "draws": 500, "replicates": 40}


@cache
def fitted(law):
    return bf.SNModel(TESTS, law).fit(**QUICK)


@pytest.mark.parametrize("law", ["auto", "linear", "limit"])
def test_each_group_and_contrast_is_recovered(law):
    result = fitted(law)
    assert result.converged
    for group, factor in FACTORS.items():
        row = entry(result, "design", method="posterior", group=group)
        assert row["quantile"] == pytest.approx(np.exp(true_strength(factor)), rel=0.05)
    contrast = entry(result, "contrasts", group="B1", against="B2")
    assert abs(contrast["ratio"]["mean"] - 0.8) < 3 * contrast["ratio"]["sd"]
    assert contrast["probability_stronger"] < 0.01
    design = result.design_curve().sel(method="posterior")
    assert design.sel(group="(new)") < design.sel(group="B2") - 20


def test_the_classical_methods_fit_each_group_alone_also_when_loaded(tmp_path):
    alone = bf.SNModel(ungrouped(TESTS.take(TESTS.group == "B2")), "linear")
    expected = alone.fit(methods=["lrcb"]).life(300).item()
    loaded = bf.load(fitted("auto").save(tmp_path / "result.nc"))
    assert loaded.life(300, group="B2").sel(method="lrcb").item() == pytest.approx(
        expected, rel=1e-4
    )
    assert loaded.life(300).values == pytest.approx(fitted("auto").life(300).values, nan_ok=True)
    assert np.isnan(loaded.life(300, group="(new)").sel(method="lrcb").item())


def test_the_questions_answer_each_other_for_a_group():
    result = fitted("limit")
    strength = result.design_curve(cycles=2e5, group="B1").sel(method="posterior").item()
    life = result.life(strength, group="B1").sel(method="posterior").item()
    share = (
        result.failure_probability(strength, 2e5, 0.9, group="B1").sel(method="posterior").item()
    )
    assert (life, share) == pytest.approx((2e5, 0.1), rel=0.01)
    with pytest.raises(bf.InputError, match="B1"):
        result.life(300, group="b1")


def test_the_effects_are_those_of_a_normal_population_less_their_mean():
    builder = PriorBuilder(Priors(), np.random.default_rng(0), 50_000)
    effects = builder.effects("effect", 0.2, list("abcd"), 0.05)[:, 0]
    assert np.cov(effects.T) == pytest.approx(0.2**2 * (np.eye(4) - 1 / 4), abs=8e-4)


def test_thin_groups_get_an_answer_that_says_what_it_rests_on(tmp_path):
    rows = ungrouped(TESTS).rows()[12:]
    rows = [row | {"lot": f"0{k // 12 + 7}"} for k, row in enumerate(rows)]
    rows += [{"stress": s, "cycles": 1e7, "runout": 1, "lot": "=A1"} for s in (220, 230)]
    rows += [
        {"stress": s, "cycles": n, "runout": 0, "lot": "two"} for s, n in ((300, 4e5), (350, 1e5))
    ]
    (tmp_path / "tests.csv").write_text(csv_text(rows))
    options = ["--by", "lot", "--cycles", "5e5", "--methods", "posterior,lrcb"]
    done = command("fit", tmp_path / "tests.csv", "-o", tmp_path / "out", *options)
    assert done.status == 0
    assert (
        "Only run-outs in the group '=A1'" in done.err and "failures in the group 'two'" in done.err
    )
    design = json.loads((tmp_path / "out/summary.json").read_text())["design"]
    answered = {row["group"] for row in design if row["method"] == "posterior" and row["strength"]}
    assert answered == {"07", "08", "=A1", "two", "(new)"}
    assert (
        not pd.read_csv(tmp_path / "out/design.csv", dtype=str)["group"].str.startswith("=").any()
    )


@pytest.mark.filterwarnings("ignore:Not converged")
def test_a_fixed_slope_holds_in_every_group(tmp_path):
    result = bf.SNModel(TESTS, slope=6).fit(methods=["posterior"], cycles=[2e5, 2e6], draws=100)
    curve = bf.load(result.save(tmp_path / "result.nc")).design_curve(0.8).sel(method="posterior")
    assert (curve.sel(cycles=2e5) / curve.sel(cycles=2e6)).values == pytest.approx(10 ** (1 / 6))


@pytest.mark.filterwarnings("ignore:Not converged")
def test_a_life_beyond_a_groups_own_tests_is_marked():
    tests = TESTS.take((TESTS.group != "B1") | (TESTS.cycles < 3e5))
    result = bf.SNModel(tests, "linear").fit(methods=["posterior"], cycles=[2e6], draws=100)
    for curve in (result.design_curve(), result.design_curve(0.8)):
        assert curve["extrapolated"].squeeze().values.tolist() == [True, False, False, False]
    with pytest.warns(UserWarning, match="beyond"):
        result.service_life(170, group="B1")
    usual = bf.SNModel(tests, "linear").fit(methods=["posterior"], draws=100).summary["design"]
    assert not any(row["extrapolated"] for row in usual)


def test_a_second_grouping_is_refused():
    tests = replace(TESTS, unused={"lab": np.resize(["a", "b"], len(TESTS))})
    with pytest.raises(bf.InputError, match="one grouping"):
        bf.SNModel(tests, by="lab")


def test_a_group_with_larger_defects_has_the_lower_marginal_curve():
    table = pd.read_csv(ALSI10MG)[["stress", "cycles", "defect_size"]]
    # The same law given the defect, and defects three times as large.
    porous = table.assign(defect_size=3 * table["defect_size"], cycles=table["cycles"] / 3)
    tests = bf.read_tests(pd.concat([table.assign(lot="dense"), porous.assign(lot="porous")]))
    result = bf.SNModel(tests, "linear", by="lot").fit(
        methods=["posterior"], cycles=[1e5], draws=300
    )
    assert entry(result, "contrasts")["ratio"]["q05"] > 1.1


@pytest.mark.parametrize(("factor", "warned"), [(1.2, True), (1.0, False)])
def test_pooling_is_warned_of_only_where_a_column_explains_the_residuals(factor, warned):
    tests = batches([1, factor], 12, np.random.default_rng(1))
    unused = {"supplier": tests.group, "no": np.arange(24).astype(str), "origin": tests.group}
    result = bf.SNModel(replace(ungrouped(tests), unused=unused)).fit(methods=["lrcb"])
    found = [warning for warning in result.warnings if "pooled" in warning]
    assert len(found) == warned and all('by="supplier"' in warning for warning in found)


def test_a_tick_or_an_orientation_is_a_grouping_too():
    tests = batches([1, 0.8], 12, np.random.default_rng(1))
    ticks = np.where(tests.group == tests.group[0], "x", "")
    unused = {"HIP": ticks, "crack orientation": tests.group, "country of origin": tests.group}
    result = bf.SNModel(replace(ungrouped(tests), unused=unused)).fit(methods=["lrcb"])
    assert all(any(f'by="{name}"' in text for text in result.warnings) for name in unused)
