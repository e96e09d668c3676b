"""One sheet of any kind of workbook, before and as it becomes a grid."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence

from bayesfatigue.data.cells import limits
from bayesfatigue.data.cells.grid import Grid, Row
from bayesfatigue.data.cells.numerals import is_number
from bayesfatigue.data.cells.splitting import split_text
from bayesfatigue.data.wording import blank_option, listed, quoted
from bayesfatigue.errors import InputError

Span = Sequence[int]  # of merged cells: top, left, bottom and right, each counted from 1


def choose_sheets(
    sheets: list[tuple[str, bool]], wanted: str | int | None, source: str
) -> list[int]:
    """The position of the wanted sheet, or else of every visible one. Each is (name, visible)."""
    every = range(len(sheets))
    if wanted is None:
        return [at for at in every if sheets[at][1]] or list(every)
    text = str(wanted).strip().casefold()
    named = [at for at in every if sheets[at][0].strip().casefold() == text]
    numbered = [at for at in every if str(at + 1) == text]
    if not (named or numbered):
        raise InputError(
            f"{source}: there is no sheet {quoted(wanted)}. Choose with "
            f"{blank_option('sheet', 'NAME')} from: {listed(quoted(name) for name, _ in sheets)}."
        )
    return (named or numbered)[:1]


def as_grid(source: str, name: str, lines: Iterable[list[str]], merged: Iterable[Span]) -> Grid:
    """The sheet whose rows, from the first, have these cells."""
    rows, count = [], 0
    for number, cells in enumerate(lines, 1):
        count += len(cells)
        limits.require_within(source, number, limits.MAX_LINES, "lines")
        limits.require_within(source, count, limits.MAX_CELLS, "cells")
        while cells and not cells[-1]:
            cells.pop()
        limits.require_within(source, len(cells), limits.MAX_COLUMNS, "columns")
        if cells:
            rows.append(Row(number, cells))
            limits.require_within(source, len(rows), limits.MAX_ROWS, "rows")
    width = max((len(row.cells) for row in rows), default=0)
    limits.require_within(source, width * len(rows) // 10, limits.MAX_CELLS, "cells")
    if width == 1 and 2 * sum(is_number(row.cells[0]) for row in rows) < len(rows):
        # Lines of CSV, pasted into the first column.
        texts = {row.number: " ".join(row.cells[0].splitlines()) for row in rows}
        grid = split_text("\n".join(texts.get(at, "") for at in range(1, max(texts) + 1)), source)
    else:
        for row in rows:
            row.cells.extend([""] * (width - len(row.cells)))
        grid = Grid(source, rows)
        _spread(grid, merged)
    grid.sheet = name
    return grid


def _spread(grid: Grid, merged: Iterable[Span]) -> None:
    """Copy each merged value down, and a name across unless it stands alone like a title."""
    numbers, work = [row.number for row in grid.rows], 0
    for top, left, bottom, right in merged:
        first, end = bisect_left(numbers, top), bisect_right(numbers, bottom)
        if first >= end or numbers[first] != top or not 0 < left <= len(grid.rows[first].cells):
            continue
        cells = grid.rows[first].cells
        work += end - first + (len(cells) if right > left else 0)
        limits.require_within(grid.source, work // 10, limits.MAX_CELLS, "merged cells")
        value = cells[left - 1]
        if right > left and not is_number(value) and sum(map(bool, cells)) > 1:
            cells[left:right] = [cell or value for cell in cells[left:right]]
        for at in range(first + 1, end):
            row = grid.rows[at]
            if value and not row.cells[left - 1]:
                row.cells[left - 1] = value
                grid.rows[at] = row._replace(merged=(*row.merged, left - 1))
