"""The group of each test, such as its batch, finish or supplier."""

from collections import Counter

from bayesfatigue.data.cells import limits
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.wording import listed, quoted
from bayesfatigue.data.writing import unguarded

NEW_GROUP = "(new)"  # in results, a group that was not tested


def read_groups(table: Table, column: int) -> list[str]:
    """The names as text, each in the spelling that it first has."""
    cells = [unguarded(cell) for cell in table.cells(column)]
    what = "characters in a group's name"
    limits.require_within(table.source, max(map(len, cells)), limits.MAX_NAME_LENGTH, what)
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
            "every test has a value of its own here, so there are no groups to compare. Give --by "
            "(in a study: by) a column whose values repeat, or leave it out.",
            column,
        )
    groups = [spelling[key] for key in keys]
    if joined := {cell: group for cell, group in zip(cells, groups, strict=True) if cell != group}:
        same = listed(f"{quoted(one)} is {quoted(other)}" for one, other in joined.items())
        table.warnings.append(
            f"In column {table.label(column)}, names that differ only in case or spacing are one "
            f"group: {same}."
        )
    sizes = listed(f"{quoted(group)} ({count})" for group, count in Counter(groups).items())
    table.notes.append(
        f"The groups in column {table.label(column)}, with their numbers of tests, are {sizes}."
        if len(spelling) > 1
        else f"Column {table.label(column)} has only one group, {quoted(groups[0])}, so there is "
        "nothing to compare."
    )
    return groups
