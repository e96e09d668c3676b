"""Failures that share a life must not collapse the default law onto them."""

import numpy as np
import pytest
from support import entry, line_tests

import bayesfatigue as bf
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.laws import law_named
from bayesfatigue.sn.ties import untied

COUNTS = [12, 7, 31, 4, 22, 15, 9, 18]
STRESS = np.repeat([400.0, 400, 360, 360, 320, 320, 290, 290], COUNTS)
LIVES = np.repeat([52e3, 81e3, 140e3, 230e3, 510e3, 880e3, 2.1e6, 3.3e6], COUNTS)
SCATTERED = LIVES * np.exp(0.2 * np.random.default_rng(0).standard_normal(len(LIVES)))
FLEXIBLE = law_named("flexible")


def fit(cycles):
    model = bf.SNModel(FatigueTests.of(STRESS, cycles), "flexible")
    return model.fit(1, methods=["posterior"], cycles=[3e5], chains=2)


def gradients(result):
    return result.tree["sample_stats"]["n_steps"].mean().item()


def strength(result):
    return entry(result, "design", method="posterior")["strength"]


@pytest.fixture(scope="module")
def exact():
    return fit(SCATTERED)


def test_tied_tests_take_no_more_gradients_and_keep_their_scatter(exact):
    tied = fit(LIVES)
    assert tied.converged and gradients(tied) < 3 * gradients(exact)
    assert 0.2 < entry(tied, "parameters", name="life_scatter")["posterior"]["q50"] < 0.35
    assert any("as rounded" in text for text in tied.summary["notes"])
    np.testing.assert_array_equal(tied.tree["observed_data"]["cycles"], LIVES)


def test_lives_rounded_to_a_coarse_grid_give_nearly_the_same_design(exact):
    rounded = fit(np.exp(0.4 * np.round(np.log(SCATTERED) / 0.4)))
    assert 0.98 < strength(rounded) / strength(exact) < 1.002


def test_single_lives_pairs_and_runouts_stay_as_they_are():
    line = line_tests()
    stress, cycles = (
        np.r_[line.stress, 400, [200] * 5],
        np.r_[line.cycles, line.cycles[0], [1e7] * 5],
    )
    tests = FatigueTests.of(stress, cycles, stress == 200)
    assert untied(tests, FLEXIBLE) is tests


def test_spreading_keeps_each_mean_and_ignores_the_order_of_the_rows():
    tests = FatigueTests.of(STRESS, LIVES)
    spread = untied(tests, FLEXIBLE).cycles
    assert len(set(spread)) == len(LIVES)
    assert np.log(spread[:12]).mean() == pytest.approx(np.log(52e3))
    backwards = untied(tests.take(np.arange(len(tests))[::-1]), FLEXIBLE).cycles
    np.testing.assert_allclose(np.sort(backwards), np.sort(spread))


def test_different_defects_do_not_hide_a_tie_and_get_no_trend():
    sizes = np.linspace(40, 90, len(LIVES))
    spread = untied(FatigueTests.of(STRESS, LIVES, defect_size=sizes), FLEXIBLE).cycles
    assert len(set(spread)) == len(LIVES)
    assert abs(np.corrcoef(sizes[19:50], np.log(spread[19:50]))[0, 1]) < 0.2
