"""Where the next specimen goes."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import CLEAN, command

import bayesfatigue as bf
from bayesfatigue.bayes.grid import grid_posterior
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.questions.next_test import staircase_outlook
from bayesfatigue.study.next_test import plan_next_test, planning_model

STAIRS = CLEAN.with_name("staircase.csv")


def advised(*arguments):
    done = command("next", *arguments, "--json")
    assert done.status == 0, done.err
    return json.loads(done.out)


def test_the_choice_and_its_gain_are_those_of_refitting_each_outcome():
    tests = bf.read_tests(STAIRS)
    now = grid_posterior(planning_model(tests, None))

    def expected(stress):
        """The variance of the quantile and the bound, after one more test."""
        chance, total = now.weights @ now.failure_probability(np.array([stress]))[:, 0], 0
        for runout, share in ((False, chance), (True, 1 - chance)):
            more = FatigueTests.of([*tests.stress, stress], np.nan, [*tests.runout, runout])
            grid = grid_posterior(planning_model(more, None))
            variance = np.cov(grid.log_quantile(0.9), aweights=grid.weights, ddof=0)
            total += share * np.array([variance, grid.bound(0.9, 0.9)])
        return total

    found = advised(STAIRS)
    variance, bound = expected(found["stress"])
    assert all(variance < expected(found["stress"] * f)[0] for f in (0.94, 1.06, 1.15))
    gains = [row["gain"] for row in found["gains"]]
    assert gains[0] == pytest.approx(bound - now.bound(0.9, 0.9), abs=0.3)
    assert 0 < gains[0] < gains[1] < gains[2]


def test_the_advice_scales_with_the_stresses():
    tests = bf.read_tests(STAIRS)
    once, tenfold = (
        staircase_outlook(grid_posterior(planning_model(one, None)), 0.9)
        for one in (tests, replace(tests, stress=10 * tests.stress))
    )
    assert tenfold.stresses[tenfold.choice] == 10 * once.stresses[once.choice]


def test_a_start_from_a_guess_or_from_unmixed_outcomes(tmp_path):
    (empty := tmp_path / "empty.csv").write_text("stress,result\n")
    assert advised(empty, "--guess", 300) == advised("--guess", 300)
    assert 270 < advised("--guess", 300)["stress"] <= 300
    assert "--guess" in command("next", empty).err
    for runout, low, high in ((True, 320, 400), (False, 220, 295)):
        found = plan_next_test(FatigueTests.of([300, 310], np.nan, runout), {})
        assert low < found.stress < high
        assert found.design_strength is None


@pytest.mark.parametrize("option", [("--guess", 0), ("--cycles", -1), ("--guess", 3e8)])
def test_bad_options_are_refused(option):
    done = command("next", STAIRS, *option)
    assert (done.status, option[0] in done.err) == (2, True)


def test_a_curve_is_tested_near_the_life_in_question():
    result = bf.SNModel(CLEAN, "linear").fit(methods=["posterior"], draws=400)
    short, long = (result.next_test(cycles) for cycles in (1e5, 5e6))
    assert long.stress < short.stress
    assert long.design_strength == pytest.approx(result.design_curve(cycles=5e6).item())
    assert 0 < long.gains[0]["gain"] < long.gains[2]["gain"]
    assert advised(CLEAN, "--cycles", 5e6)["law"] == "flexible"


@pytest.mark.parametrize("strength", [200, 700])
def test_a_poor_guess_is_left_behind_in_steps_that_do_not_shrink(strength):
    stresses = []
    while len({stress < strength for stress in stresses}) < 2:
        tests = FatigueTests.of(stresses, np.nan, np.array(stresses) < strength)
        stresses.append(plan_next_test(tests, {}, 400).stress)
    assert len(stresses) <= 8


def test_a_design_strength_from_two_tests_is_warned_of():
    found = plan_next_test(FatigueTests.of([400, 420], np.nan, [True, False]), {"cycles": 1e7}, 400)
    assert found.design_strength and any("rests mostly" in text for text in found.warnings)


def test_a_warning_of_pooling_names_an_option_that_the_command_has(tmp_path):
    table = bf.read_tests(CLEAN).to_dataframe()
    weak = table.assign(stress=0.7 * table["stress"], batch="B")
    pd.concat([table.assign(batch="A"), weak]).to_csv(file := tmp_path / "two.csv", index=False)
    assert "--by batch" in command("next", file).err
