"""Several load ratios in one fit, and mean stresses in service."""

import numpy as np
import pandas as pd
import pytest
from service_support import EXAMPLE, KNEE, SHORT, blocks, knee_fit, three_ratios
from support import ROOT, codes

import bayesfatigue as bf
from bayesfatigue.sn.conditions import LoadRatio

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def fit(tests, **reading):
    return bf.SNModel(bf.read_tests(tests, **reading), "linear").fit(**SHORT)


def said(found, words):
    return any(words in text for text in found.warnings)


@pytest.mark.parametrize(("exponent", "expected"), [(0.5, 367.423), (0.65, 345.743)])
@pytest.mark.parametrize(("measure", "stress"), [("amplitude", 300), ("maximum", 450)])
def test_walkers_worked_values(exponent, expected, measure, stress):
    walker = LoadRatio(-1.0, measure, -1.0, 0.5)
    found = stress * np.exp(walker.shift(exponent, walker.coordinates(-150 / 450)))
    assert found == pytest.approx(expected, abs=5e-4)


def test_a_mean_stress_in_service_follows_the_worked_value():
    tests = bf.read_tests(KNEE, stress="amplitude", load_ratio=-1)
    result = bf.SNModel(tests, "linear", priors={"walker_exponent": 0.65}).fit(**SHORT)
    found = result.service_life(spectrum=blocks(300, 1, mean=150), damage_sum=1)
    assert found.design == pytest.approx(result.life(345.743).item(), rel=1e-4)


def test_the_simulated_truth_is_recovered():
    result = three_ratios()
    exponent = result.summary["mean_stress"]["walker_exponent"]
    assert exponent["q05"] < 0.65 < exponent["q95"] < exponent["q05"] + 0.1
    assert result.warnings == []
    median = result.design_curve(0.5, 0.5, 1e6, load_ratio=-0.3).item()
    assert median == pytest.approx(250 * 0.65**0.35, rel=0.03)


def test_every_way_to_state_the_cycle_gives_one_life():
    result = three_ratios()
    expected = result.life(200, load_ratio=0).item()
    maxima = pd.DataFrame({"maximum": [400], "cycles": 1})
    for loads in (
        {"stress": 200, "load_ratio": 0},
        {"spectrum": blocks(200, 1, mean=200)},
        {"spectrum": blocks(100, 1, mean=100), "scale": 2},
        {"spectrum": blocks(200, 1), "load_ratio": 0},
        {"spectrum": maxima, "load_ratio": 0},
        {
            "spectrum": pd.DataFrame({"stress": [400], "cycles": 1}),
            "stress": "range",
            "load_ratio": 0,
        },
        {"history": [0, 400, 0]},
    ):
        assert result.service_life(**loads, damage_sum=1).design == pytest.approx(expected), loads


@pytest.mark.parametrize(("measure", "factor"), [("range", 2), ("maximum", 2 / 0.9)])
def test_the_tests_own_measure_does_not_matter(measure, factor):
    table, spectrum = (
        pd.read_csv(KNEE).set_axis(["stress", "cycles", "runout"], axis=1),
        blocks([250, 200], [1, 10], mean=[0, 150]),
    )
    plain = fit(table, stress="amplitude", load_ratio=0.1)
    other = fit(table.assign(stress=table["stress"] * factor), stress=measure, load_ratio=0.1)
    scaled = other.service_life(spectrum=spectrum).median
    assert scaled == pytest.approx(plain.service_life(spectrum=spectrum).median, rel=0.05)
    amplitudes = other.service_life(spectrum=blocks(230, 1), damage_sum=1)
    assert amplitudes.design == pytest.approx(other.life(230 * factor).item())


def test_a_spectrum_without_means_is_at_the_design_ratio_and_says_so():
    result = three_ratios()
    for spectrum in (blocks(180, 1), pd.DataFrame({"maximum": [400], "cycles": 1})):
        found = result.service_life(spectrum=spectrum, damage_sum=1)
        assert found.design == pytest.approx(result.life(180, load_ratio=0.1).item())
        assert "at load ratio 0.1 (the fit's design ratio" in found.answer()[1]


def test_an_untested_ratio_is_said_to_be_so():
    assert "untested_ratio" in codes(three_ratios().service_life(100, load_ratio=0.8))
    assert "untested_ratio" not in codes(three_ratios().service_life(200, load_ratio=0))
    found = knee_fit("linear").service_life(spectrum=blocks(200, 1, mean=200))
    assert said(found, "rests on the prior of Walker's exponent")
    with pytest.warns(UserWarning, match="rests on the prior"):
        assert knee_fit("linear").life(200, load_ratio=0).item() == pytest.approx(
            found.summary["damage_sum"]["design_at_one"]
        )


def test_lives_that_walker_does_not_describe_are_warned_of():
    table = pd.read_csv(EXAMPLE / "tests.csv")
    table.loc[table["load_ratio"] == 0.1, "cycles"] //= 8
    assert said(fit(table), "Walker's rule does not describe these tests")


def test_two_ratios_are_never_pooled():
    result = fit(ROOT / "tests/data/inputs/load_ratio_name.csv")
    assert result.summary["mean_stress"]["tested_ratios"] == [-1, 0.1]
    assert [row["load_ratio"] for row in result.summary["design"]] == [-1, 0.1]
    with pytest.raises(bf.InputError, match="load_ratio: missing"):
        result.service_life(spectrum=blocks(200, 1))
    with_mean = result.service_life(spectrum=blocks(180, 1, mean=220), damage_sum=1)
    assert with_mean.design == pytest.approx(result.life(400, load_ratio=0.1).item())


def test_tests_in_pure_compression_answer_for_tension_with_a_warning():
    compressed = fit(KNEE, stress="amplitude", load_ratio=10)
    reversed_ = compressed.service_life(spectrum=blocks(225, 1, mean=0), damage_sum=1)
    assert "untested_ratio" in codes(reversed_) and reversed_.design < compressed.life(225).item()
    own = compressed.service_life(spectrum=blocks(225, 1, mean=-275), damage_sum=1)
    assert own.design == pytest.approx(compressed.life(225).item())
    assert not said(own, "compression")


def test_means_on_a_fit_of_unknown_ratio_are_never_quiet():
    result = fit(KNEE)
    assert said(result.service_life(history=[0, 450, 0]), "load ratio of the tests is unknown")
    with pytest.raises(bf.InputError, match="load ratio of the tests is unknown"):
        result.service_life(230, load_ratio=0)
