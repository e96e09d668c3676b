"""A workbook as grids: .xlsx by openpyxl, and .xls and .ods by python-calamine."""

import io
import json
import re
import struct
import subprocess
import sys
from typing import Any
from xml.etree import ElementTree

from bayesfatigue.data.cells import calamine_process, limits
from bayesfatigue.data.cells.archive import HIDDEN_ROWS, UNCALCULATED, repack, unpack
from bayesfatigue.data.cells.grid import Grid, as_cell
from bayesfatigue.data.cells.sheets import as_grid, choose_sheets
from bayesfatigue.errors import InputError
from bayesfatigue.findings import Finding, warning

OLE = b"\xd0\xcf\x11\xe0"  # how an .xls begins
PATIENCE = 60  # seconds
ODS_FORMULA = re.compile(rb"<table:table-cell\b[^<>]*table:formula=[^<>]*>")
ODS_VALUE = re.compile(rb' office:(?:\w+-)?value="([^"]*)"')
# In an .xls: the record's length, row, column, stored result and the length of its formula.
XLS_FORMULA = re.compile(rb"(?=\x06\x00(..)(..)(.\x00)..(.{8}).{6}(..))", re.DOTALL)
# The record of a row's format, as far as the byte whose bit 0x20 hides it.
XLS_ROW = re.compile(rb"\x08\x02\x10\x00.{12}(.)", re.DOTALL)
XLS_PLACEHOLDERS = {bytes(8), b"\x03\0\0\0\0\0\xff\xff"}  # zero and empty
# The start of a sheet, or the row and column of an error, be it typed or a formula's result.
XLS_SHEET_OR_ERROR = re.compile(
    rb"\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x10\x00"
    rb"|(?:\x05\x02\x08\x00(?=.{7}\x01)|\x06\x00..(?=.{6}\x02.{5}\xff\xff))(..)(.\x00)",
    re.DOTALL,
)
ODS_ERROR = re.compile(rb'<table:table-cell\b[^<>]*value-type="error"[^<>]*>')
ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def read_workbook(content: bytes, source: str, sheet: str | int | None) -> list[Grid]:
    """The chosen sheet, or else every visible one."""
    try:
        if content.startswith(OLE):
            return _read_xls(content, source, sheet)
        parts = unpack(content, source)
        if "content.xml" in parts:
            return _read_ods(parts, source, sheet)
        from bayesfatigue.data.cells.xlsx import read_xlsx

        return read_xlsx(parts, source, sheet)
    except InputError:
        raise
    except Exception as error:  # a damaged archive raises nearly any kind, from zlib to KeyError
        kind = "an old .xls workbook" if content.startswith(OLE) else "an .xlsx or .ods workbook"
        raise InputError(
            f"{source}: not {kind}, or one that is damaged, too large or has a password. Save the "
            "table again as .xlsx or CSV."
        ) from error


def _read_xls(content: bytes, source: str, sheet: str | int | None) -> list[Grid]:
    formulas = {
        struct.unpack("<HH", row + column): result
        for length, row, column, result, inner in XLS_FORMULA.findall(content)
        if int.from_bytes(length, "little") == 22 + int.from_bytes(inner, "little") > 22
    }
    pages = _by_calamine(content)
    uncalculated = bool(formulas) and set(formulas.values()) <= XLS_PLACEHOLDERS
    for rows in (page["rows"] or [] for page in pages if uncalculated):
        for row, column in formulas:
            if row < len(rows) and column < len(rows[row]) and rows[row][column] == 0:
                rows[row][column] = ""
    _show_xls_errors(content, pages)
    doubts = [HIDDEN_ROWS] * any(flags[0] & 0x20 for flags in XLS_ROW.findall(content))
    return _grids(pages, source, sheet, uncalculated, doubts)


def _show_xls_errors(content: bytes, pages: list[dict[str, Any]]) -> None:
    """The library gives a cell such as #REF! as an empty one."""
    remaining = iter(pages)
    rows: list[list[object]] = []
    for found in XLS_SHEET_OR_ERROR.finditer(content):
        if found[1] is None:
            rows = next(remaining, {"rows": None})["rows"] or []
            continue
        row, column = struct.unpack("<HH", found[1] + found[2])
        if row < len(rows) and column < len(rows[row]) and rows[row][column] == "":
            rows[row][column] = "#VALUE!"


def _ods_merged(body: bytes) -> list[list[list[int]]]:
    """The merged cells of each sheet, which the library does not give for this format."""
    sheets: list[list[list[int]]] = [[]]
    row = column = 0
    for _, part in ElementTree.iterparse(io.BytesIO(body)):
        tag = part.tag.removeprefix(ODS_TABLE)
        if tag.endswith("table-cell"):
            down, across = (
                int(part.get(f"{ODS_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns")
            )
            if down * across > 1:
                sheets[-1].append([row, column, row + down - 1, column + across - 1])
            column += int(part.get(f"{ODS_TABLE}number-columns-repeated", 1))
        elif tag == "table-row":
            row, column = row + int(part.get(f"{ODS_TABLE}number-rows-repeated", 1)), 0
        elif tag == "table":
            sheets.append([])
            row = 0
        part.clear()
    return sheets


def _read_ods(parts: dict[str, bytes], source: str, sheet: str | int | None) -> list[Grid]:
    body = parts["content.xml"]
    results = {(ODS_VALUE.findall(tag) or [None])[0] for tag in ODS_FORMULA.findall(body)}
    calculates = re.search(rb"generator>(?:Libre|Open|Microsoft)Office", parts.get("meta.xml", b""))
    uncalculated = bool(results) and not calculates and results <= {None, b"", b"0", b"0.0"}
    if uncalculated:
        body = ODS_FORMULA.sub(
            lambda tag: re.sub(rb' office:[\w-]*value[\w-]*="[^"]*"', b"", tag[0]), body
        )
    doubts = [HIDDEN_ROWS] * bool(re.search(rb'table-row [^<>]*visibility="(?:coll|filt)', body))
    if b'office:value-type="percentage"' in body:
        text = "The workbook has percentages. They are read as fractions: 1 % is 0.01."
        doubts.append(warning("percentages", text))
    # Without its stored value, which is empty, an error is read as the text that it shows.
    body = ODS_ERROR.sub(_as_text, body)
    pages = _by_calamine(repack(parts | {"content.xml": body}))
    if b"-spanned=" in body:
        for page, merged in zip(pages, _ods_merged(body), strict=False):
            page["merged"] = merged
    return _grids(pages, source, sheet, uncalculated, doubts)


def _as_text(cell: re.Match[bytes]) -> bytes:
    bare = re.sub(rb' \w+:[\w-]*value[\w-]*="[^"]*"', b"", cell[0])
    return bare.replace(b"-cell", b'-cell office:value-type="string"', 1)


def _by_calamine(content: bytes) -> list[dict[str, Any]]:
    command = [sys.executable, "-P", calamine_process.__file__, str(limits.MAX_CELLS)]
    run = subprocess.run(command, input=content, capture_output=True, check=True, timeout=PATIENCE)
    return json.loads(run.stdout)


def _grids(
    pages: list[dict[str, Any]],
    source: str,
    sheet: str | int | None,
    uncalculated: bool,
    doubts: list[Finding],
) -> list[Grid]:
    grids = []
    for at in choose_sheets([(page["name"], page["visible"]) for page in pages], sheet, source):
        page = pages[at]
        if page["rows"] is None:
            limits.require_within(source, limits.MAX_CELLS + 1, limits.MAX_CELLS, "cells")
        lines = (list(map(as_cell, row)) for row in page["rows"])
        merged = ([edge + 1 for edge in span] for span in page["merged"])
        grids.append(grid := as_grid(source, page["name"], lines, merged))
        grid.findings += doubts
        grid.caveat = UNCALCULATED if uncalculated else ""
    return grids
