"""Groups, load ratios, staircases without lives, and loads that are not stresses."""

import hashlib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from bayesfatigue.data.specimens import read_tests
from bayesfatigue.errors import InputError


def grouped(*names):
    rows = (f"{420 - 20 * at},{41200 * (at + 1)},{name},AB\n" for at, name in enumerate(names))
    return "S,N,Batch,Operator\n" + "".join(rows)


def test_groups_are_text_and_other_columns_are_kept(saved):
    path = saved(grouped("01", "1", "01", "1"))
    tests = read_tests(path, by="batch")
    assert (tests.group.tolist(), tests.grouped_by) == (["01", "1", "01", "1"], "Batch")
    assert {name: cells.tolist() for name, cells in tests.unused.items()} == {
        "Operator": ["AB"] * 4
    }
    pooled = read_tests(path)
    assert (list(pooled.unused), pooled.warnings) == (["Batch", "Operator"], ())


def test_groups_that_differ_in_case_or_spacing_are_one(saved):
    tests = read_tests(saved(grouped("As built", "asbuilt", "HIP", "hip")), by="Batch")
    assert tests.group.tolist() == ["As built", "As built", "HIP", "HIP"]
    assert "'hip' is 'HIP'" in tests.warnings[0]


def test_one_group_is_noted(saved):
    assert "only one group" in " ".join(read_tests(saved(grouped("A", "A")), by="Batch").notes)


@pytest.mark.parametrize(
    ("names", "by", "message"),
    [
        (("A", "A", "", "B"), "Batch", "row 4, column 'Batch': the group is missing"),
        (("A", "A", "(New)"), "Batch", "row 4.*not tested"),
        (("A", "B", "C"), "Batch", "a value of its own"),
        (("A", "A", "B"), "S", "another column"),
        (("A", "A", "B"), "Lot", "no such column"),
    ],
)
def test_groups_that_are_refused(saved, names, by, message):
    with pytest.raises(InputError, match=message):
        read_tests(saved(grouped(*names)), by=by)


def test_geometries_may_be_the_groups(saved):
    text = grouped("plain", "plain", "V", "V").replace("Batch", "Geometry")
    assert len(set(read_tests(saved(text), by="Geometry").group)) == 2


RATIO_NAMES = [
    "R", "R1", "R.1", "R-value1", "Spannungsverhältnis R", "R-Verhältnis", "R (Smin/Smax)",
    "R=Smin/Smax", "Rσ", "Stress ratio (min/max)", "Rapport de charge", "R [-]", "R-ratio",
]  # fmt: skip


@pytest.mark.parametrize(
    "text",
    [
        *(f"Sa;N;{name}\n90;41200;0,1\n310;91200;-1\n" for name in RATIO_NAMES),
        "Sa,N,Mean [MPa]\n90,41200,110\n310,91200,0\n",
        "amplitude,N,mean\n90,41200,110\n310,91200,0\n",
        "Δσ,N,Smax\n180,41200,200\n620,91200,310\n",
        "So;N;Su\n420;41200;42\n310;91200;-310\n",
        "max,min,cycles\n425,43,41200\n310,-310,91200\n",
    ],
)
def test_several_load_ratios(saved, text):
    tests = read_tests(saved(text))
    assert (tests.ratio.tolist(), tests.load_ratio) == ([0.1, -1], None)
    assert tests.stress[1] in (310, 620)


def test_ratios_from_rounded_stresses_are_one(saved):
    tests = read_tests(saved("Smax,Smin,N\n35,4,41200\n24,2,91200\n16,2,191200\n30,3,51200\n"))
    assert (tests.load_ratio, tests.warnings) == (0.1, ())
    assert np.isnan(tests.ratio).all()


def test_a_constant_mean_gives_each_test_its_ratio(saved):
    tests = read_tests(saved("Sa,Sm,N\n300,100,41200\n200,100,91200\n100,100,991200\n"))
    assert_allclose(tests.ratio, [-0.5, -1 / 3, 0], atol=0.04)
    assert "cannot be told apart" in tests.warnings[0]


def test_a_second_stress_that_contradicts_the_ratio_is_warned_of(saved):
    tests = read_tests(saved("Smax,Smin,R,N\n400,40,0.1,41200\n300,-300,0.1,91200\n"))
    assert "'Smin' does not fit the stated load ratio in row 3" in tests.warnings[0]


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
def test_a_staircase_without_lives(saved, inputs, delimiter):
    text = (inputs / "staircase_no_lives.csv").read_text().replace(",", delimiter)
    path = saved(f"Series 7 of 2024\n\n{text}")
    tests = read_tests(path)
    assert (len(tests), tests.failed.sum(), tests.warnings) == (15, 7, ())
    assert np.isnan(tests.cycles).all()
    assert_array_equal(read_tests(path, runout_at=1e7).cycles, np.where(tests.runout, 1e7, np.nan))


@pytest.mark.parametrize("at", [1, 2, 3])
def test_an_outcome_without_its_stress_is_refused(saved, at):
    rows = ["stress,result", "300,runout", "310,failure"]
    with pytest.raises(InputError, match=f"row {at + 1}, column 'stress'"):
        read_tests(saved("\n".join([*rows[:at], ",runout", *rows[at:]])))


def test_lives_under_an_unknown_name_are_no_staircase(saved):
    with pytest.raises(InputError, match="--column cycles=foo"):
        read_tests(saved("stress,foo,result\n420,41200,failure\n265,1e7,runout\n"))


@pytest.mark.parametrize(
    ("name", "cell", "unit", "value"),
    [
        ("Load [kN]", "2.5", "kN", 2.5),
        ("Force (N)", "21500", "N", 21500),
        ("Fa_kN", "2.5", "kN", 2.5),
        ("Moment [Nm]", "25", "N·m", 25),
        ("Strain amplitude (%)", "0.6", "%", 0.6),
        ("Strain amplitude", "0.6%", "%", 0.6),
        ("Strain range [µε]", "6000", "µm/m", 6000),
        ("Strain × 10^-3", "6", "", 0.006),
        ("Stress level [-]", "0.8", "", 0.8),
        ("Stress [N/mm²]", "420", "MPa", 420),
    ],
)
def test_units_travel(saved, name, cell, unit, value):
    tests = read_tests(saved(f"{name},cycles\n{cell},41200\n"), columns={"stress": name})
    assert (tests.unit, tests.stress[0], tests.warnings) == (unit, value, ())


def test_the_checksum_is_that_of_the_bytes(inputs):
    path = inputs / "clean.csv"
    assert read_tests(path).checksum == hashlib.sha256(path.read_bytes()).hexdigest()
    assert read_tests(pd.read_csv(path)).checksum is None
