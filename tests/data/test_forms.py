"""Ordinary ways of writing a table, each of which must give the same four tests."""

import io

import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from bayesfatigue.data.specimens import read_tests
from bayesfatigue.errors import InputError

ROWS = [(420, 41200, 0), (342.5, 387000, 0), (310, 1460000, 0), (265, 10000000, 1)]
BODY = "".join(f"{stress},{cycles},{runout}\n" for stress, cycles, runout in ROWS)
CLEAN = "stress,cycles,runout\n" + BODY


def assert_same(tests):
    assert_allclose(list(zip(tests.stress, tests.cycles, tests.runout, strict=True)), ROWS)


def with_column(name, *cells):
    rows = (
        f"{stress},{life},{cell}\n" for (stress, life, _), cell in zip(ROWS, cells, strict=True)
    )
    return f"stress,cycles,{name}\n" + "".join(rows)


LAYOUTS = {
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "markdown": "|stress|cycles|runout|\n|---|---:|---|\n"
    + "".join(f"| {line.replace(',', ' | ')} |\n" for line in BODY.split()),
    "settings above": "Material,42CrMo4\nMax cycles,1e7\nStress ratio,-1\n\n" + CLEAN,
    "title like a header": "Stress amplitude, cycles to failure\n\n" + CLEAN,
    "title with numbers": "Series 7 of 2024\n" + CLEAN,
    "comment below the header": "stress,cycles,runout\n# stress in MPa, cycles as counted\n" + BODY,
    "starred name": "id,stress,cycles,runout\n" + "A," + BODY.replace("\n", "\n*B,", 3),
    "line break in a name": "id,stress,cycles,runout\nA," + BODY.replace("\n", '\n"B\nC",', 3),
    "whole lines in quotes": "".join(f'"{line}"\n' for line in CLEAN.split()),
    "header in a comment": "# stress cycles runout\n" + BODY.replace(",", " "),
    "units": "stress,cycles,runout\n[MPa],[-],[-]\n" + BODY,
    "units in a comment": "stress,cycles,runout\n# MPa,-,-\n" + BODY,
    "names on two lines": "Stress,Cycles to,Run-out\namplitude,failure,\n" + BODY,
    "name with a line break": '"Stress\n[MPa]",cycles,runout\n' + BODY,
    "notes below": CLEAN + "\nTested at 30 Hz, 20 °C\nOperator:,A. N.\n",
    "summary below": "id,stress,cycles,runout\n"
    + "".join(f"A,{line}\n" for line in BODY.split())
    + "Mean,334,2972050,\n",
    "numbered with signs": "#,stress,cycles,runout\n"
    + "".join(f"#{at},{line}\n" for at, line in enumerate(BODY.split())),
    "index beside the life": "N,S,Nf,RO\n"
    + "".join(f"{at},{line}\n" for at, line in enumerate(BODY.split(), 1)),
    "names with spaces": "Stress amplitude [MPa] Cycles to failure Run-out\n"
    + BODY.replace(",", " "),
    "decimal commas between spaces": "stress cycles runout\n"
    + BODY.replace(",", " ").replace(".", ","),
    "aligned with gaps": "stress  runout      cycles\n420                 41 200\n"
    "342.5              387 000\n310              1 460 000\n265     x       10 000 000\n",
    "words after spaces": "stress cycles\n420 41200\n342.5 387000\n310 1460000\n265 > 1e7\n",
    "units in cells": "S,N\n420 MPa,41.2k\n342.5 MPa,387k\n310 MPa,1.46M\n265 MPa,>10 Mio\n",
    "powers of ten": "S,N\n420,4.12×10⁴\n342.5,3.87 x 10^5\n310,1.46D+06\n265,>10^7\n",
    "words after the life": "S,N\n420,41200\n342.5,387000\n310,1460000\n265,1e7 (run-out)\n",
    "lakhs": 'S,N\n420,"41,200"\n342.5,"3,87,000"\n310,"14,60,000"\n265,">1,00,00,000"\n',
    "reversals": "S,2Nf\n420,82400\n342.5,774000\n310,2920000\n265,>2e7\n",
    "mark without a header": "stress,cycles\n420,41200\n342.5,387000\n310,1460000\n265,1e7,RO\n",
    "comments": with_column("Remarks", "", "failed at a pore", "", "run-out (stopped)"),
    "failure or suspension": with_column("State", "F", "F", "F", "S"),
    "true or false": with_column("failed", "T", "T", "T", "F"),
    "ticks and crosses": with_column("broken", "✓", "✓", "✓", "✗"),
    "negated": with_column("did_not_fail", 0, 0, 0, 1),
    "negated words": with_column("Result", "failure", "failure", "failure", "no failure"),
    "legend": with_column("Status (1 = failure)", 1, 1, 1, 0),
    "yes or no": with_column("Failure (yes/no)", "yes", "yes", "yes", "no"),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(saved, text):
    tests = read_tests(saved(text))
    assert_same(tests)
    assert not tests.warnings


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        *((name, "amplitude") for name in ("σa", "σ_a [MPa]", "Δσ/2", "StressAmplitude", "τa")),
        *((name, "range") for name in ("Δσ", "∆S (N/mm2)", "2σa", "Schwingbreite", "S_r", "dS")),
        *((name, "maximum") for name in ("σmax", "Max. stress", "Oberspannung", "S_max_MPa")),
        *((name, None) for name in ("Spannung in MPa", "S", "Nominal stress", "Stress / MPa")),
    ],
)
def test_the_measure_comes_from_the_header(saved, name, measure):
    tests = read_tests(saved(f"{name},cycles,runout\n{BODY}"))
    assert_same(tests)
    assert (tests.measure, tests.warnings) == (measure, ())


@pytest.mark.parametrize(
    "name",
    ["N x 10^3", "N (×10³)", "N × 10⁻³", "N/1000", "Life (1000s)", "cycles (1e3)", "kCycles"],
)
def test_scaled_lives(saved, name):
    assert_same(read_tests(saved(f"S,{name}\n420,41.2\n342.5,387\n310,1460\n265,>10000\n")))


def test_a_limit_in_the_header_is_no_scale(saved):
    assert_same(read_tests(saved(f"stress,Cycles (run-out at 10^7),runout\n{BODY}")))


@pytest.mark.parametrize(
    ("name", "cell", "expected"),
    [
        ("√area [µm]", 50, 50),
        ("sqrt(area) (mm)", 0.05, 50),
        ("area^0.5", 50, 50),
        ("Defect area [μm²]", 2500, 50),
        ("Defektfläche [mm2]", 0.0025, 50),
        ("Pore diameter (um)", 100, 88.6227),
    ],
)
def test_defect_sizes(saved, name, cell, expected):
    tests = read_tests(saved(with_column(name, cell, "", "n/a", cell)))
    assert_allclose(tests.defect_size, [expected, float("nan"), float("nan"), expected], rtol=1e-6)


def test_the_specimens_own_diameter_is_no_defect(saved):
    assert (
        "defect_size" not in read_tests(saved(with_column("Diameter [mm]", 6, 6, 6, 6))).rows()[0]
    )


@pytest.mark.parametrize(
    ("encoding", "name", "specimen"),
    [
        ("cp850", "Schwingbreite", "Prüfling"),
        ("mac_roman", "Schwingbreite", "Prüfling"),
        ("cp1253", "Δσ", "A"),
    ],
)
def test_code_pages(saved, encoding, name, specimen):
    text = with_column("specimen", *[specimen] * 4).replace("stress", name)
    tests = read_tests(saved(text.encode(encoding)))
    assert (tests.measure, tests.specimen[0]) == ("range", specimen)


@pytest.mark.parametrize(
    ("text", "stress", "cycles"),
    [
        ("S;N\n420;1.234\n300;2.345.678\n", [420, 300], [1234, 2345678]),
        ("S;N\n420,5;1.234\n300;56000\n", [420.5, 300], [1234, 56000]),
        ("S;kcycles\n420;1.234\n300;56.5\n", [420, 300], [1234, 56500]),
        ("S;N\n1.050;1234\n950;56001\n", [1050, 950], [1234, 56001]),
        ("S\tlog N\n420.125\t4.000\n300.125\t5.000\n", [420.125, 300.125], [1e4, 1e5]),
    ],
)
def test_three_digits_after_a_mark_are_settled_by_the_rest(saved, text, stress, cycles):
    tests = read_tests(saved(text))
    assert (tests.stress.tolist(), tests.cycles.tolist()) == (stress, cycles)


def test_options_name_columns_and_their_units(saved):
    path = saved("Run 4\nfoo,bar,baz\n420,41.2,1\n342.5,387,1\n310,1460,1\n265,10000,0\n")
    assert_same(
        read_tests(path, columns={"stress": "FOO", "cycles": "bar [kcycles]", "failure": "3"})
    )
    assert_same(read_tests(saved(BODY), columns={"stress": "1", "cycles": "2", "runout": "3"}))


def test_the_stress_option_chooses_among_columns(saved):
    path = saved("Smax,Sa,N\n400,180,41200\n300,135,387000\n")
    assert read_tests(path).stress.tolist() == [180, 135]
    tests = read_tests(path, stress="maximum")
    assert (tests.stress.tolist(), tests.measure, tests.load_ratio) == ([400, 300], "maximum", 0.1)


def test_selection_compares_numbers_as_numbers(saved):
    path = saved("R;S;N\n0,10;420;41200\n-1;400;51200\n0,1;300;387000\n")
    tests = read_tests(path, where={"r": 0.1})
    assert (tests.stress.tolist(), tests.load_ratio) == ([420, 300], 0.1)


def test_one_of_several_tables(saved):
    path = saved("Δσ,N\n800,1234\n700,5678\n\n" + CLEAN)
    assert_same(read_tests(path, where={"table": 2}))


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    assert_same(read_tests("-"))


def test_a_frame_from_pylife():
    from pylife.materialdata import woehler

    frame = pd.DataFrame([row[:2] for row in ROWS], columns=["load", "cycles"])
    assert_same(read_tests(woehler.determine_fractures(frame, 1e7)))


def test_a_frame_keeps_its_index_gaps_and_decimals():
    frame = pd.DataFrame(ROWS, columns=["stress", "cycles", "runout"])
    frame = frame.assign(specimen=list("abcd"), defect_size=[1.234, None, 1234, pd.NA])
    tests = read_tests(frame.set_index("specimen"))
    assert_same(tests)
    assert_allclose(tests.defect_size, [1.234, float("nan"), 1234, float("nan")])
    pd.testing.assert_frame_equal(
        read_tests(tests.to_dataframe()).to_dataframe(), tests.to_dataframe()
    )


def test_sheets(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "lab.xlsx"
    book.active.append(["Cover page"])
    page = book.create_sheet("Steel")
    for row in [("stress", "cycles"), *(row[:2] for row in ROWS)]:
        page.append(row)
    page["B5"].number_format = '">"0'
    book.save(path)
    assert_same(read_tests(path))
    assert not read_tests(path).warnings
    book.copy_worksheet(page)["A2"] = 999
    book.save(path)
    assert_same(read_tests(path, sheet="steel"))
    assert read_tests(path, sheet=3).stress[0] == 999
    for sheet in (None, "Iron"):
        with pytest.raises(InputError, match=r"(?=.*--sheet)(?=.*'Steel Copy')"):
            read_tests(path, sheet=sheet)
