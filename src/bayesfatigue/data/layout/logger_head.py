"""The head of a logger's export: settings above the names, and descriptions below them."""

import re
from collections import Counter

from bayesfatigue.data.cells.grid import SPACES, Grid, Row
from bayesfatigue.data.cells.numerals import is_missing, is_number
from bayesfatigue.data.layout.form import TableForm
from bayesfatigue.data.layout.header_search import is_comment, is_unit, names_in
from bayesfatigue.data.layout.headers import parse_header

STEADY = 3  # rows of one shape in succession, which no head has
SEARCHED_ROWS = 2000
SETTING = re.compile(r"[^\W\d][^\[(]*(?:=|:(?!\d\d)|[,;] ?\d)")
TERSE = re.compile(r"[^\s:=]{1,12}")


def set_head_apart(grid: Grid, form: TableForm) -> None:
    """Leave only the names and their units above the first row of the record itself."""
    rows = grid.rows
    if grid.labelled:
        return
    shapes = [_shape(row) for row in rows[:SEARCHED_ROWS]]
    numeric = Counter(shape for shape in shapes if "number" in shape)
    if not numeric:
        return
    usual = max(reversed(numeric), key=numeric.__getitem__)
    fitting = [_fits(shape, usual) for shape in shapes]
    steady = (at for at in range(len(shapes)) if fitting[at : at + STEADY] == [True] * STEADY)
    start = next(steady, fitting.index(True))
    named = [at for at in range(start) if _is_header(grid, at, form, usual)]
    if named:
        # Of names on two rows, the upper is the header, and the lower continues it.
        header = named[-1] - (named[-1] - 1 in named and len(usual) > 1)
        start = next((at for at in range(header + 1, start) if fitting[at]), start)
        below = [row for row in rows[header + 1 : start] if row.cells[1:] or not is_comment(row)]
        units = next((row for row in below if _has_units(row)), None)
        kept = [rows[header], *(row for row in below if row is units or not _describes(row))]
        if units is not None and grid.delimiter != SPACES:
            units.cells[:] = map(_bracketed, units.cells)
    else:
        kept = [row for row in rows[max(start - 2, 0) : start] if "number" not in _shape(row)]
        kept = [row for row in kept if not SETTING.match(row.cells[0])]
    numbers = {row.number for row in kept}
    grid.preamble = [row for row in rows[:start] if row.number not in numbers]
    grid.rows = kept + rows[start:]


def _shape(row: Row) -> tuple[str, ...]:
    if is_comment(row) and not is_missing(row.cells[0]):
        return ("comment",)
    kinds = [
        "number" if is_number(cell) else "gap" if is_missing(cell) else "text"
        for cell in row.cells[:100]
    ]
    while kinds[1:] and kinds[-1] == "gap":
        kinds.pop()
    return tuple(kinds)


def _fits(shape: tuple[str, ...], usual: tuple[str, ...]) -> bool:
    """Whether a row is like the usual one, but for gaps and remarks."""
    pairs = list(zip(shape, usual, strict=False))
    if len(shape) < len(usual) and len(shape) == 1:
        return False
    alike = all(own != "text" for own, kind in pairs if kind == "number")
    return alike and "comment" not in shape and ("number" in shape or shape == ("gap",))


def _is_header(grid: Grid, at: int, form: TableForm, usual: tuple[str, ...]) -> bool:
    row = grid.rows[at]
    names = names_in(grid, at, form)
    if not names or _has_units(row, every=True) or any(map(is_number, names)):
        return False
    return len(names) >= len(usual) and not SETTING.match(names[0])


def _has_units(row: Row, every: bool = False) -> bool:
    cells = [cell.lstrip("# ") for cell in row.cells[:100] if not is_missing(cell)]
    known = [is_unit(parse_header(cell)) for cell in cells if cell]
    if every or not any(known):
        return bool(known) and all(known)
    return all(TERSE.fullmatch(cell) for cell in cells if cell)


def _describes(row: Row) -> bool:
    """Whether a row below the names describes the channels. Any other may be a faulty one."""
    if is_number(row.cells[0]):
        return False
    words = [parse_header(cell) for cell in row.cells[:100] if not is_missing(cell)]
    continues = all(header.words and not header.unknown for header in words)
    several = (
        len(words) > 1 or not row.cells[0] or any(SETTING.match(cell) for cell in row.cells[:100])
    )
    return several and not continues


def _bracketed(unit: str) -> str:
    """A unit that is not known must still be seen as one."""
    return unit if is_missing(unit) or is_unit(parse_header(unit.lstrip("# "))) else f"[{unit}]"
