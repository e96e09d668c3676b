"""What the tests cover: lives, defects, volumes, and combinations of conditions."""

from dataclasses import replace

import numpy as np
import pytest
from support import ALSI10MG, codes, line_tests

import bayesfatigue as bf
from bayesfatigue.data.specimens import FatigueTests

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUICK = {"methods": ["posterior"], "chains": 1, "draws": 300}


def with_runout(stress, cycles):
    tests = line_tests()
    return FatigueTests.of([*tests.stress, stress], [*tests.cycles, cycles], [0] * 12 + [1])


@pytest.mark.parametrize(
    ("runout", "life", "marked"),
    [((310, 500), 2000, True), ((50, 1e8), 1e8, True), ((180, 1e8), 1e8, False)],
)
def test_a_run_out_counts_only_where_it_could_have_failed(runout, life, marked):
    result = bf.SNModel(with_runout(*runout), "linear").fit(cycles=[life], **QUICK)
    assert result.summary["design"][0]["extrapolated"] == marked
    assert result.design_curve(cycles=0.999 * life)["extrapolated"].item() == marked


def test_a_defect_outside_the_measured_ones_is_marked():
    model = bf.SNModel(ALSI10MG, "linear")
    result, life = model.fit(**QUICK), np.median(model.tests.cycles)
    usual = np.nanmedian(model.tests.defect_size)
    marks = [
        result.design_curve(cycles=life, defect_size=size)["extrapolated"].item()
        for size in (usual / 50, usual, usual * 50)
    ]
    assert marks == [True, False, True]
    stated = bf.SNModel(ALSI10MG, "linear", defect_size=usual * 50).fit(cycles=[life], **QUICK)
    assert stated.summary["design"][0]["extrapolated"]


@pytest.mark.parametrize(("volume", "marked"), [(100, False), (1e6, True)])
def test_a_volume_far_from_the_tested_one_is_marked(volume, marked):
    tests = bf.read_tests(ALSI10MG)
    tests = replace(tests, volume=np.full(len(tests), 100.0))
    model = bf.SNModel(tests, "linear", component_volume=volume)
    (row,) = model.fit(cycles=[np.median(tests.cycles)], **QUICK).summary["design"]
    assert row["extrapolated"] == marked


def test_a_group_at_another_group_s_ratio_is_untested():
    a, b = line_tests(1), line_tests(2)
    tests = FatigueTests.of(
        [*a.stress, *(0.7 * b.stress)], [*a.cycles, *b.cycles], measure="amplitude",
        group=np.repeat(["A", "B"], 12), ratio=np.repeat([-1.0, 0.1], 12), grouped_by="batch",
    )  # fmt: skip
    result = bf.SNModel(tests, "linear").fit(cycles=[5e5], **QUICK)
    marks = {
        (group, ratio): result.design_curve(group=group, load_ratio=ratio)["extrapolated"].item()
        for group in "AB"
        for ratio in (-1, 0.1)
    }
    assert marks == {("A", -1): False, ("A", 0.1): True, ("B", -1): True, ("B", 0.1): False}
    assert "untested_combination" in codes(result)
