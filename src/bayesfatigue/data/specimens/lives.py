"""The life of each test, of which a run-out's may be marked, or missing."""

import numpy as np

from bayesfatigue.data.cells.numerals import is_missing, is_number
from bayesfatigue.data.layout.numbers import Floats, require_positive
from bayesfatigue.data.layout.table import Table
from bayesfatigue.data.lifetimes import Mask
from bayesfatigue.data.mapping import ColumnMapping
from bayesfatigue.data.marks import split_life
from bayesfatigue.data.quantities import read_quantity
from bayesfatigue.data.wording import blank_option

LONGEST_LIFE = 1e13  # ultrasonic tests end near 1e11 cycles
FAR_BEYOND = 500  # times the other lives: a run-out in cycles among kilocycles or millions
_MISSING = "the value is missing. Fill it in, as '>1e7' for a run-out, or remove the row."


def read_lives(table: Table, mapping: ColumnMapping) -> tuple[Floats, Mask]:
    """The lives, NaN where there is none, and those that are marked as in '>1e7'."""
    column = mapping.first_of("cycles")
    if column is None:
        return np.full(len(table.rows), np.nan), np.zeros(len(table.rows), bool)
    at = column.position
    texts, marks = zip(*map(split_life, table.cells(at)), strict=True)
    cycles, marked = read_quantity(table, column, False, list(texts)), np.array(marks)
    require_positive(table, at, cycles, "a life")
    if not (np.isnan(cycles).all() or mapping.first_of("failure")):
        for row in np.flatnonzero(np.isnan(cycles) & ~marked).tolist():
            # Without so much as a word or a flag, the row cannot be a run-out.
            if all(
                is_missing(one) or (is_number(one) and one[1:]) for one in table.rows[row].cells
            ):
                raise table.error(_MISSING, at, row)
    for row in np.flatnonzero(cycles > LONGEST_LIFE)[:1]:
        raise table.error(
            f"{cycles[row]:g} cycles is longer than any test. Check the number and its unit.",
            at,
            row,
        )
    unmarked = cycles[~marked & ~np.isnan(cycles)]
    if column.scale.factor > 1 and unmarked.size:
        for row in np.flatnonzero(cycles > FAR_BEYOND * unmarked.max())[:1]:
            raise table.error(
                f"in the column's unit this run-out is {cycles[row]:g} cycles, far beyond every "
                "other life. Write it in that unit, or write the whole column in cycles.",
                at,
                row,
            )
    return cycles, marked


def complete_lives(table: Table, mapping: ColumnMapping, cycles: Floats, runout: Mask) -> Floats:
    """With `runout_at` for each run-out that has no life.

    A failure may lack its life only if all do, as in a staircase that records only outcomes.
    """
    column, absent, limit = mapping.first_of("cycles"), np.isnan(cycles), mapping.runout_at
    at = column.position if column else None
    if not absent[~runout].all():
        for row in np.flatnonzero(absent & ~runout)[:1]:
            raise table.error(_MISSING, at, row)
    bare = np.flatnonzero(absent & runout)
    if not bare.size or (limit is None and absent.all()):
        return cycles
    if limit is None:
        remedy = blank_option("runout_at", "N")
        raise table.error(
            f"this run-out has no life. Write it, as in '>1e7', or give {remedy}.", at, bare[0]
        )
    text = f"Run-outs without a life were given {limit:g} cycles: {table.rows_at(bare)}."
    table.note("runout_lives", text)
    return np.where(absent & runout, limit, cycles)
