"""What was recorded of each specimen: its name, group, defect, origin and volume."""

import re
from collections import Counter
from typing import Any

import numpy as np

from bayesfatigue.data.cells import limits
from bayesfatigue.data.cells.numerals import is_missing
from bayesfatigue.data.layout.numbers import require_positive
from bayesfatigue.data.layout.table import Table
from bayesfatigue.data.mapping import ColumnMapping
from bayesfatigue.data.marks import plain
from bayesfatigue.data.quantities import read_quantity
from bayesfatigue.data.vocabulary.marks import BELOW_SURFACE, ORIGINS, RUNOUT_WORDS
from bayesfatigue.data.wording import listed, quoted
from bayesfatigue.data.writing import unguarded
from bayesfatigue.hints import option

NEW_GROUP = "(new)"  # in results, a group that was not tested


def read_attributes(table: Table, mapping: ColumnMapping) -> dict[str, Any]:
    """The optional columns that the table has, by their names in `FatigueTests`."""
    found: dict[str, Any] = {}
    for column in mapping.all_of("defect_size", "fga_size", "volume"):
        found[column.role] = sizes = read_quantity(table, column, required=False)
        if (zeros := np.flatnonzero(sizes == 0)).size:
            label, rows = table.label(column.position), table.rows_at(zeros)
            table.note("size_zero", f"A zero in column {label} is read as not measured ({rows}).")
            sizes[zeros] = np.nan
        require_positive(table, column.position, sizes, "a size")
    for column in mapping.all_of("origin"):
        found["origin"] = _origins(table, column.position)
    for column in mapping.all_of("specimen"):
        found["specimen"] = _names(table, column.position, "specimen")
    return found


def _names(table: Table, column: int, kind: str) -> list[str]:
    names = [unguarded(cell) for cell in table.cells(column)]
    what = f"characters in a {kind}'s name"
    limits.require_within(table.source, max(map(len, names)), limits.MAX_NAME_LENGTH, what)
    return names


def _origins(table: Table, column: int) -> list[str]:
    cells = table.cells(column)
    origins, unknown = {}, []
    for cell in dict.fromkeys(cells):
        text = BELOW_SURFACE.sub("internal", plain(cell))
        kinds = [kind for kind, pattern in ORIGINS.items() if re.search(pattern, text)]
        origins[cell] = kinds[0] if len(kinds) == 1 else ""
        if not (origins[cell] or is_missing(cell) or RUNOUT_WORDS.search(text)):
            unknown.append(quoted(cell))
    if renamed := [
        f"{quoted(cell)} as {kind}"
        for cell, kind in origins.items()
        if kind not in ("", cell.lower())
    ]:
        table.note("origins", f"Origins are read so: {listed(renamed)}.")
    if unknown:
        # A column 'Failure location' may say where on the specimen it broke.
        meant = any(origins.values()) or table.headers[column].has("origin")
        (table.warn if meant else table.note)(
            "origin_unknown",
            f"In column {table.label(column)}, {listed(unknown)} is neither 'surface' nor "
            "'internal', and was taken as unknown.",
        )
    return [origins[cell] for cell in cells]


def read_groups(table: Table, column: int) -> list[str]:
    """The names as text, each in the spelling that it first has."""
    cells = _names(table, column, "group")
    keys = ["".join(cell.casefold().split()) for cell in cells]
    if "" in keys:
        raise table.error(
            "the group is missing. Fill it in or remove the row.", column, keys.index("")
        )
    if NEW_GROUP in keys:
        raise table.error(
            f"'{NEW_GROUP}' is what the results call a group that was not tested. Rename this one.",
            column,
            keys.index(NEW_GROUP),
        )
    spelling = dict(zip(reversed(keys), reversed(cells), strict=True))
    if len(spelling) == len(keys) > 1:
        raise table.error(
            "every test has a value of its own here, so there are no groups to compare. Give "
            f"{option('by')} a column whose values repeat, or leave it out.",
            column,
        )
    groups = [spelling[key] for key in keys]
    if joined := {cell: group for cell, group in zip(cells, groups, strict=True) if cell != group}:
        same = listed(f"{quoted(one)} is {quoted(other)}" for one, other in joined.items())
        table.guess(
            "groups_joined",
            f"In column {table.label(column)}, names that differ only in case or spacing are one "
            f"group: {same}.",
        )
    sizes = listed(f"{quoted(group)} ({count})" for group, count in Counter(groups).items())
    table.note(
        "groups",
        f"The groups in column {table.label(column)}, with their numbers of tests, are {sizes}."
        if len(spelling) > 1
        else f"Column {table.label(column)} has only one group, {quoted(groups[0])}, so there is "
        "nothing to compare.",
    )
    return groups
