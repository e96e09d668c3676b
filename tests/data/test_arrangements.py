"""Tables that are not one row for each test, and further ways to mark a run-out."""

import pytest

from bayesfatigue.data.specimens import read_tests
from bayesfatigue.errors import InputError

TESTS = [(265, 1e7, 1), (265, 12e6, 1), (310, 912000, 0), (420, 41200, 0), (420, 63800, 0)]


def marked(failure, runout, name="Result", below=""):
    """The tests with a column of outcomes or, without a name, with a pattern for their lives."""
    cells = [(runout if out else failure).format(int(life)) for _, life, out in TESTS]
    rows = (
        f"{stress},{life:.0f},{cell}\n" if name else f"{stress},{cell}\n"
        for (stress, life, _), cell in zip(TESTS, cells, strict=True)
    )
    return f"stress,cycles{name and ','}{name}\n" + "".join(rows) + below


BESIDE = "420,41200,265,1e7\n420,63800,265,12e6\n310,912000,,\n"
ACROSS = "420,41200,63800\n310,912000,\n265,>1e7,>12e6\n"
# Each table, and the code of the one warning that it gives, if any.
TABLES = {
    "beside": ("Sa,Nf,Sa run-out,N run-out\n" + BESIDE, None),
    "beside, under a banner": ("Failures,,Run-outs,\nStress,Cycles,Stress,Cycles\n" + BESIDE, None),
    "beside, in German": ("Spannung,Lastspiele,Spannung DL,Lastspiele DL\n" + BESIDE, None),
    "lives beside": (
        "stress,cycles to failure,run-outs\n420,41200,\n420,63800,\n"
        "310,912000,\n265,,1e7\n265,,12e6\n",
        None,
    ),
    "stresses beside": (
        "N,S failure,S run-out\n41200,420,\n63800,420,\n912000,310,\n1e7,,265\n12e6,,265\n",
        None,
    ),
    "replicates": ("Stress,N1,N2\n" + ACROSS, "lives_across"),
    "specimens across": ("Stress [MPa],Specimen 1,Specimen 2\n" + ACROSS, "lives_across"),
    "one name across": ("Stress,Cycles,\n" + ACROSS, "lives_across"),
    "merged, then saved as text": (
        "S,N\n420,41200\n,63800\n310,912000\n265,>1e7\n,>12e6\n",
        "filled_down",
    ),
    "right": (marked("Exact", "Right", "Censoring"), None),
    "pass": (marked("fail", "pass"), None),
    "bestanden": (marked("nicht bestanden", "bestanden", "Bewertung"), None),
    "OK for lasting": (marked("NOK", "OK"), "sense_guessed"),
    "i.O. for breaking": (marked("i.O.", "n.i.O."), "sense_guessed"),
    "OK under any name": (marked("nok", "ok", "Sichtung"), "sense_guessed"),
    "OK under a harmless name": (marked("NOK", "OK", "Machine"), "sense_guessed"),
    "among the origins": (marked("surface", "run-out", "Origin"), None),
    "star": (marked("{}", "{}*", ""), "sign_guessed"),
    "brackets": (marked("{}", "({})", ""), "sign_guessed"),
    "brackets, explained": (marked("{}", "({})", "", "\n( ) = Durchläufer\n"), None),
    "validity": (
        marked("failure,yes", "run-out,yes", "Result,Valid", "380,900,failure,no\n"),
        "tests_invalid",
    ),
    "invalid without a life": (
        marked("failure", "run-out", below="380,,invalid\n"),
        "tests_invalid",
    ),
}


@pytest.mark.parametrize(("text", "warning"), TABLES.values(), ids=TABLES)
def test_each_gives_the_same_tests(saved, warned, text, warning):
    tests = read_tests(saved(text))
    assert sorted(zip(tests.stress, tests.cycles, tests.runout, strict=True)) == TESTS
    assert list(warned(tests)) == ([warning] if warning else [])


@pytest.mark.parametrize(
    "text",
    [
        "stress,failures,run-outs\n310,3,1\n300,1,2\n",
        "stress,tested,failed\n310,4,3\n300,3,1\n",
        "stress,result,Anzahl\n310,failure,3\n310,runout,1\n300,failure,1\n300,runout,2\n",
    ],
)
def test_a_tally_of_levels(saved, text):
    tests = read_tests(saved(text))
    assert tests.stress.tolist() == [310] * 4 + [300] * 3
    assert tests.runout.tolist() == [0, 0, 0, 1, 0, 1, 1]


def test_a_count_of_the_rows_repeats_nothing(saved):
    assert len(read_tests(saved("Count,S,N\n1,420,41200\n2,380,91200\n3,300,991200\n"))) == 3


def test_static_tests_before_sorted_lives_are_no_log(saved):
    rows = zip(
        (900, 880, 700, 620, 540, 450, 380), (1, 2, 153, 1877, 9354, 81277, 691032), strict=True
    )
    tests = read_tests(saved("S,N\n" + "".join(f"{stress},{life}\n" for stress, life in rows)))
    assert (len(tests), tests.warnings) == (7, ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (marked("{}", "{}*", "", "* failed in the grip\n"), "row 2.*not clear"),
        ("S,N\n420,41200*\n310,912000\n", "row 2.*not clear"),
        ("S,N,Result\n420,41200,OK\n380,91200,NOK\n310,912000,OK\n", "--column .runout=Result"),
        ("Sa,N,Sa run-out [ksi],N run-out\n" + BESIDE, "another unit"),
        ("S,N1,N2,runout\n420,41200,63800,0\n", "cannot hold for all"),
        ("S,N,quantity\n420,41200,1.5\n", "row 2, column 'quantity'"),
        ("stress,tested,failed\n310,2,3\n", "do not add up"),
        ("N,Smax\n" + "".join(f"{1000 * at},{300 - at}\n" for at in range(1, 9)), "one test"),
    ],
)
def test_refusals(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_tests(saved(text))
