"""`bayesfatigue check`, and the CSV that it and the other commands write."""

import csv
import io
import re
import subprocess
import sys

import numpy as np
import pytest

from bayesfatigue.data.paths import read_path
from bayesfatigue.data.specimens import read_tests
from bayesfatigue.data.writing import csv_text, unguarded


def test_the_table_goes_to_stdout_and_the_assumptions_to_stderr(check, inputs):
    status, table, notes = check(inputs / "unmarked_runouts.csv")
    assert (status, table) == (0, (inputs / "clean.csv").read_text())
    assert "12 tests, 9 failed, 3 ran out" in notes
    assert "Warning: No run-outs are marked" in notes
    assert notes.endswith(
        "Mapping: --column 'stress=stress [MPa]' --column cycles=cycles --runout-at 10000000\n"
    )


def test_the_output_reads_back(check, inputs, saved):
    names = ["german_excel.csv", "kilocycles_ksi.csv", "load_ratio_name.csv", "compression.csv"]
    for file in (inputs / name for name in [*names, "staircase_no_lives.csv", "path_abaqus.rpt"]):
        read, flags = (read_path, ["--path"]) if "path" in file.name else (read_tests, [])
        table = check(file, *flags)[1]
        assert csv_text(read(saved(table)).rows()) == table == csv_text(read(file).rows())


@pytest.mark.parametrize(
    ("name", "column", "unit"), [("newtons.csv", "loads [N]", "N"), ("strain.csv", "1", "")]
)
def test_a_load_keeps_its_own_unit(check, inputs, saved, name, column, unit):
    status, table, notes = check(inputs / name, "--column", f"stress={column}")
    assert (status, read_tests(saved(table)).unit) == (0, unit)
    assert not re.search("MPa|psi|Warning", table + notes)


def test_groups_read_back(check, saved):
    table = check(saved("S,N,lot\n420,41200,007\n380,91200,007\n400,61200,=A\n"), "--by", "lot")[1]
    assert read_tests(saved(table), by="group").group.tolist() == ["007", "007", "=A"]


def test_a_counted_history_reads_back_as_a_spectrum(check, saved):
    status, table, notes = check(saved("-2\n1\n-3\n5\n-1\n3\n-4\n4\n-2\n"), "--history")
    assert (status, table.splitlines()[:2]) == (
        0,
        ["amplitude [MPa],mean [MPa],cycles", "4.5,0.5,1"],
    )
    assert "4 cycles in 4 blocks" in notes
    assert check(saved(table), "--spectrum")[:2] == (0, table)


def test_measure_ratio_and_names_read_back(check, saved):
    names = ["=1+1", "<b>", "'=A1", "-2", "@x", "#7", 'a,"b"', "Mean"]
    source = io.StringIO()
    rows = [(400 - at, 41200 + 999 * at, name, 1.125) for at, name in enumerate(names)]
    csv.writer(source).writerows([("Δσ", "N", "Probe", "√area"), *rows])
    file = saved(source.getvalue(), "source.csv")
    table = check(file, "--load-ratio", "-1")[1]
    assert read_tests(saved(table)).rows() == read_tests(file, load_ratio=-1).rows()
    written = [row["specimen"] for row in csv.DictReader(io.StringIO(table))]
    assert written == ["'=1+1", "<b>", "'=A1", "'-2", "'@x", "#7", 'a,"b"', "Mean"]


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("stress,cycles\n420,-1\n", [], "lab.csv, row 2, column 'cycles'"),
        ("stress,cycles\n420,41200\n", ["--column", "stress"], "ROLE=NAME"),
        ("stress,cycles\n420,41200\n", ["--path", "--stress", "range"], "do not apply"),
    ],
)
def test_bad_input_exits_2(check, saved, content, flags, message):
    status, table, error = check(saved(content), *flags)
    assert (status, table) == (2, "")
    assert message in error


def test_a_text_table_needs_no_heavy_library(inputs):
    command = [sys.executable, "-X", "importtime", "-m", "bayesfatigue", "check"]
    run = subprocess.run([*command, inputs / "german_excel.csv"], capture_output=True, check=True)
    imported = {line.split(b"|")[-1].strip() for line in run.stderr.splitlines()}
    assert b"numpy" in imported
    assert not imported & {b"pandas", b"scipy", b"openpyxl", b"charset_normalizer", b"pymc"}


def test_numbers_stay_numbers_and_text_stays_text():
    rows = [{"=a": -1.5, "b": np.int64(-2), "c": None}, {"=a": "\t=1", "b": np.nan, "d": "+x\r=y"}]
    assert list(csv.reader(io.StringIO(csv_text(rows)))) == [
        ["'=a", "b", "c", "d"],
        ["-1.5", "-2", "", ""],
        ["'\t=1", "", "", "'+x\n=y"],
    ]


@pytest.mark.parametrize("text", ["=1+1", "'=1", "''-1", "'plain", "plain"])
def test_the_guard_comes_off_again(text):
    assert unguarded(csv_text([{"name": text}]).split()[1]) == text
