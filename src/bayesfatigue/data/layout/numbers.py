"""A column of numbers. What one cell leaves open, such as 1.234, the others settle."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.cells.numerals import MARKS, PLUS_MINUS, Numeral, is_missing, numeral
from bayesfatigue.data.layout.headers import parse_header
from bayesfatigue.data.layout.table import Table
from bayesfatigue.data.wording import quoted

Floats = NDArray[np.float64]
OTHER_MARK = {".": ",", ",": "."}
MARK_NAMES = {".": "point", ",": "comma"}


def survey_marks(table: Table, columns: Iterable[int]) -> None:
    """Record which decimal marks these columns show beyond doubt."""
    for column in columns:
        table.decimal_marks |= _marks(map(numeral, set(table.cells(column))))


def read_numbers(
    table: Table,
    column: int,
    *,
    plausible: tuple[float, float] = (-math.inf, math.inf),
    required: bool = True,
    whole: bool = False,
    suffixes: Mapping[str, float] | None = None,
    cells: list[str] | None = None,
) -> Floats:
    """The column's numbers, NaN where one is missing and not `required`.

    `whole` says that they count something. `suffixes` gives the factor of each unit that may
    follow a number, and `cells` replaces the column's text.
    """
    cells = table.cells(column) if cells is None else cells
    numerals = [numeral(cell) for cell in cells]
    factors = np.ones(len(cells))
    for at, (cell, found) in enumerate(zip(cells, numerals, strict=True)):
        if found is None and is_missing(cell):
            if required:
                raise table.error("the value is missing. Fill it in or remove the row.", column, at)
        elif found is None or not all(map(math.isfinite, found.values.values())):
            raise table.error(f"{quoted(cell)} is not a number. Correct it.", column, at)
        elif found.unit:
            factor = (suffixes or {}).get(" ".join(parse_header(found.unit).words))
            if factor is None:
                raise table.error(
                    f"{quoted(cell)} is not a number in the column's unit. Write the number "
                    "alone, and the unit in the header.",
                    column,
                    at,
                )
            factors[at] = factor
    mark = "."
    if open_cells := [at for at, found in enumerate(numerals) if found and found.ambiguous]:
        present = [found for found in numerals if found]
        # '1.234 million' counts nothing whole.
        whole = whole and not any(found.unit for found in present if found.ambiguous)
        settled = (
            _mark_of_counts(table, column, present) if whole else _mark(table, present, plausible)
        )
        at = open_cells[0]
        readings = numeral(cells[at]) or present[0]
        if settled is None:
            small, large = sorted(readings.values.values(), key=abs)
            raise table.error(
                f"{quoted(cells[at])} may be {small:g} or {large:g}, and the rest of the column "
                "does not say which. Write the column without thousands separators, and "
                "decimals with other than three places.",
                column,
                at,
            )
        mark = table.settled_marks[column] = settled
        if mark == "," or "," in cells[at]:
            table.note(
                "decimal_mark",
                f"In column {table.label(column)} the decimal mark is a {MARK_NAMES[mark]}: "
                f"{quoted(cells[at])} is {readings.values[mark]:g}.",
            )
    elif len(shown := _marks(numerals)) == 1:
        table.settled_marks[column] = shown.pop()
    with np.errstate(over="ignore"):
        return np.array([_value(found, mark) for found in numerals]) * factors


def rough_numbers(table: Table, column: int, counts: bool = False) -> Floats:
    """Enough to judge a column by: NaN for what is no number, and no refusal.

    A cell such as 1.234 is taken as the larger number if the column `counts` something.
    """
    cells, pick = table.cells(column), max if counts else min
    numerals = {cell: numeral(PLUS_MINUS.sub("", cell).strip(MARKS)) for cell in set(cells)}
    values = {
        cell: pick(found.values.values(), key=abs) if found else math.nan
        for cell, found in numerals.items()
    }
    rough = np.array([values[cell] for cell in cells])
    return np.where(np.abs(rough) < 1e100, rough, np.nan)


def known_numbers(table: Table, column: int, counts: bool = False) -> Floats:
    """The `rough_numbers` of the cells that have one."""
    values = rough_numbers(table, column, counts)
    return values[~np.isnan(values)]


def tidy(values: Floats) -> Floats:
    """Without the last bits that a conversion disturbs, so that 41.2 kilocycles are 41200."""
    return np.array([float(f"{value:.14g}") for value in values.tolist()], float)


def require_positive(table: Table, column: int, values: Floats, what: str) -> None:
    for at in np.flatnonzero((values <= 0) | np.isinf(values))[:1]:
        raise table.error(
            f"{what} must be a finite number above zero, not {quoted(table.rows[at].cells[column])}"
            ". Correct it or remove the row.",
            column,
            at,
        )


def _value(found: Numeral | None, mark: str) -> float:
    if found is None:
        return math.nan
    return found.values[mark if mark in found.values else OTHER_MARK[mark]]


def _marks(numerals: Iterable[Numeral | None]) -> set[str]:
    return {mark for found in numerals if found and len(found.values) == 1 for mark in found.values}


def _mark(table: Table, numerals: list[Numeral], plausible: tuple[float, float]) -> str | None:
    if own := _marks(numerals):
        return own.pop() if len(own) == 1 else None
    sizes = {mark: [abs(found.values[mark]) for found in numerals] for mark in OTHER_MARK}
    # 950 and 1.050 belong together only if the second is 1050.
    spreads = {mark: max(size) / min(filter(None, size)) for mark, size in sizes.items()}
    close = {mark for mark in sizes if 30 * spreads[mark] < spreads[OTHER_MARK[mark]]}
    low, high = plausible
    likely = {mark for mark, size in sizes.items() if low <= min(size) and max(size) <= high}
    by_delimiter = {"."} if table.delimiter == "," else set()
    for marks in (close, table.decimal_marks, likely, by_delimiter):
        if len(marks) == 1:
            return next(iter(marks))
    return None


def _mark_of_counts(table: Table, column: int, numerals: list[Numeral]) -> str | None:
    """A count is read as a fraction only if its own column has others."""
    if own := _marks(found for found in numerals if not found.scientific and not found.unit):
        return own.pop() if len(own) == 1 else None
    open_ones = [found for found in numerals if found.ambiguous]
    grouping = {max(found.values, key=lambda mark: abs(found.values[mark])) for found in open_ones}
    shown = table.decimal_marks or ({"."} if table.delimiter == "," else set())
    if len(grouping) > 1 or (shown and shown != grouping):
        return None
    if not shown:
        closed = [found for found in numerals if not found.ambiguous and not found.scientific]
        # Beside a bare 900, 9.000 is not nine.
        if (len(open_ones) < 3 and not closed) or any(_value(one, ".") >= 1000 for one in closed):
            return None
        table.guess(
            "thousands_separator",
            f"Numbers in column {table.label(column)} end in a mark and three digits, which was "
            "read as a thousands separator. If they are decimals, write them with other than three "
            "places.",
        )
    return grouping.pop()
