"""The unit of a column, and columns of stresses in MPa."""

import math
import re

import numpy as np

from bayesfatigue.data.tables.headers import Header, fold
from bayesfatigue.data.tables.number_columns import Floats, read_numbers, tidy
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary import STRESS_UNITS
from bayesfatigue.data.wording import listed, pair_option

HIGHEST_STRESS = 1e4  # MPa, above the strength of any structural material


def unit_of(table: Table, column: int, known: dict[str, float]) -> str | None:
    """The unit that the header names or, failing that, that every cell carries."""
    units = table.headers[column].units(known)
    if len({known[unit] for unit in units}) > 1:
        raise table.error(f"it has several units ({listed(units)}). Keep one.", column)
    if units:
        return units[0]
    endings = {re.sub(r".*[\d.]\s*", "", cell[-20:]) for cell in table.cells(column) if cell}
    ending = fold(endings.pop()) if len(endings) == 1 else ""
    return ending if ending in known else None


def unit_option(table: Table, column: int, role: str, unit: str) -> str:
    return pair_option("column", role, f"{table.key(column)} [{unit}]")


def read_stress(table: Table, column: int, required: bool = True) -> Floats:
    """In MPa, which a column without a unit is taken to be in."""
    header, unit = table.headers[column], unit_of(table, column, STRESS_UNITS)
    if header.power < 0:
        raise table.error("its power of ten can be read both ways. Give a plain unit.", column)
    factor = STRESS_UNITS[unit or "mpa"] * 10.0**header.power
    values = read_numbers(
        table,
        column,
        plausible=(0, 12) if header.has("log") else (0.1 / factor, 5000 / factor),
        required=required,
        suffixes={unit or "mpa": 1.0},
    )
    if factor != 1 or header.has("log"):
        table.notes.append(f"Converted column {table.label(column)} to MPa (× {factor:.7g}).")
    return converted(values, header, factor)


def converted(values: Floats, header: Header, factor: float) -> Floats:
    with np.errstate(over="ignore"):
        if header.has("log"):
            return tidy((math.e if header.has("natural") else 10.0) ** values * factor)
        return values if factor == 1 else tidy(values * factor)
