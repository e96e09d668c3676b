"""CSV output that a spreadsheet can open safely."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from numbers import Integral, Real

# Leading apostrophes are part of the pattern, so that the guard can be taken off without doubt.
FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@])")


def csv_text(rows: Sequence[Mapping[str, object]]) -> str:
    """The rows under a header of all their keys. None, NaN and missing keys give empty cells."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    if not names:
        return ""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_cell(name) for name in names)
    writer.writerows([_cell(row.get(name)) for name in names] for row in rows)
    return text.getvalue()


def unguarded(text: str) -> str:
    """The text without the apostrophe that `csv_text` puts before a would-be formula."""
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    # The csv module leaves a lone carriage return unquoted, which would start a new row.
    text = re.sub(r"\r\n?", "\n", str(value))
    return f"'{text}" if FORMULA.match(text) else text
