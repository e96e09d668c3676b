"""The unit of a column, and its conversion."""

import math
import re

import numpy as np

from bayesfatigue.data.cells.numerals import is_missing
from bayesfatigue.data.tables.headers import Header, fold
from bayesfatigue.data.tables.number_columns import Floats, tidy
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.wording import listed, pair_option


def unit_of(table: Table, column: int, known: dict[str, float], in_name: bool = True) -> str | None:
    """The unit that the header names or, failing that, that every cell carries."""
    units = table.headers[column].units(known) if in_name else []
    if len({known[unit] for unit in units}) > 1:
        raise table.error(f"it has several units ({listed(units)}). Keep one.", column)
    if units:
        return units[0]
    cells = {cell for cell in table.cells(column) if not is_missing(cell)}
    if any(cell[-1].isdigit() and cell[-2:-1] not in "m^" for cell in cells):
        return None
    endings = {re.sub(r".*[\d.]\s*", "", cell[-20:]) for cell in cells}
    ending = fold(endings.pop()) if len(endings) == 1 else ""
    return ending if ending in known else None


def unit_option(table: Table, column: int, role: str, unit: str) -> str:
    return pair_option("column", role, f"{table.key(column)} [{unit}]")


def written_unit(name: str) -> str:
    """What stands where a name has its unit: in its last brackets, or else at its end."""
    brackets = re.findall(r"[\[(]([^\[\]()=]{1,20})[\])]", name)
    ending = re.search(r"(?:[ _,/]|(?=%))([^ _,/]+)$", name)
    return (brackets[-1] if brackets else ending[1] if ending else "").strip()


def converted(values: Floats, header: Header, factor: float) -> Floats:
    with np.errstate(over="ignore"):
        if header.has("log"):
            return tidy((math.e if header.has("natural") else 10.0) ** values * factor)
        return values if factor == 1 else tidy(values * factor)
