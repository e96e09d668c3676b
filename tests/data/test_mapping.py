"""A mapping can be stored, and stated again by the options that it prints."""

import json
import re
import shlex
from pathlib import Path

import pytest

from bayesfatigue.data.loads import read_history, read_spectrum
from bayesfatigue.data.mapping import ColumnMapping
from bayesfatigue.data.specimens import FatigueTests, read_tests
from bayesfatigue.hints import entered_by

INPUTS = Path(__file__).parent / "inputs"
GUESSED = {
    "censor_means_failure.csv": "",
    "unmarked_runouts.csv": "",
    "tables/force_beside_stress.csv": "",
    "path_code_aster.resu": "--path",
    "loads/multiplier.csv": "--spectrum",
    "loads/exceedances_by_mission.csv": "--spectrum",
    "loads/range_mean_matrix.csv": "--spectrum",
    "loads/bending_and_torsion.csv": "--spectrum",
    "loads/catman.asc": "--history",
}
EXACT = {
    "german_excel.csv": "",
    "kilocycles_ksi.csv": "",
    "compression.csv": "",
    "runouts_beside.csv": "",
    "quantity.csv": "",
    "path_comsol.csv": "--path",
    "path_coordinates.txt": "--path",
    "loads/from_to.csv": "--spectrum",
    "loads/range_classes.csv": "--spectrum",
    "loads/whole_and_half.csv": "--spectrum",
    "loads/decanewtons.csv": "--history",
}


@pytest.mark.parametrize(("name", "kind"), (GUESSED | EXACT).items())
def test_the_printed_mapping_gives_the_same_table_without_a_warning(check, name, kind):
    _, table, said = check(INPUTS / name, *kind.split())
    assert ("Warning" in said) == (name in GUESSED)
    options = shlex.split(said.rpartition("Mapping: ")[2])
    status, again, said = check(INPUTS / name, *kind.split(), *options)
    assert (status, again) == (0, table)
    assert "Warning" not in said


@pytest.mark.parametrize(("name", "kind"), GUESSED.items())
def test_each_guess_names_the_options_that_confirm_it(check, name, kind):
    _, table, said = check(INPUTS / name, *kind.split())
    options = " ".join(re.findall(r"To confirm this reading, give (.*)\.\n", said))
    status, again, said = check(INPUTS / name, *kind.split(), *shlex.split(options))
    assert (status, again) == (0, table)
    assert "Warning" not in said


def test_each_column_has_a_basis_and_the_mapping_is_plain_json(saved):
    file = saved("foo,kcycles,censor,Date\n60,41,1,\n50,91,1,\n40,1e4,0,2024-01-01\n41,1e4,0,\n")
    tests = read_tests(file, columns={"stress": "foo [ksi]"})
    mapping = ColumnMapping.from_dict(json.loads(json.dumps(tests.mapping.as_dict())))
    assert mapping == tests.mapping
    assert {one.name: (one.role, one.basis, one.scale.factor) for one in mapping.columns} == {
        "foo": ("stress", "stated", pytest.approx(6.894757)),
        "kcycles": ("cycles", "exact", 1000),
        "censor": ("failure", "guessed", 1),
        "Date": ("unused", "exact", 1),
    }
    assert read_tests(file, **mapping.arguments()).rows() == tests.rows()


@pytest.mark.parametrize(
    ("way", "options"),
    [
        ("command", "--column 'stress=Sa [MPa]' --column cycles=n --stress amplitude"),
        ("study", '`column = { stress = "Sa [MPa]", cycles = "n" }`, `stress = "amplitude"`'),
        ("python", '`columns={"stress": "Sa [MPa]", "cycles": "n"}`, `stress="amplitude"`'),
    ],
)
def test_options_are_spelt_for_the_way_in(saved, way, options):
    with entered_by(way):
        assert read_spectrum(saved("Sa,n\n200,10\n")).mapping.options() == options


def test_arrays_have_no_mapping():
    assert FatigueTests.of([300], [41200]).mapping is read_history([1, -1]).mapping is None


@pytest.mark.parametrize(
    ("header", "columns", "options"),
    [
        ("Stress [ksi],N", {"stress": "Stress [MPa]"}, {}),
        ("Stress x10 [MPa],N", {"stress": "1 [MPa]"}, {}),
        ("S,Cycles at 1e3", {"cycles": "2 [cycles]"}, {}),
        ("Weld stress range [MPa],N", {"stress": "1"}, {"stress": "range"}),
        ("S,N,Mean stress", {"unused": "Mean stress"}, {"stress": "amplitude"}),
        ("S,N,Kt", {"unused": "3"}, {}),
    ],
)
def test_what_is_stated_is_final(saved, header, columns, options):
    rows = [["420", "41200", "50"], ["310", "91200", "70"]]
    body = "".join(",".join(row[: header.count(",") + 1]) + "\n" for row in rows)
    tests = read_tests(saved(f"{header}\n{body}"), columns=columns, **options)
    assert (tests.stress.tolist(), tests.cycles.tolist()) == ([420, 310], [41200, 91200])
    assert (tests.load_ratio, tests.warnings) == (None, ())


@pytest.mark.parametrize(
    ("name", "code"),
    [("Weld stress range [MPa]", "measure_guessed"), ("Stress tsi", "unit_guessed")],
)
def test_naming_a_column_does_not_confirm_what_its_name_leaves_open(saved, warned, name, code):
    tests = read_tests(saved(f"{name},N\n420,41200\n"), columns={"stress": "1"})
    assert repr(name) in warned(tests)[code]
