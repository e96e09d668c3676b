"""The life of each test, of which a run-out's may be marked, or missing."""

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.cells.numerals import is_missing, is_number
from bayesfatigue.data.tables.number_columns import Floats
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.tests import quantities
from bayesfatigue.data.tests.marks import split_life
from bayesfatigue.data.vocabulary.units import CYCLE_UNITS
from bayesfatigue.data.wording import RUNOUT_AT

Mask = NDArray[np.bool_]
FAR_BEYOND = 500  # times the other lives: a run-out in cycles among kilocycles or millions


def read_marked_lives(table: Table, column: int | None) -> tuple[Floats, Mask]:
    """The lives, NaN where there is none, and which of them carry a run-out's mark."""
    if column is None:
        return np.full(len(table.rows), np.nan), np.zeros(len(table.rows), bool)
    lives, marks = zip(*map(split_life, table.cells(column)), strict=True)
    marked, absent = np.array(marks), np.array(list(map(is_missing, lives)))
    if absent.all():
        return np.full(len(lives), np.nan), marked
    for at in np.flatnonzero(absent & ~marked).tolist():
        # Without so much as a word or a flag, the row cannot be a run-out.
        if all(
            is_missing(cell) or (is_number(cell) and len(cell) > 1) for cell in table.rows[at].cells
        ):
            raise table.error("the value is missing. Fill it in or remove the row.", column, at)
    # Any life of the column stands in, so that the others are read as they would be.
    stand_in = lives[absent.argmin()]
    cells = [stand_in if gap else life for life, gap in zip(lives, absent, strict=True)]
    cycles = np.where(absent, np.nan, quantities.read_lives(table, column, cells))
    header, plain = table.headers[column], cycles[~marked & ~absent]
    if (header.power or header.units(CYCLE_UNITS)) and plain.size:
        for at in np.flatnonzero(cycles > FAR_BEYOND * plain.max())[:1]:
            raise table.error(
                f"in the column's unit this run-out is {cycles[at]:g} cycles, far beyond every "
                "other life. Write it in that unit, or write the whole column in cycles.",
                column,
                at,
            )
    return cycles, marked


def complete_lives(
    table: Table, column: int | None, cycles: Floats, runout: Mask, runout_at: float | None
) -> Floats:
    """With `runout_at` for each run-out that has no life.

    A failure may lack its life only if all do, as in a staircase that records only outcomes.
    """
    absent = np.isnan(cycles)
    timed = not absent[~runout].all()
    for at in np.flatnonzero(absent & ~runout & timed)[:1]:
        raise table.error("the value is missing. Fill it in or remove the row.", column, at)
    bare = np.flatnonzero(absent & runout)
    if not bare.size or (runout_at is None and absent.all()):
        return cycles
    if runout_at is None:
        raise table.error(
            f"this run-out has no life. Write it, as in '>1e7', or give {RUNOUT_AT}.",
            column,
            bare[0],
        )
    table.notes.append(
        f"Run-outs without a life were given {runout_at:g} cycles: {table.rows_at(bare)}."
    )
    return np.where(absent & runout, runout_at, cycles)
