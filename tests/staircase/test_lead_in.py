"""The tests that only lead in to a staircase are not counted."""

import numpy as np
import pytest
from support import entry

import bayesfatigue as bf
from bayesfatigue.classical.staircase import dixon_mood, hueck
from bayesfatigue.data.specimens import FatigueTests

CORE = "300o 320o 340x 320x 300o 320x 300o 320o 340x 320x 300o 320x"


def series(text):
    words = text.split()
    stress = np.array([float(word[:-1]) for word in words])
    return FatigueTests.of(stress, np.nan, np.array([word[-1] == "o" for word in words]))


def test_a_result_leaves_out_the_lead_in_and_says_so():
    result = bf.StaircaseModel(series(f"240o 260o 280o {CORE}")).fit(draws=200)
    found = entry(result, "estimates", method="hueck")
    assert (found["mean"], found["sd"]) == pytest.approx((4100 / 13, 10.0))
    assert any("lead-in: the first 3 tests" in text for text in result.summary["notes"])


@pytest.mark.parametrize("method", [dixon_mood, hueck])
@pytest.mark.parametrize(
    ("lead_in", "core"),
    [
        ("280o", CORE),
        ("150o 250o", CORE),
        ("400x 380x 360x", "340x 320x 300o 320o 340x 320o 340x 320x 300o 320o"),
    ],
)
def test_the_start_does_not_change_the_answer(method, lead_in, core):
    assert method(series(f"{lead_in} {core}")) == method(series(core))
    assert np.isfinite(method(series(core)).mean)


def test_a_level_counts_if_the_next_test_would_return_to_it():
    found = hueck(series("260o 280o 300o 320x 300x"))
    assert found.mean == pytest.approx(np.mean([280, 300, 320, 300, 280]))


def test_sorted_rows_have_no_lead_in():
    from bayesfatigue.classical.staircase import lead_in

    tests = series(f"240o 260o 280o {CORE}")
    assert lead_in(tests.take(np.argsort(tests.stress, kind="stable"))) == 0
