"""Tables that hold several tests in a row, laid out again with one test in each.

Run-outs may stand beside the failures, replicates across a row or under their stress, or a level's
tests in a tally.
"""

import re

import numpy as np

from bayesfatigue.data import stresses
from bayesfatigue.data.cells import limits
from bayesfatigue.data.cells.grid import Row, as_cell
from bayesfatigue.data.cells.numerals import is_missing, numeral
from bayesfatigue.data.specimens import roles
from bayesfatigue.data.specimens.marks import is_mark, split_life
from bayesfatigue.data.tables.headers import fold
from bayesfatigue.data.tables.number_columns import rough_numbers
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary.names import REPLICATE
from bayesfatigue.data.vocabulary.units import KNOWN_UNITS, STRESS_UNITS
from bayesfatigue.data.wording import pair_option


def unfold(table: Table, named: dict[str, int]) -> dict[str, int]:
    """Give the table one test in each row. Returns the columns whose roles this settled."""
    if not named and (settled := _levels_on_top(table)):
        return settled
    free = [at for at in table.filled() if at not in named.values()]
    loads = [at for at in free if _is_load(table, at)]
    lives = [at for at in free if at not in loads and _is_life(table, at)]
    loads += [named["stress"]] if "stress" in named else []
    if "cycles" in named:
        return _runouts_beside(table, loads, [*lives, named["cycles"]], named)
    if settled := _runouts_beside(table, loads, lives, named) or _replicates(table, loads, free):
        return settled
    return {} if lives else _tally(table, free)


def _is_load(table: Table, column: int) -> bool:
    header = table.headers[column]
    meanings = f"{stresses.STRESS_MEANINGS} runout failure negation"
    named = stresses.stress_rank(header) or (header.has("stress") and header.only(meanings))
    return bool(named and np.any(rough_numbers(table, column) > 0))


def _is_life(table: Table, column: int) -> bool:
    header = table.headers[column]
    if roles.cycles_rank(header):
        return True
    # A bare 'Run-outs' may head lives instead of flags.
    flag = roles.optional_role(header) in ("runout", "failure")
    return flag and bool(np.any(rough_numbers(table, column, counts=True) >= 1000))


def _says_runout(table: Table, column: int) -> bool:
    header = table.headers[column]
    return roles.polarity(header) == "runout" and not header.has("maximum")


def _runouts_beside(
    table: Table, loads: list[int], lives: list[int], named: dict[str, int]
) -> dict[str, int]:
    """Run-outs that have a column of their own for their stresses, their lives or both."""
    late_loads = [at for at in loads if _says_runout(table, at)]
    late_lives = [at for at in lives if _says_runout(table, at)]
    if len(loads) == len(lives) == 2:
        # In 'Run-outs' over 'S, N', only one of the two names may carry the word.
        blocks = list(zip(sorted(loads), sorted(lives), strict=True))
        late = [block for block in blocks if {*block} & {*late_loads, *late_lives}]
        late_loads, late_lives = ([late[0][0]], [late[0][1]]) if len(late) == 1 else ([], [])
    loads = [at for at in loads if at not in late_loads]
    lives = [at for at in lives if at not in late_lives]
    if not (late_loads or late_lives) or max(len(late_loads), len(late_lives)) > 1:
        return {}
    if len(loads) != 1 or len(lives) != 1 or {*late_loads, *late_lives} & {*named.values()}:
        return {}
    own, beside = (loads[0], lives[0]), ((late_loads or loads)[0], (late_lives or lives)[0])
    moved = [(to, at) for to, at in zip(own, beside, strict=True) if to != at]
    rows = [row for row in table.rows if not all(is_missing(row.cells[at]) for _, at in moved)]
    # Beside every failure, a column such as 'Run-out cycles' gives the limit and no tests.
    if len(moved) == 1 and not all(is_missing(row.cells[moved[0][0]]) for row in rows):
        return {}
    for to, at in moved:
        _require_same_unit(table, to, at)
    runouts = []
    for row in rows:
        cells = list(row.cells) if len(moved) == 1 else _shared(table, row, beside)
        cells[own[0]], life = row.cells[beside[0]], row.cells[beside[1]]
        cells[own[1]] = (
            life if split_life(life)[1] else "run-out" if is_missing(life) else f">{life}"
        )
        runouts.append(Row(row.number, cells))
    failures = [row for row in table.rows if not all(is_missing(row.cells[to]) for to, _ in moved)]
    gone = [at for _, at in moved]
    table.notes.append(
        f"The {len(runouts)} run-outs stand beside the failures, in {table.labels(gone)}."
    )
    lost = [
        row for row in table.rows if all(is_missing(row.cells[at]) for pair in moved for at in pair)
    ]
    _replace_rows(table, sorted(failures + runouts + lost, key=lambda row: row.number), gone)
    return {"stress": own[0], "cycles": own[1]}


def _shared(table: Table, row: Row, block: tuple[int, int]) -> list[str]:
    """The cells that also hold for a test in another block: a load ratio, and nothing else."""
    headers = table.headers
    return [
        cell if at not in block and stresses.is_load_ratio(headers[at]) else ""
        for at, cell in enumerate(row.cells)
    ]


def _replicates(table: Table, loads: list[int], free: list[int]) -> dict[str, int]:
    """Lives under numbered names such as N1 and N2, or under one name that spans them."""
    stems: dict[str, list[int]] = {}
    stem = None
    for at in range(len(table.names)):
        name = re.sub(r" ?[\[(].*", "", fold(table.names[at]))
        if numbered := REPLICATE.fullmatch(name):
            stem = numbered[1]
        elif name:
            stem = name if roles.cycles_rank(table.headers[at]) else None
        if stem is not None and at in free and at not in loads and _holds_lives(table, at):
            stems.setdefault(stem, []).append(at)
    spread = [columns for columns in stems.values() if len(columns) > 1]
    if len(spread) != 1 or len(stems) > 1 or not loads or max(loads) > spread[0][0]:
        return {}
    first, *rest = columns = spread[0]
    scaled = table.headers[first].power or table.headers[first].units(KNOWN_UNITS)
    if not (scaled or any(np.any(rough_numbers(table, at, True) >= 1000) for at in columns)) or any(
        table.cells(at) == table.cells(first) for at in rest
    ):
        return {}
    for at in rest:
        _require_same_unit(table, first, at)
    for at in (at for at in free if at not in columns):
        if roles.optional_role(table.headers[at]) in (*roles.FLAGS, *roles.SIZES, "origin"):
            raise table.error(
                f"each row has several lives ({table.labels(columns)}), and this cannot hold for "
                "all of them. Give each test its own row, or choose one column with "
                f"{pair_option('column', 'cycles', table.key(first))}.",
                at,
            )
    ratios = {at: stresses.ratio_in(table.names[at]) for at in columns}
    # Names such as 'N (R = -1)' and 'N (R = 0.1)' become a further column.
    stated = set(ratios.values()) != {None}
    more = {at: [as_cell(ratio)] * stated for at, ratio in ratios.items()}
    rows = [
        Row(row.number, [*row.cells[:first], row.cells[at], *row.cells[first + 1 :], *more[at]])
        for row in _filled_down(table, loads)
        for at in [at for at in columns if not is_missing(row.cells[at])] or [first]
    ]
    table.warnings.append(
        f"Columns {table.labels(columns)} were taken as the lives of different specimens at each "
        f"row's stress. If only one holds the lives, give "
        f"{pair_option('column', 'cycles', 'NAME')}."
    )
    table.names += ["R"] * stated
    _replace_rows(table, rows, rest)
    return {"cycles": first}


def _levels_on_top(table: Table) -> dict[str, int]:
    """A column of lives under each stress, which its unit tells from a life."""
    top, *below = table.rows
    columns = table.filled()
    levels = [numeral(top.cells[at]) for at in columns]
    if any(table.names) or not all(one and fold(one.unit) in STRESS_UNITS for one in levels):
        return {}
    rows = [
        Row(row.number, [top.cells[at], row.cells[at]])
        for at in columns
        for row in below
        if not is_missing(row.cells[at])
    ]
    if not rows or any(
        fold(one.unit) in STRESS_UNITS for r in rows if (one := numeral(r.cells[1]))
    ):
        return {}
    table.notes.append(f"Row {top.number} holds the stresses, with the lives at each below it.")
    table.names = ["stress", "cycles"]
    _replace_rows(table, rows, [])
    return {"stress": 0, "cycles": 1}


def _filled_down(table: Table, columns: list[int]) -> list[Row]:
    for column in columns:
        table.fill_down(column)
    return table.rows


def _holds_lives(table: Table, column: int) -> bool:
    known = ~np.isnan(rough_numbers(table, column, counts=True))
    cells = zip(table.cells(column), known, strict=True)
    return all(
        number or is_missing(cell) or (is_mark(cell) and split_life(cell)[1])
        for cell, number in cells
    ) and bool(known.any())


def _tally(table: Table, free: list[int]) -> dict[str, int]:
    """A row for each level, with its numbers of failures and of run-outs or of all its tests."""
    headers = table.headers
    found = {roles.tallied(headers[at]): at for at in free}
    counts = {kind: rough_numbers(table, at) for kind, at in found.items() if kind}
    if len(counts) < 2 or not all(np.all((one >= 0) & (one % 1 == 0)) for one in counts.values()):
        return {}
    total = counts.get("count")
    failed = counts["failure"] if "failure" in counts else counts["count"] - counts["runout"]
    survived = counts["runout"] if "runout" in counts else counts["count"] - failed
    flagged = all(counts[kind].max() <= 1 for kind in counts.keys() - {"count"})
    if flagged and ((len(counts) == 2 and total is not None) or np.all(failed + survived == 1)):
        return {}
    faulty = (failed < 0) | (survived < 0) | (total is not None and failed + survived != total)
    for at in np.flatnonzero(faulty)[:1]:
        raise table.error(
            "the failures and run-outs do not add up to the tests. Correct it.", at=at
        )
    limits.require_within(table.source, int((failed + survived).sum()), limits.MAX_ROWS, "tests")
    flag, *rest = columns = [
        found[kind] for kind in ("failure", "runout", "count") if kind in found
    ]
    rows = [
        Row(row.number, [*row.cells[:flag], word, *row.cells[flag + 1 :]])
        for row, failures, runouts in zip(table.rows, failed, survived, strict=True)
        for word in ["failure"] * int(failures) + ["run-out"] * int(runouts)
    ]
    if not rows:
        raise table.error("every level has no tests. Give at least one.")
    table.notes.append(f"Columns {table.labels(columns)} count the tests at each level.")
    _replace_rows(table, rows, rest)
    return {"runout": flag}


def _require_same_unit(table: Table, first: int, other: int) -> None:
    one, two = (
        (
            header.units(KNOWN_UNITS),
            header.power,
            header.has("log reversals"),
            stresses.measure_of(header),
        )
        for header in (table.headers[first], table.headers[other])
    )
    if any(stated and stated != own for own, stated in zip(one, two, strict=True)):
        raise table.error(
            f"it continues column {table.label(first)}, but in another unit or measure. Use one.",
            other,
        )


def _replace_rows(table: Table, rows: list[Row], emptied: list[int]) -> None:
    limits.require_within(table.source, len(rows), limits.MAX_ROWS, "tests")
    limits.require_within(table.source, len(rows) * len(table.names), limits.MAX_CELLS, "cells")
    for at in emptied:
        table.names[at] = ""
        for row in rows:
            row.cells[at] = ""
    table.rows = rows
