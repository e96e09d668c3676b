"""The credit for a lower mean stress is continuous, monotone and bounded, and it is uncertain."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from service_support import EXAMPLE, SHORT, blocks, three_ratios
from support import outside

import bayesfatigue as bf

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@cache
def few_draws():
    return bf.SNModel(EXAMPLE / "tests.csv").fit(**SHORT)


def lives(result, amplitude, mean):
    loads = blocks(amplitude, 1, **{"mean [MPa]": mean})
    found = result.service_life(spectrum=loads, damage_sum=1)
    return np.array([found.design, found.median])


def ratio_of(mean, amplitude):
    return (mean - amplitude) / (mean + amplitude)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(100, 600), st.floats(-4, 4), st.floats(0, 2))
@example(600, -590 / 600, 20 / 600)
@example(300, -0.999, 0.001)
@example(300, 0.001, 0.002)
def test_lowering_the_mean_never_shortens_a_life(amplitude, relative_mean, step):
    higher, lower = (amplitude * (relative_mean - down) for down in (0, step))
    result = few_draws()
    assert (lives(result, amplitude, lower) >= 0.999999 * lives(result, amplitude, higher)).all()


def test_the_credit_has_no_jump_and_ends_where_the_cycle_leaves_tension():
    at = {mean: lives(three_ratios(), 300, mean) for mean in (0, -299, -301, -3000)}
    assert at[-299] == pytest.approx(at[-301], rel=0.02)
    assert at[-301] == pytest.approx(at[-3000])
    assert (at[0] < at[-3000]).all() and (at[-3000] < 100 * at[0]).all()


def test_a_question_and_a_spectrum_follow_the_same_rule():
    for mean in (150, -100, -250, -900):
        asked = three_ratios().life(300, load_ratio=ratio_of(mean, 300)).sel(method="posterior")
        assert lives(three_ratios(), 300, mean)[0] == pytest.approx(asked.item(), rel=0.03)


def test_the_uncertainty_grows_below_the_tested_ratios():
    spread = [
        np.log(three_ratios().strength(1e6, load_ratio=ratio)).std().item()
        for ratio in (-1, -2, -5, -50)
    ]
    assert spread == sorted(spread) and spread[-1] > 3 * spread[0]


def test_a_weld_earns_no_credit_below_its_tested_ratios():
    tests = bf.read_tests(EXAMPLE / "tests.csv")
    tests = tests.take(tests.ratio > 0)
    weld, metal = (bf.SNModel(tests, "linear", material=m).fit(**SHORT) for m in ("weld", "metal"))
    lowest = tests.ratio.min()

    def credit(result):
        lower, tested = (result.design_curve(0.5, 0.5, load_ratio=r).item() for r in (-1, lowest))
        return lower / tested

    assert credit(weld) == pytest.approx(1.0) and credit(metal) > 1.2


def test_real_tests_with_compressive_means_are_predicted_from_the_others():
    table = pd.read_csv(outside("mean_stresses.csv"))
    amplitude, mean = (table[name] for name in table.columns[:2])
    result = bf.SNModel(table[mean >= -60]).fit(1, methods=["posterior"])
    left_out = (mean < -90) & (table["runout"] == 0)
    over = np.array(
        [
            [
                a / result.design_curve(level, level, n, load_ratio=ratio_of(m, a)).item()
                for level in (0.5, 0.9)
            ]
            for a, m, n in zip(
                amplitude[left_out], mean[left_out], table["cycles"][left_out], strict=True
            )
        ]
    )
    assert len(over) == 10 and np.sum(over[:, 1] < 1) <= 2
    assert over[:, 0].mean() == pytest.approx(1, abs=0.1)
