"""Output that has no checksum, known by its form: that of earlier releases, and journals.

These forms are those of files that exist, so they do not follow changes to what is written now.
"""

import csv
import io
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bayesfatigue.writing.checksums import KEY, SUMMARY

HDF5 = b"\x89HDF\r\n\x1a\n"
_PAGE_START = b"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; \
style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<title>"""
_PAGE_END = b"</footer>\n</body>\n</html>"
_PYLIFE = "k_1,k_2,ND,SD,TN,TS,failure_probability"
# Of exports, and of the tables of `validate`.
_HEADERS = re.compile(
    "|".join([
        _PYLIFE,
        "cycles,strength,extrapolated,.*stress_measure,.*method.*",
        "name,median,q05,q95,unit,definition,law,.*",
        "quantity,method,cycles,nominal,held,error,margin,failed,.*replicates",
        "method,route,row,material,load_ratio,notch_class,name,measured,.*,error_percent",
        "kind,score,.*,campaigns,refused,law,life",
    ])
)  # fmt: skip
# Each table of a result has one of these sets of columns.
_RESULT_COLUMNS = (
    {"method", "confidence", "strength"},
    {"name", "maximum_likelihood"},
    {"name", "posterior_q50"},
    {"runout", "residual"},
    {"method", "source"},
    {"against", "probability_stronger"},
    {"loading", "life", "unit", "section"},
)
_JSON_KEYS = (
    {"basis", "has_knee", "slope_after_knee", "stress_measure"},
    {"format", "versions", "truth", "coverage"},
    {"populations", "group_spreads", "held_out"},
)
_SECONDS_TO_COPY = 60  # a folder, which gives its files new times in any order
_MOST_TEXT_BYTES = 200_000_000


def tables_of(summary: Mapping[str, Any]) -> set[str]:
    lists = (summary.get(key) for key in ("tables", "surfaces"))
    return {str(name) for names in lists if isinstance(names, list) for name in names}


def wrote(path: Path, summary: Mapping[str, Any]) -> bool:
    """`summary` is that of the result in the same folder."""
    with path.open("rb") as file:
        if file.read(len(HDF5)) == HDF5:
            return _is_result(path)
    if path.stat().st_size > _MOST_TEXT_BYTES:
        return False
    content = path.read_bytes()
    if content.startswith(_PAGE_START):
        return content.endswith(_PAGE_END)
    if path.name == SUMMARY and "tables" in summary:
        return content == (json.dumps(summary, indent=1) + "\n").encode()
    if path.name in tables_of(summary) and KEY not in summary:
        return _is_table_of_result(path, content)
    return _is_known_json(content) or bool(_HEADERS.fullmatch(",".join(_header(content))))


def is_journal(path: Path) -> bool:
    """A heading or none, and then numbered answers, of which any may be cut short."""
    if not path.is_file():
        return False
    heading, *lines = path.read_bytes().splitlines() or [b""]
    return (not heading or heading.startswith(b'{"source": "')) and all(
        re.match(rb"\[\d*(,|$)|$", line) for line in lines
    )


def _is_result(path: Path) -> bool:
    import h5py

    try:
        with h5py.File(path, "r", locking=False) as file:
            return "bayesfatigue" in json.loads(file.attrs["summary"])["versions"]
    except Exception:  # HDF5 reports damage through many kinds of exception
        return False


def _is_table_of_result(path: Path, content: bytes) -> bool:
    """The summary was written last, so a table that is newer has been edited."""
    if path.stat().st_mtime > path.with_name(SUMMARY).stat().st_mtime + _SECONDS_TO_COPY:
        return False
    if path.suffix == ".vtu":
        return b'Name="safety_factor"' in content
    header = set(_header(content))
    return any(columns <= header for columns in _RESULT_COLUMNS)


def _header(content: bytes) -> list[str]:
    """Empty unless the table is rectangular, and written just as this program writes one."""
    try:
        rows = list(csv.reader(io.StringIO(content.decode(), newline="")))
    except (ValueError, csv.Error):
        return []
    again = io.StringIO()
    csv.writer(again, lineterminator="\n").writerows(rows)
    exact = again.getvalue().encode() == content and len({len(row) for row in rows}) == 1
    return rows[0] if exact else []


def _is_known_json(content: bytes) -> bool:
    try:
        found = json.loads(content)
    except (ValueError, RecursionError):
        return False
    if not isinstance(found, dict):
        return False
    if ",".join(found) == _PYLIFE:
        return content == (json.dumps(found, indent=1) + "\n").encode()
    return any(keys <= found.keys() for keys in _JSON_KEYS)
