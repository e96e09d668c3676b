"""The sheets of an .xlsx workbook as grids."""

import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl

from bayesfatigue.data.cells import limits
from bayesfatigue.data.cells.grid import Grid, Row, as_cell
from bayesfatigue.data.cells.splitting import split_text
from bayesfatigue.data.wording import SHEET, listed, quoted
from bayesfatigue.errors import InputError

MAX_PARTS = 5_000
MAX_OTHER_TAGS = 1_000_000  # openpyxl holds each part that is not a sheet in memory as a tree
# Signs in a sheet's XML, and the warning for each. Excel marks an empty result as text, t="str".
DOUBTS = {
    rb'<row [^<>]*hidden="(?:1|true)"': (
        "The workbook has hidden or filtered rows. They are read like others."
    ),
    rb'<c (?![^<>]*t="str")[^<>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>': (
        "The workbook has formulas that were never calculated, which are read as empty cells. "
        "Open it in a spreadsheet program and save it."
    ),
}


def read_workbook(content: bytes, source: str, sheet: str | int | None) -> list[Grid]:
    """The chosen sheet, or else every visible one."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving.
            warnings.simplefilter("ignore")
            unpacked, doubts = _unpack(content, source)
            book = openpyxl.load_workbook(unpacked, read_only=True, data_only=True)
            grids = [_grid(page, source) for page in _choose(book.worksheets, sheet, source)]
    except InputError:
        raise
    except Exception as error:  # a damaged archive raises nearly any kind, from zlib to KeyError
        raise InputError(
            f"{source}: not an .xlsx workbook, or a damaged one. Save it again as .xlsx or CSV."
        ) from error
    for grid in grids:
        grid.warnings += sorted(doubts)
    return grids


def _unpack(content: bytes, source: str) -> tuple[io.BytesIO, set[str]]:
    """An uncompressed copy, so that a part which understates its size cannot fill the memory."""
    copy, doubts = io.BytesIO(), set()
    rows = cells = tags = 0
    with zipfile.ZipFile(io.BytesIO(content)) as packed, zipfile.ZipFile(copy, "w") as plain:
        parts = packed.infolist()
        limits.require_within(source, len(parts), MAX_PARTS, "parts in the workbook")
        size = sum(part.file_size for part in parts)
        limits.require_within(source, size, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("a compression that workbooks do not use")
            with packed.open(part) as stream:
                body = stream.read(part.file_size)
            if part.filename.endswith(".xml") and b"<!ENTITY" in body:
                raise zipfile.BadZipFile("XML entities, which can expand without bound")
            if "worksheets/" in part.filename:
                rows += body.count(b"row>")
                # A cell takes at most six tags.
                cells += max(body.count(b"<c "), body.count(b"<") // 6)
                doubts |= {text for sign, text in DOUBTS.items() if re.search(sign, body)}
            elif part.filename.endswith((".xml", ".rels")):
                tags += body.count(b"<")
            plain.writestr(part.filename, body)
    limits.require_within(source, rows, limits.MAX_ROWS, "rows")
    limits.require_within(source, cells, limits.MAX_CELLS, "cells")
    limits.require_within(source, tags, MAX_OTHER_TAGS, "entries of text and style")
    return copy, doubts


def _choose(pages: list[Any], sheet: str | int | None, source: str) -> list[Any]:
    if sheet is None:
        return [page for page in pages if page.sheet_state == "visible"] or pages
    wanted = str(sheet).strip().casefold()
    named = [page for page in pages if page.title.strip().casefold() == wanted]
    numbered = [page for number, page in enumerate(pages, 1) if str(number) == wanted]
    if not (named or numbered):
        raise InputError(
            f"{source}: there is no sheet {quoted(sheet)}. Choose with {SHEET} from: "
            f"{listed(quoted(page.title) for page in pages)}."
        )
    return (named or numbered)[:1]


def _grid(page: Any, source: str) -> Grid:
    page.reset_dimensions()  # some programs declare fewer rows than they write
    rows, count = [], 0
    for number, cells in enumerate(page.iter_rows(), 1):
        count += len(cells)
        limits.require_within(source, number, limits.MAX_LINES, "lines")
        limits.require_within(source, count, limits.MAX_CELLS, "cells")
        texts = [_text(cell) for cell in cells]
        if any(texts):
            rows.append(Row(number, texts))
    if rows and not any(any(row.cells[1:]) for row in rows):
        # Lines of CSV, pasted into the first column.
        lines = {row.number: " ".join(row.cells[0].splitlines()) for row in rows}
        text = "\n".join(lines.get(number, "") for number in range(1, rows[-1].number + 1))
        grid = split_text(text, source)
    else:
        grid = Grid(source, rows)
    grid.sheet = page.title
    return grid


def _text(cell: Any) -> str:
    text = as_cell(cell.value)
    # A cell's format can show a run-out's '>' while the cell holds the bare number.
    if text and cell.data_type == "n" and re.match(r'["\\]?[>≥]', cell.number_format):
        return f">{float(text):.15e}"
    return text
