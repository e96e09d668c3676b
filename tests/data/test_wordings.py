"""One series of tests in the words of different laboratories."""

import pytest

from bayesfatigue.data.loads import read_spectrum
from bayesfatigue.data.tests import read_tests
from bayesfatigue.errors import InputError

STRESS = [340, 320, 300, 280, 280, 260]
CYCLES = [84200, 151300, 412700, 1630400, 10**7, 10**7]
RUNOUT = [0, 0, 0, 0, 1, 1]
PLAIN = {"Sa [MPa]": STRESS, "N": CYCLES, "runout": RUNOUT}


def text(columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(";".join(map(str, row)) + "\n" for row in rows)


def outcomes(failure, runout):
    return [failure] * 4 + [runout] * 2


SAME = [
    {"Prüfspannung": STRESS, "Bruchlastspiele": CYCLES, "Probenbruch": outcomes("ja", "nein")},
    {"Biegespannungsamplitude": STRESS, "Lastspielanzahl": CYCLES, "B/D": outcomes("B", "D")},
    {"Horizont [MPa]": STRESS, "Revolutions": CYCLES, "Ereignis": outcomes("Bruch", "Durchl.")},
    {"Sig_a": [f"±{one}" for one in STRESS], "N": CYCLES, "Result": outcomes("F", "interrupted")},
    *({"S": STRESS, "N": [*CYCLES[:4], life, life]} for life in ("1e7 NF", "1e7 o.B.", "∞")),
    PLAIN | {"Revolutions per minute": [3000, 6000] * 3},
    PLAIN | {"Failure location": outcomes("gauge", "-"), "Crack seen": outcomes("yes", "no")},
    PLAIN | {"Photo taken": ["no"] + ["yes"] * 5, "Fractography": ["x"] + [""] * 5},
    PLAIN | {"Fa [kN]": [17, 16, 15, 14, 14, 13], "Fm [kN]": [0, 0.01, -0.01] * 2},
    PLAIN | {"Anrisslastspielzahl": [""] * 6, "Raumtemperatur": [21, 23] * 3},
]


@pytest.mark.parametrize("columns", SAME, ids=";".join)
def test_other_words_give_the_same_tests(saved, columns):
    tests = read_tests(saved(text(columns)), runout_at=1e7)
    assert [list(tests.stress), list(tests.cycles), list(tests.runout)] == [STRESS, CYCLES, RUNOUT]
    assert tests.warnings == ()


DOUBTFUL = {
    "Use in fit": ["TRUE", "FALSE"] + ["TRUE"] * 4,
    "Retest": [1, 0, 0, 0, 0, 0],
    "Gültiger Versuch": ["ja", "nein"] + ["ja"] * 4,
    "Beanspruchung": ["schwellend", "wechselnd"] * 3,
    "Load type": ["tension-tension", "fully reversed"] * 3,
    "Offset [MPa]": [0, 150] * 3,
    "Fm [kN]": [0, 12.5] * 3,
    "Unterkraft [kN]": [1.5, -15] * 3,
    "Medium": ["Luft", "NaCl"] * 3,
    "Prüftemperatur": [20, 300] * 3,
    "Result": outcomes("failed", "run-out (3x)"),
    "Ergebnis": outcomes("Bruch", "2 Durchläufer"),
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_column_that_could_change_the_answer_is_named(saved, name):
    (warning,) = read_tests(saved(text(PLAIN | {name: DOUBTFUL[name]}))).warnings
    assert repr(name) in warning


def test_a_prestress_is_a_mean(saved):
    tests = read_tests(saved(text(PLAIN | {"Vorspannung [MPa]": STRESS})))
    assert tests.load_ratio == 0


def test_an_abbreviated_count(saved):
    assert len(read_tests(saved(text(PLAIN | {"Anz. Proben": outcomes(1, 3)})))) == 10


def test_cycles_to_a_crack_are_lives_for_want_of_others(saved):
    tests = read_tests(saved(text({"S": STRESS, "Anrisslastspielzahl": CYCLES, "DL": RUNOUT})))
    assert list(tests.cycles) == CYCLES


def test_a_range_has_no_sign(saved):
    with pytest.raises(InputError, match="not a number"):
        read_tests(saved(text({"Stress range": [f"±{one}" for one in STRESS], "N": CYCLES})))


@pytest.mark.parametrize("name", ["Cycles", "Zyklus"])
def test_a_log_that_starts_late(saved, name):
    with pytest.raises(InputError, match="record of one test"):
        read_tests(saved(text({name: range(20000, 90000, 5000), "Max stress": [200] * 14})))


def test_words_of_a_spectrum(saved):
    blocks = {"Amplitude": [200, 100], "Cycles": [10, 300]}
    assert not read_spectrum(saved(text(blocks | {"Allowable cycles": [6e4, 2e6]}))).warnings
    assert "'Passes'" in read_spectrum(saved(text(blocks | {"Passes": [2, 5]}))).warnings[0]
    totals = read_spectrum(saved(text({"Amplitude": [200, 100], "N aufsummiert": [10, 310]})))
    assert list(totals.cycles) == [10, 300]


def test_a_load_ratio_in_the_title_is_never_passed_over(saved):
    file = saved("Load ratio: R = 0.1\n" + text(PLAIN))
    assert any("says R = 0.1" in note for note in read_tests(file).notes)
    assert "given as -1" in read_tests(file, load_ratio=-1).warnings[0]
    assert not read_tests(file, load_ratio=0.1).warnings


@pytest.mark.parametrize("lives", [{}, {"N": CYCLES}])
def test_a_cross_beside_circles_is_a_failure(saved, lives):
    tests = read_tests(saved(text({"Sa [MPa]": STRESS, **lives, "Result": outcomes("x", "o")})))
    assert tests.runout.tolist() == RUNOUT and not tests.warnings
    assert "In column 'Result', 'x' marks a failure." in tests.notes
