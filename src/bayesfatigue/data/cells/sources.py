"""A file, standard input or a DataFrame, as grids of cells."""

import os
import sys
from pathlib import Path
from typing import Any

from bayesfatigue.data.cells import limits
from bayesfatigue.data.cells.decoding import decode
from bayesfatigue.data.cells.grid import Grid, Row, as_cell
from bayesfatigue.data.cells.splitting import split_text
from bayesfatigue.errors import InputError

OTHER_FORMATS = {
    b"%PDF": "a PDF. Copy its table into a text file or a workbook",
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as .xlsx or CSV",
    b"\x1f\x8b": "a compressed file. Unpack it first",
    b"<?xml": "XML. Save it as .xlsx or CSV",
    b"<html": "a web page. Save it as .xlsx or CSV",
    b"{\\rtf": "a text with formatting. Save it as plain text",
}


def load(source: Any, sheet: str | int | None) -> list[Grid]:
    """One grid, or one for each sheet of a workbook from which none was chosen."""
    if hasattr(source, "itertuples"):
        grid = _from_frame(source)
    else:
        name, content = _read(source)
        if content.startswith(b"PK\x03\x04"):
            from bayesfatigue.data.cells.workbook import read_workbook

            return read_workbook(content, name, sheet)
        for start, remedy in OTHER_FORMATS.items():
            if content.startswith(start):
                raise InputError(f"{name}: this is {remedy}.")
        text, notes = decode(content, name)
        grid = split_text(text, name)
        grid.notes += notes
    if sheet is not None:
        raise InputError(f"{grid.source}: not a workbook. Leave out --sheet (in a study: sheet).")
    return [grid]


def _read(source: Any) -> tuple[str, bytes]:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give a file's path or a DataFrame, not a {type(source).__name__}.")
    try:
        if source == "-":
            name, content = "standard input", sys.stdin.buffer.read(limits.MAX_FILE_BYTES + 1)
        else:
            path = Path(os.path.expanduser(source))
            with path.open("rb") as file:
                name, content = path.name, file.read(limits.MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{source}: cannot be read ({reason}). Check the path.") from None
    limits.require_within(name, len(content), limits.MAX_FILE_BYTES, "bytes")
    return name, content


def _from_frame(frame: Any) -> Grid:
    """Rows are numbered by position, from 1."""
    source = "DataFrame"
    limits.require_within(source, len(frame), limits.MAX_ROWS, "rows")
    limits.require_within(source, frame.size, limits.MAX_CELLS, "cells")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    levels = (name if isinstance(name, tuple) else (name,) for name in frame.columns)
    header = Row(0, [" ".join(map(str, parts)).strip() for parts in levels])
    values = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    rows = [Row(number, list(map(as_cell, row))) for number, row in enumerate(values, 1)]
    return Grid(source, [header, *(row for row in rows if any(row.cells))], labelled=True)
