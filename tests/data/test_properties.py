"""One table in random combinations of forms, and files with random damage.

BAYESFATIGUE_FUZZ_EXAMPLES sets the number of examples for a longer run.
"""

import contextlib
import csv
import io
import math
import os
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from bayesfatigue.data.loads import read_history, read_spectrum
from bayesfatigue.data.paths import read_path
from bayesfatigue.data.specimens import read_tests
from bayesfatigue.errors import InputError

EXAMPLES = int(os.environ.get("BAYESFATIGUE_FUZZ_EXAMPLES", 80))
seeded = settings(max_examples=EXAMPLES, derandomize=True, deadline=None, database=None)

INPUTS = Path(__file__).parent / "inputs"
STRESS, CYCLES, RUNOUT = np.loadtxt(INPUTS / "clean.csv", delimiter=",", skiprows=1).T
DEFECT = np.linspace(20.5, 185.5, len(STRESS))

STRESS_NAMES = {
    "stress": None, "Spannung": None, "load": None, "Stress amplitude": "amplitude",
    "σa": "amplitude", "Sa": "amplitude", "Spannungsamplitude": "amplitude", "Δσ": "range",
    "stress_range": "range", "Smax": "maximum", "Maximum stress": "maximum",
}  # fmt: skip
STRESS_UNITS = {
    "": 1,
    "MPa": 1,
    "N/mm²": 1,
    "Pa": 1e6,
    "GPa": 1e-3,
    "ksi": 0.1450377,
    "psi": 145.0377,
}
LIFE_NAMES = ["cycles", "N", "Nf", "Cycles to failure", "Life", "Schwingspielzahl", "Lastwechsel"]
LIVES = {"": CYCLES, "kcycles": CYCLES / 1e3, "millions": CYCLES / 1e6, "log": np.log10(CYCLES)}
DEFECTS = [
    ("√area", "µm", DEFECT),
    ("defect size", "mm", DEFECT / 1e3),
    ("Defect area", "µm²", DEFECT**2),
    ("Defect diameter", "µm", DEFECT * 2 / math.sqrt(math.pi)),
]
FLAGS = [  # the name, a failure's cell and a run-out's cell
    ("runout", "0", "1"), ("fracture", "True", "False"), ("failed", "1", "0"),
    ("Durchläufer", "FALSCH", "WAHR"), ("Bruch", "ja", "nein"), ("run-out", "FAUX", "VRAI"),
    ("Status", "failed", "run-out"), ("Ergebnis", "Bruch", "Durchläufer"), ("RO", "", "x"),
    ("runout", "", "✓"), ("Comment", "", "RunOut"), ("censor", "1", "0"), ("censor", "0", "1"),
]  # fmt: skip
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "lab"


def spell(value, point, group, scientific):
    text = f"{value:.7E}" if scientific else f"{value:,.7f}".rstrip("0").rstrip(".")
    return text.translate({ord("."): point, ord(","): group})


def random_columns(random, delimiter):
    """Columns of (name, unit, cells), and the stress measure that they state."""
    pick = random.choice
    point = pick(".,")
    groups = ["", "'", "\xa0", "\u202f", ".,".replace(point, "")] + [" "] * (delimiter != " ")
    group = pick(groups)

    def cells(values):
        if delimiter is None and pick([True, False]):
            return values.tolist()
        scientific = random.random() < 0.25
        return [spell(value, point, group, scientific) for value in values]

    stress_name, stress_unit, life_unit = (
        pick(list(STRESS_NAMES)),
        pick(list(STRESS_UNITS)),
        pick(list(LIVES)),
    )
    lives = cells(LIVES[life_unit])
    columns = [(stress_name, stress_unit, cells(STRESS * STRESS_UNITS[stress_unit]))]
    # A single space cannot show an empty cell.
    flag = pick([None, *(flag for flag in FLAGS if flag[1] or delimiter != " ")])
    if flag:
        columns.append((flag[0], "", [flag[1 + int(runout)] for runout in RUNOUT]))
    else:
        mark = pick([">", "> ", "≥"])
        lives = [f"{mark}{life}" if out else life for life, out in zip(lives, RUNOUT, strict=True)]
    defect_name, defect_unit, defects = pick(DEFECTS)
    columns += [(pick(LIFE_NAMES), life_unit, lives), (defect_name, defect_unit, cells(defects))]
    extras = [("Specimen", "", [f"P{at}" for at in range(12)]), ("Frequency", "Hz", ["30"] * 12)]
    extras += [("", "", [""] * 12)] * (delimiter != " ")
    columns += [extra for extra in extras if pick([True, False])]
    random.shuffle(columns)
    return columns, STRESS_NAMES[stress_name]


def random_rows(random, columns, delimiter):
    pick = random.choice
    case, brackets = pick([str, str.upper, str.lower]), pick(["[{}]", "({})"])
    names = [case(name) for name, _, _ in columns]
    units = [unit and brackets.format(unit) for _, unit, _ in columns]
    if delimiter != " " and pick([True, False]):
        header = [names, units]
    else:
        header = [[f"{name} {unit}".strip() for name, unit in zip(names, units, strict=True)]]
    body = [list(row) for row in zip(*(cells for _, _, cells in columns), strict=True)]
    if pick([True, False]):
        body.insert(random.randrange(len(body)), [])
    above = pick([[], [["Fatigue tests, series 7"], []], [["# rig 2"], ["Date", "2024-03-01"]]])
    below = pick([[], [[], ["Tested in air at 20 °C"]], [["# end"]]])
    return above + header + body + below


def as_workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def as_text(random, rows, delimiter):
    pick, text = random.choice, io.StringIO()
    ending = pick(["\n", "\r\n", "\r"])
    if delimiter == " ":
        gap = pick([" ", "   "])
        text.writelines(gap.join(row) + ending for row in rows)
    else:
        text.write(pick(["", f"sep={delimiter}{ending}"]))
        quoting = pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(
            rows
        )
    try:
        return text.getvalue().encode(pick(ENCODINGS))
    except UnicodeEncodeError:
        return text.getvalue().encode()


@seeded
@given(st.randoms(use_true_random=True))
def test_any_combination_of_forms_gives_the_same_tests(file, random):
    delimiter = random.choice([",", ";", "\t", " ", None])
    columns, measure = random_columns(random, delimiter)
    rows = random_rows(random, columns, delimiter)
    file.write_bytes(as_text(random, rows, delimiter) if delimiter else as_workbook(rows))
    tests = read_tests(file)
    # The table is written to seven digits.
    assert_allclose([tests.stress, tests.cycles, tests.defect_size], [STRESS, CYCLES, DEFECT], 1e-6)
    assert_array_equal(tests.runout, RUNOUT)
    assert tests.measure == measure


SAMPLES = [sample.read_bytes() for sample in sorted(INPUTS.rglob("[a-z]*.*"))] + [
    as_workbook([("stress", "cycles"), *zip(STRESS, CYCLES, strict=True)]),
    "id,Smax,Sm,N,R,√area,origin,volume,Kt\na,400,220,4e4,0.1,72,surface,9,1\n"
    "b,300,165,>1e7,0.1,,,9,1\n".encode(),
    b"Smax,R,mean,cumulative cycles\n400,0,200,10\n300,-1,0,5000\n200,-1,0,90000\n",
    b"Failures,,Run-outs,\nS,N,S,N\n420,41200,265,1e7\n380,63800,,\n",
    b"S,N1,N2\n420,41200,63800\n310,912000,>1e7\n",
    b"stress,tested,failed\n310,4,3\n300,3,1\n",
    b"time;stress\n" + b"".join(b"%d;%d,5\n" % (at, at * 37 % 101) for at in range(4500)),
]
PIECES = [bytes([code]) for code in b'\0\n\r\t ",;.#->e0\xff'] + [b"e308", b"e-320", b"nan", b""]


@seeded
@given(st.randoms(use_true_random=True))
def test_damaged_bytes_give_a_table_or_our_error(file, random):
    content = bytearray(random.choice(SAMPLES))
    for _ in range(random.randint(1, 6)):
        at, other = random.randrange(len(content) + 1), random.randrange(len(content) + 1)
        piece = random.choice([random.choice(PIECES), random.randbytes(1), content[other:][:30]])
        content[at : at + random.choice([0, 0, 1, 1, 5, 200])] = piece
    file.write_bytes(content)
    with contextlib.suppress(InputError):
        tests = read_tests(file)
        values = np.array([tests.stress, tests.cycles])
        values = values[:1] if np.isnan(tests.cycles[tests.failed]).all() else values
        assert values.size and np.all(np.isfinite(values) & (values > 0))
    with contextlib.suppress(InputError):
        path = read_path(file)
        assert path.distance[0] == 0 and np.all(np.diff(path.distance) > 0)
        assert np.all(np.isfinite(path.stress))
    with contextlib.suppress(InputError):
        loads = random.choice([read_spectrum, read_history])(file)
        values = np.array([loads.amplitude, loads.cycles])
        assert values.size and np.all(np.isfinite(values) & (values > 0))
        assert loads.mean is None or np.all(np.isfinite(loads.mean))
