"""A number is what it is called, and an option that is given is used or refused."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from service_support import EXAMPLE
from support import MODELS, codes, entry, fitted, keys_of, line_tests, sharp_only

import bayesfatigue as bf
from bayesfatigue.sn.laws.linear import Linear

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUICK = {"methods": ["posterior"], "chains": 1, "draws": 300}
SHARP = {"shape": "optimal_bar", "diameter": 20, "root_radius": 0.21, "angle": 90}
PART = [{"name": "part", "geometry": SHARP | {"root_radius": 1.0}}]


def notch_model(keys):
    return bf.NotchModel(**{k: v for k, v in keys.items() if k != "kind" and v is not None})


@pytest.mark.parametrize("left_out", ["notched", "threshold"])
def test_half_of_the_parts_fail_at_the_median_strength(left_out):
    keys = keys_of("7075-t6-reversed", methods=["line"], predict=PART) | {left_out: None}
    result = notch_model(keys).fit(chains=2)
    for row in result.summary["predictions"]:
        failing = result.failure_probability(row["median"], source=row["source"]).item()
        assert failing == pytest.approx(0.5, abs=0.01)
        assert row["median_strength"]["q50"] == pytest.approx(row["median"], rel=0.02)


def test_a_joint_length_shows_the_biases_of_its_sources():
    row = entry(fitted("7075-t6-reversed"), "lengths", method="line", source="joint")
    assert any(abs(error["bias"]) > 0.01 for error in row["source_errors"].values())


def test_the_residuals_of_a_posterior_are_its_own_and_not_the_maximum_likelihood_s():
    wide = {"life_scatter": {"distribution": "lognormal", "median": 3.0, "log_sd": 0.01}}
    result = bf.SNModel(line_tests(scatter=0.3), "linear", priors=wide).fit(**QUICK)
    assert result.tree["fitted"]["residual"].std() < 0.2


def test_a_length_fixed_in_pymc_reaches_the_design_strength():
    pm, medians = pytest.importorskip("pymc"), []
    for length in (0.02, 0.4):
        model = notch_model(sharp_only(predict=PART))
        model.pymc_model = pm.do(model.pymc_model, {"length": length})
        (row,) = model.fit(chains=1, draws=300).summary["predictions"]
        assert row["median"] == pytest.approx(159 / row["kf"]["q50"], rel=0.04)
        medians.append(row["design_strength"])
    assert medians[1] > 1.3 * medians[0]


def test_a_notch_result_counts_run_outs_among_its_specimens():
    tests = bf.read_tests(EXAMPLE / "tests.csv", where={"load_ratio": -1})
    model = bf.NotchModel(
        plain={"file": tests}, threshold={"mean": 5, "sd": 0.3, "n": 4}, cycles=[1e6], law="linear"
    )
    counts = model.fit(chains=1, draws=200).tree["observed_data"]["n"].to_numpy()
    assert tests.runout.any() and counts[0] == len(tests)


@pytest.mark.parametrize("option", [{"where": {"batch": "A"}}, {"sheet": 2}, {"runout_at": 1e6}])
def test_a_reading_option_beside_tests_that_were_read_is_refused(option):
    with pytest.raises(bf.InputError, match="read already"):
        bf.NotchModel(
            plain={"file": line_tests(), **option},
            threshold={"mean": 5, "sd": 0.3, "n": 4},
            cycles=[1e6],
        )


def two_batches(names=("A", "B"), scatters=(0.3, 0.3)):
    a, b = (line_tests(seed, scatter) for seed, scatter in enumerate(scatters))
    return pd.DataFrame({
        "amplitude [MPa]": [*a.stress, *(0.7 * b.stress)],
        "cycles": np.round([*a.cycles, *b.cycles]),
        "batch": np.repeat(names, 12),
    })  # fmt: skip


def test_a_misspelt_grouping_is_refused_on_grouped_tests():
    with pytest.raises(bf.InputError, match="'bacth'"):
        bf.SNModel(bf.read_tests(two_batches(), by="batch"), by="bacth")


def test_a_group_may_be_called_population():
    one, other = (
        bf.SNModel(two_batches(("A", name)), "linear", by="batch")
        .fit(**QUICK)
        .design_curve(group=name)
        for name in ("B", "(population)")
    )
    assert other.values == pytest.approx(one.values, rel=0.03)


class Renamed(Linear):
    """The line, with another name for its scatter."""

    name = "renamed"

    def parameters(self, tests, anchors):
        *others, scatter = super().parameters(tests, anchors)
        return [*others, replace(scatter, name="noise")]

    def starts(self, tests, anchors):
        return [{}]

    def excess_quantile(self, p, *more):
        return super().excess_quantile({**p, "life_scatter": p["noise"]}, *more)

    def log_term(self, outcome, p, *more):
        return super().log_term(outcome, {**p, "life_scatter": p["noise"]}, *more)

    def simulate(self, p, *more):
        return super().simulate({**p, "life_scatter": p["noise"]}, *more)


def test_groups_keep_their_own_scatter_whatever_a_law_calls_it():
    result = bf.SNModel(two_batches(scatters=(0.1, 1.0)), Renamed(), by="batch").fit(**QUICK)
    width = np.log(result.design_curve(0.5, 0.5, 5e5) / result.design_curve(0.99, 0.5, 5e5))
    assert width.sel(group="B").item() > 2 * width.sel(group="A").item()


def test_a_prior_on_walker_s_exponent_leaves_the_default_law():
    model = bf.SNModel(EXAMPLE / "tests.csv", priors={"walker_exponent": 0.6})
    assert model.fit(**QUICK | {"draws": 100}).summary["law"] == "flexible"


def test_a_staircase_with_lives_has_a_curve_when_no_law_is_named():
    result = bf.SNModel(MODELS / "simulated-staircase/tests.csv").fit(**QUICK)
    assert np.isfinite(result.life(330).item())
    assert np.isfinite(result.to_pylife()[["k_1", "SD", "ND"]].to_numpy(float)).all()


def test_a_notch_study_says_how_far_a_tight_prior_moves_its_design_strength():
    tight = {"distribution": "lognormal", "median": 9.0, "log_sd": 0.001}
    result = notch_model(sharp_only(predict=PART, priors={"sharp_sd": tight})).fit(chains=2)
    usual = notch_model(sharp_only(predict=PART)).fit(chains=2)
    (row,), (default,) = (one.summary["predictions"] for one in (result, usual))
    shift = row["design_strength"] / default["design_strength"] - 1
    assert abs(shift) > 0.05 and row["prior_shift"] == pytest.approx(shift)
    assert "rests_on_prior" in codes(result, "warning") and "rests_on_prior" not in codes(usual)
