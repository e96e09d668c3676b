"""Whole columns of a long record: its first rows, its bulk and its last rows together."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.layout.numbers import Floats
from bayesfatigue.data.layout.table import Table, matching, same_value
from bayesfatigue.data.wording import quoted


def read_long(
    table: Table,
    in_rows: Mapping[int, Floats],
    factors: Mapping[int, float],
    where: Mapping[str, object],
) -> tuple[NDArray[np.int_], list[Floats]]:
    """The numbers of the selected rows, and these columns in them. An empty row is a NaN.

    `in_rows` has the values of each column in the table's rows, already multiplied by the
    `factors` that the bulk's still need.
    """
    listed_rows = np.array([row.number for row in table.rows])
    first, last, bulk = int(listed_rows[0]), int(listed_rows[-1]), table.bulk
    if bulk is not None:
        if first >= bulk.first:
            raise table.error(
                f"the numbers start after row {bulk.first - 1}. Shorten the preamble."
            )
        last = max(last, bulk.first + bulk.length - 1)
    numbers = np.arange(first, last + 1)
    columns = [np.full(len(numbers), np.nan) for _ in in_rows]
    for whole, values in zip(columns, in_rows.values(), strict=True):
        whole[listed_rows - first] = values
    middle = slice(bulk.first - first, bulk.first - first + bulk.length) if bulk else slice(0)
    if bulk is not None:
        mark = table.settled_marks.get(next(iter(in_rows)), "," * (table.decimal_marks == {","}))
        read = bulk.numbers(list(in_rows), len(table.names), mark)
        for whole, column, values in zip(columns, in_rows, read, strict=True):
            whole[middle] = values * factors.get(column, 1)
    # Empty rows at the end are no part of the record.
    kept = np.zeros(len(numbers), bool)
    filled = np.flatnonzero(~np.isnan(columns[0]))
    kept[: max(listed_rows[-1] - first, filled[-1] if filled.size else 0) + 1] = True
    for name, value in where.items():
        if name != "table" or matching(table.names, name):
            kept &= _matches(
                table, str(name), str(value).strip(), listed_rows - first, middle, len(kept)
            )
    if kept.all():
        return numbers, columns
    return numbers[kept], [whole[kept] for whole in columns]


def _matches(
    table: Table, name: str, wanted: str, positions: NDArray[np.int_], middle: slice, length: int
) -> NDArray[np.bool_]:
    column, matches = table.find(name, "where"), np.zeros(length, bool)
    cells = table.cells(column)
    matches[positions] = [same_value(cell, wanted) for cell in cells]
    if table.bulk is not None:
        distinct, codes = table.bulk.texts(column, len(table.names))
        matches[middle] = np.array([same_value(cell, wanted) for cell in distinct])[codes]
        cells += distinct
    if not matches.any():
        raise table.unmatched(column, wanted, cells)
    table.note(
        "selection",
        f"Kept the {matches.sum():,} rows in which {table.label(column)} is {quoted(wanted)}.",
    )
    return matches
