"""The check that each row is one specimen, and the rows that stand for several."""

import re

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.cells import limits
from bayesfatigue.data.cells.numerals import is_missing
from bayesfatigue.data.specimens.stopping import is_round
from bayesfatigue.data.tables.headers import fold
from bayesfatigue.data.tables.number_columns import Floats, read_numbers
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary.marks import RETEST_SUFFIX
from bayesfatigue.data.vocabulary.names import SUMMARY
from bayesfatigue.data.wording import listed, quoted

FEWEST_READINGS = 5  # in a log


def read_counts(table: Table, column: int) -> NDArray[np.int_]:
    """The number of specimens that each row stands for. An empty cell is one."""
    counts = np.nan_to_num(read_numbers(table, column, required=False, whole=True), nan=1)
    for at in np.flatnonzero((counts < 0) | (counts % 1 > 0) | (counts.max() == 0))[:1]:
        raise table.error(
            "a number of specimens must be whole and above zero, not "
            f"{quoted(table.rows[at].cells[column])}. Correct it.",
            column,
            at,
        )
    limits.require_within(table.source, int(min(counts.max(), 1e9)), limits.MAX_ROWS, "tests")
    limits.require_within(table.source, int(counts.sum()), limits.MAX_ROWS, "tests")
    table.notes.append(
        f"By column {table.label(column)}, the {len(counts)} rows stand for {counts.sum():g} tests."
    )
    return counts.astype(int)


def doubt_rows(
    table: Table,
    chosen: dict[str, int],
    grouping: int | None,
    stress: Floats,
    cycles: Floats,
    runout: NDArray[np.bool_],
    has_outcomes: bool,
) -> None:
    """Refuse, or warn of, rows that are not one specimen each."""
    names = table.cells(chosen["specimen"]) if "specimen" in chosen else []
    if "cycles" in chosen and len(set(names)) < len(cycles):
        _refuse_log(table, chosen["cycles"], stress, cycles, has_outcomes)
    if names:
        headers = table.headers
        series = [
            at for at in table.filled() if at == grouping or headers[at].has("group condition")
        ]
        _doubt_names(table, chosen["specimen"], series, stress, runout)


def _refuse_log(
    table: Table, column: int, stress: Floats, cycles: Floats, has_outcomes: bool
) -> None:
    """Refuse readings that a machine took at set cycles of one test."""
    fresh = np.diff(cycles, prepend=0) != 0  # a peak and its valley share one count
    stress, cycles = stress[fresh], cycles[fresh]
    rising = np.diff(cycles) > 0
    readings = cycles[: len(cycles) if rising.all() else int(rising.argmin()) + 1]
    if len(readings) < FEWEST_READINGS:
        return
    steps, level = np.diff(readings), stress[: len(readings)]
    early = readings[0] <= 10 and readings[2] <= 200
    step = np.median(steps)
    regular = np.mean(np.abs(steps / step - 1) < 0.1) >= 0.7
    steady = np.mean(np.abs(level / np.median(level) - 1) < 0.1) >= 0.8
    even = regular and len(readings) > FEWEST_READINGS * (1 if readings[0] < 1.5 * step else 2)
    scheduled = even or np.mean(is_round(readings, 2)) >= 0.8
    counter = table.headers[column].words[:1] in (("cycle",), ("zyklus",))
    signs = sum(map(bool, (early, scheduled, steady, counter)))
    if signs < 2 or not (early or even or signs > 2):
        return
    finding = (
        f"the cycles count up from {readings[0]:g} to {readings[-1]:g}, so this looks like the "
        "record of one test. A curve needs one row for each specimen, with its life."
    )
    if not has_outcomes:
        raise table.error(f"{finding} If each row is a specimen, add a column 'runout'.", column)
    table.warnings.append(f"In column {table.label(column)}, {finding}")


def _doubt_names(
    table: Table, column: int, series: list[int], stress: Floats, runout: NDArray[np.bool_]
) -> None:
    """Warn of a summary among the specimens, and of those that stand in several rows.

    Names may start again in each of the `series`.
    """
    names = table.cells(column)
    summing = {name for name in set(names) if SUMMARY.fullmatch(fold(name[:40]))}
    if sums := [at for at, name in enumerate(names) if name in summing]:
        table.warnings.append(
            f"The specimen {quoted(names[sums[0]])} ({table.rows_at(sums)}) was taken as a test. "
            "If the row sums up others, remove it."
        )
    keys = [
        (name.casefold(), *(row.cells[at] for at in series))
        for name, row in zip(names, table.rows, strict=True)
    ]
    ran_out = {key: stress[at] for at, key in enumerate(keys) if runout[at]}
    rows: dict[tuple[str, ...], list[int]] = {}
    for at, (name, *rest) in enumerate(keys):
        stem = (re.sub(RETEST_SUFFIX, "", name), *rest)
        key = stem if ran_out.get(stem, np.inf) < stress[at] else keys[at]
        if not is_missing(name):
            rows.setdefault(key, []).append(at)
    # A specimen fails only once, so a name with many rows and several failures is a series'.
    repeated = [
        some for some in rows.values() if len(some) == 2 or len(some) > 2 > np.sum(~runout[some])
    ]
    raised = [
        some
        for some in repeated
        if runout[some[int(stress[some].argmin())]] and np.ptp(stress[some]) > 0
    ]
    # Where most names come again, and not as run-outs that were loaded higher, they are no names.
    if not repeated or (2 * len(repeated) > len(rows) and 2 * len(raised) <= len(repeated)):
        return
    table.warnings.append(
        f"By column {table.label(column)}, these specimens were tested twice or more: "
        f"{listed(quoted(names[some[0]]) for some in repeated)} "
        f"({table.rows_at(at for some in repeated for at in some)}). Each row was taken as a new "
        "specimen, but an earlier test may have damaged or strengthened it. Remove the later tests "
        "to be safe."
    )


def drop_vacant(table: Table, columns: list[int]) -> None:
    """Leave out the rows that only another block of the table fills."""
    vacant = [all(is_missing(row.cells[at]) for at in columns) for row in table.rows]
    if any(vacant) and not all(vacant):
        table.warnings.append(
            f"Skipped {table.rows_at(np.flatnonzero(vacant))}, where {table.labels(columns)} are "
            "empty."
        )
        table.rows = [row for row, gone in zip(table.rows, vacant, strict=True) if not gone]
    if copies := [at for at, row in enumerate(table.rows) if set(columns) <= set(row.merged)]:
        table.warnings.append(
            f"In {table.rows_at(copies)}, both the stress and the life come from merged cells "
            "above. Each row was taken as a test of its own: remove it if it is none."
        )
