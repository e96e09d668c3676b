"""A slope that the user fixes is stated, and checked against the tests."""

import pytest
from support import codes, line_tests

import bayesfatigue as bf

QUICK = {"methods": ["posterior"], "chains": 2, "draws": 300}


@pytest.mark.parametrize("law", ["auto", "linear", "limit"])
def test_it_is_stated_and_the_tests_can_reject_it(law):
    right, wrong = (bf.SNModel(line_tests(), law, slope=k).fit(**QUICK) for k in (8, 3))
    assert wrong.summary["fixed_slope"] == 3 and "fixed" in " ".join(wrong.answer())
    assert "slope_rejected" in codes(wrong, "warning") and "slope_rejected" not in codes(right)


def test_a_slope_fixed_among_the_priors_is_treated_alike():
    result = bf.SNModel(line_tests(), priors={"slope": 3}).fit(**QUICK)
    assert result.summary["fixed_slope"] == 3 and "slope_rejected" in codes(result)


def test_the_material_still_gives_its_scatter():
    scatter = {
        material: bf.SNModel(line_tests(), slope=3, material=material).priors["life_scatter"]
        for material in (None, "weld")
    }
    assert scatter["weld"].distribution.log_sd < scatter[None].distribution.log_sd


def test_it_is_refused_where_it_is_not_basquin_s():
    with pytest.raises(bf.InputError, match="not Basquin's k"):
        bf.SNModel(line_tests(), "random_limit", slope=3)
