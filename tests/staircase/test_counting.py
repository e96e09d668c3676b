"""Dixon-Mood and Hück against the worked series, and their own conditions."""

import numpy as np
import pytest

from bayesfatigue.classical.staircase import dixon_mood, hueck
from bayesfatigue.data.specimens import FatigueTests

STRESS = np.array([260.0, 280, 300, 280, 300, 280, 300, 280, 260, 280, 260, 280])
FAILED = np.array([0, 0, 1, 0, 1, 0, 1, 1, 0, 1, 0, 0], bool)
WORKED = FatigueTests.of(STRESS, np.nan, ~FAILED)


def test_the_worked_series():
    first, second = dixon_mood(WORKED), hueck(WORKED)
    assert (round(first.mean, 1), round(first.sd, 1)) == (282.0, 10.6)
    assert (round(second.mean, 2), round(second.sd, 2)) == (281.54, 11.71)
    assert "0.53 steps" in first.unmet[0]


def test_the_bound_uses_the_tabled_tolerance_factor():
    found = dixon_mood(WORKED)  # five failures, for which the tables give 2.742 at R90C90
    bound = found.quantile(0.9, 0.9)
    assert (found.mean - bound) / found.sd == pytest.approx(2.742, abs=1e-3)
    assert found.failure_probability(np.array([bound]), 0.9) == pytest.approx(0.1)


@pytest.mark.parametrize("method", [dixon_mood, hueck])
def test_steps_of_one_factor_are_counted_in_logs(method):
    geometric = FatigueTests.of(100 * 1.2 ** ((STRESS - 260) / 20), np.nan, ~FAILED)
    assert method(geometric).mean == pytest.approx(100 * 1.2 ** ((method(WORKED).mean - 260) / 20))


@pytest.mark.parametrize("method", [dixon_mood, hueck])
def test_uneven_steps_give_a_reason_and_no_number(method):
    found = method(FatigueTests.of(np.where(STRESS == 300, 330, STRESS), np.nan, ~FAILED))
    assert np.isnan([found.mean, found.quantile(0.9, 0.9)]).all()
    assert "evenly spaced" in found.unmet[0]


def test_only_hueck_needs_the_order():
    ordered = WORKED.take(np.argsort(STRESS))
    assert dixon_mood(ordered).mean == dixon_mood(WORKED).mean
    assert "rows do not go" in dixon_mood(ordered).unmet[0]
    assert np.isnan(hueck(ordered).mean)
