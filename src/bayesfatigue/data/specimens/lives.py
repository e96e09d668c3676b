"""The life of each test, of which a run-out's may be marked, or missing."""

import re
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.cells.numerals import is_missing, is_number
from bayesfatigue.data.specimens import quantities
from bayesfatigue.data.specimens.marks import plain, split_life, worded_outcome
from bayesfatigue.data.specimens.stopping import CLEAR, outlives
from bayesfatigue.data.tables.number_columns import Floats, rough_numbers
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary.marks import FOOTNOTE, FOOTNOTE_SIGN, RETESTED
from bayesfatigue.data.vocabulary.units import CYCLE_UNITS
from bayesfatigue.data.wording import RUNOUT_AT, quoted

Mask = NDArray[np.bool_]
FAR_BEYOND = 500  # times the other lives: a run-out in cycles among kilocycles or millions
_ONE_STAR = re.compile(r"[^*]+\*")
_MISSING = "the value is missing. Fill it in, as '>1e7' for a run-out, or remove the row."


class Lives(NamedTuple):
    column: int | None
    cycles: Floats  # NaN where there is none
    marked: Mask  # as a run-out's, such as '>1e7'


def move_stars_to_lives(table: Table, column: int) -> None:
    """A star that the footnote calls a run-out's may stand on its name or its stress instead."""
    footnotes = [plain(line) for line in table.remarks.splitlines()[:1000] if "*" in line]
    if [worded_outcome(line) for line in footnotes] != ["runout"] or RETESTED.search(footnotes[0]):
        return
    starred = np.array([any(map(_ONE_STAR.fullmatch, row.cells)) for row in table.rows])
    if not outlives(starred, rough_numbers(table, column, counts=True)) >= CLEAR:
        return
    for row in compress(table.rows, starred):
        row.cells[:] = [
            cell[:-1].strip() if _ONE_STAR.fullmatch(cell) else cell for cell in row.cells
        ]
        row.cells[column] += "*"


def read_marked_lives(table: Table, column: int | None, flags: set[str]) -> Lives:
    """The lives as the column has them. `flags` are the polarities of the table's flags."""
    if column is None:
        return Lives(None, np.full(len(table.rows), np.nan), np.zeros(len(table.rows), bool))
    texts, marks = zip(*map(split_life, table.cells(column)), strict=True)
    signs = [
        None if text[-1:].isdigit() and text[0] != "*" else FOOTNOTE_SIGN.fullmatch(text[:80])
        for text in texts
    ]
    lives = [
        sign[sign.lastindex or 0].strip() if sign else text
        for sign, text in zip(signs, texts, strict=True)
    ]
    marked, absent = np.array(marks), np.array(list(map(is_missing, lives)))
    if absent.all():
        return Lives(column, np.full(len(lives), np.nan), marked)
    for at in () if "failure" in flags else np.flatnonzero(absent & ~marked).tolist():
        # Without so much as a word or a flag, the row cannot be a run-out.
        if all(
            is_missing(cell) or (is_number(cell) and len(cell) > 1) for cell in table.rows[at].cells
        ):
            raise table.error(_MISSING, column, at)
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
    if (signed := np.array(list(map(bool, signs))) & ~marked).any():
        marked |= signed & _sign_marks_runouts(table, column, signed, cycles, marked, bool(flags))
    return Lives(column, cycles, marked)


def _sign_marks_runouts(
    table: Table, column: int, signed: Mask, cycles: Floats, marked: Mask, has_flags: bool
) -> bool:
    """Whether a star or brackets mark run-outs, by the footnote or else by the lives."""
    rows = np.flatnonzero(signed)
    cells = [table.rows[at].cells[column] for at in rows]
    lines = [*table.remarks.splitlines(), table.names[column]]
    footnotes = [
        line for line in lines if FOOTNOTE.search(plain(line)) and re.search(r"[^\W\d]{2}", line)
    ]
    one_sign = len({re.sub(r"[^*†(\[]", "", cell) for cell in cells}) == 1
    explained = [line for line in footnotes if worded_outcome(plain(line)) == "runout"]
    shown = f"The sign on {quoted(cells[0])} ({table.rows_at(rows)})"
    if one_sign and len(footnotes) == len(explained) > 0:
        table.notes.append(f"{shown} marks a run-out, by {quoted(explained[0])}.")
        return True
    if has_flags:
        table.warnings.append(f"{shown} was not acted on. Remove a test that is not valid.")
        return False
    if footnotes or marked.any() or not one_sign or not outlives(signed, cycles) >= CLEAR:
        raise table.error(
            f"it is not clear what the sign on {quoted(cells[0])} means. Write a run-out as in "
            "'>1e7' and a failure as a plain number, and remove a test that is not valid.",
            column,
            rows[0],
        )
    table.warnings.append(
        f"{shown} goes with the longest lives, and was taken to mark run-outs. If it does not, "
        "remove it."
    )
    return True


def complete_lives(table: Table, lives: Lives, runout: Mask, runout_at: float | None) -> Floats:
    """With `runout_at` for each run-out that has no life.

    A failure may lack its life only if all do, as in a staircase that records only outcomes.
    """
    column, cycles, absent = lives.column, lives.cycles, np.isnan(lives.cycles)
    timed = not absent[~runout].all()
    for at in np.flatnonzero(absent & ~runout & timed)[:1]:
        raise table.error(_MISSING, column, at)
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
