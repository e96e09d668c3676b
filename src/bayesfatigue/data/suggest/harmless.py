"""The columns that may stay unused without a warning. Any other is suspect."""

import re

import numpy as np

from bayesfatigue.data.cells.numerals import is_missing, is_number
from bayesfatigue.data.layout.headers import Header, fold
from bayesfatigue.data.layout.numbers import Floats, known_numbers, rough_numbers
from bayesfatigue.data.layout.table import Table
from bayesfatigue.data.lifetimes import Mask, outlives
from bayesfatigue.data.suggest import names
from bayesfatigue.data.vocabulary.marks import LOAD_KIND
from bayesfatigue.data.vocabulary.names import ELEMENTS, TEMPERATURE
from bayesfatigue.data.vocabulary.units import LENGTH_UNITS, STRESS_UNITS

SAME_TEMPERATURE = 10  # degrees, by which a laboratory drifts
DATE_OR_TIME = re.compile(r"\d{1,4}([-./])\d\d?\1\d{2,4}(?:[ T].*)?|\d\d?:\d\d(?::[\d.,]+)?")
CODE = re.compile(r"[^\W\d]{1,12}[-_ ./]?\d[\w./-]*")  # such as A7 or run_12.csv
SIZE = "diameter area volume size radius distance"


def is_aside(header: Header) -> bool:
    """Whether the name says that the column holds something other than loads, lives or outcomes."""
    known = header.has(f"other foreign {SIZE} group condition geometry specimen label")
    return (known or bool(header.units(LENGTH_UNITS))) and not header.has("runout plural remark")


def counts_rows(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(len(values) > 2 and np.all(steps >= 1) and np.ptp(values) < 2 * len(values))


def keeps_step(one: Floats, other: Floats) -> bool:
    """Whether one is a fixed multiple of the other."""
    with np.errstate(all="ignore"):
        quotients = one / other
        return bool(np.ptp(quotients) <= 0.05 * np.abs(quotients).min())


def only_labels_rows(table: Table, column: int) -> bool:
    """Whether the cells are dates, times of day, or a code of its own for each row."""
    cells = [cell for cell in table.cells(column) if not is_missing(cell)]
    coded = len(set(cells)) == len(cells) == len(table.rows) and all(map(CODE.fullmatch, cells))
    return coded or all(map(DATE_OR_TIME.fullmatch, cells))


def differs(table: Table, column: int) -> bool:
    """Whether the cells are not all alike. One in the first row alone stands for all."""
    cells = table.cells(column)
    return any(cells[1:]) and len({"" if is_missing(one) else fold(one[:200]) for one in cells}) > 1


def beside_tests(table: Table, column: int, load: int, lives: Floats, runout: Mask) -> bool:
    """Whether an unused column leaves these tests as they are. `load` is that of their stress."""
    header, cells = table.headers[column], table.cells(column)
    values, stress = rough_numbers(table, column), rough_numbers(table, load)
    known = values[~np.isnan(values)]
    if header.name.capitalize() in ELEMENTS and known.size and np.all(known < 100):
        if np.ptp(known) < 0.1 * known.max() or known.max() < 0.1:
            return True
    if _restates_lives(table, column, lives):
        return True
    if known.size and _may_have_a_role(header):
        return _restates_stress(header, values, table.headers[load], stress) or (
            header.has("count symbol") and counts_rows(values)
        )
    if not differs(table, column) or len(set(zip(cells, runout, strict=True))) == len(
        set(cells)
    ) == len(set(runout)):
        return True
    if header.has("logistics time") or only_labels_rows(table, column):
        return True
    blank = np.array(list(map(is_missing, cells)))
    if not runout.any() and outlives(blank, lives) == 1 and blank.mean() < 0.5:
        return False  # as a place of fracture is, which a run-out does not have
    if header.says(" ".join(TEMPERATURE)):
        return bool(np.ptp(values) <= SAME_TEMPERATURE)
    if header.has("frequency") or header.words == ("f",):
        return "hz" in header.name.lower() or np.mean(values == 1) < 0.5  # or else it counts
    if names.is_other_load(header) and header.has("mean minimum") and header.has("force"):
        return keeps_step(values, stress) or _is_negligible_force(table, column)
    if header.has("condition ratio valid invalid outcome") or _tells_loads_apart(cells):
        return False
    if (
        is_aside(header)
        or header.has("defect origin")
        or re.match(r"(?:s|sigma) ?_?u\b", fold(header.name))
    ):
        return True
    return len(known) == len(values) and (counts_rows(values) or keeps_step(values, values**0))


def _may_have_a_role(header: Header) -> bool:
    if header.has("other foreign") or header.says("concentration"):
        return False
    if header.has("defect fga"):
        return True
    loaded = header.has("stress amplitude range mean minimum ratio cycles count")
    return (
        loaded
        and not header.units(LENGTH_UNITS)
        and not re.match(r"(?:s|sigma) ?_?u\b", fold(header.name))
    )


def _restates_lives(table: Table, column: int, lives: Floats) -> bool:
    values = rough_numbers(table, column)
    with np.errstate(all="ignore"):
        forms = (values, rough_numbers(table, column, counts=True), 10**values, np.exp(values))
    return len(lives) > 1 and any(keeps_step(one, lives) for one in forms)


def _restates_stress(header: Header, values: Floats, own: Header, stress: Floats) -> bool:
    """Whether these are the same stresses in another unit or measure, or their logarithms."""
    if not names.stress_rank(header) or (header.has("load") and not own.has("load")):
        return False
    if header.has("log") or names.is_other_load(own):
        return True
    other_form = names.measure_of(header) not in (None, names.measure_of(own)) or (
        header.units(STRESS_UNITS) not in ([], own.units(STRESS_UNITS) or ["mpa"])
    )
    return keeps_step(values, stress) if other_form else np.allclose(values, stress, 0.02)


def _is_negligible_force(table: Table, column: int) -> bool:
    peaks = [
        np.abs(known_numbers(table, at)).max(initial=0)
        for at, header in enumerate(table.headers)
        if header.has("force") and names.measure_of(header)
    ]
    return bool(np.abs(known_numbers(table, column)).max(initial=0) < 0.05 * max(peaks, default=0))


def _tells_loads_apart(cells: list[str]) -> bool:
    """Whether the cells differ in words such as 'fully reversed' and 'R = 0.1'."""
    kinds = {
        (*LOAD_KIND.findall(cell[:200].lower()), *names.ratios_in(cell))
        for cell in set(cells)
        if cell and not is_number(cell)
    }
    return len(kinds) > 1 and all(kinds)
