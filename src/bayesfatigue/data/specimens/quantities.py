"""Columns of stresses, lives and sizes, converted to the package's units."""

import math
import re

import numpy as np

from bayesfatigue.data.specimens.roles import CYCLE_MEANINGS
from bayesfatigue.data.tables.number_columns import Floats, read_numbers, require_positive, tidy
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.tables.units import (
    converted,
    unit_of,
    unit_option,
)
from bayesfatigue.data.vocabulary.units import CYCLE_UNITS, LENGTH_UNITS
from bayesfatigue.data.wording import quoted

LONGEST_LIFE = 1e13  # ultrasonic tests end near 1e11 cycles


def read_lives(table: Table, column: int, cells: list[str]) -> Floats:
    """In cycles, from cells that are rid of their run-out marks."""
    header = table.headers[column]
    units = {CYCLE_UNITS[unit] for unit in header.units(CYCLE_UNITS)}
    # In 'Cycles (run-out at 1e7)' the number is no unit.
    is_limit = header.has("runout maximum other")
    if len(units) > 1 or (
        header.power and not is_limit and header.unknown and header.has("cycles")
    ):
        raise table.error(
            "the unit of the lives is unclear. Name it 'cycles', 'kilocycles' or 'cycles × 10^6'.",
            column,
        )
    # Both 'N × 10³' and the older 'N × 10⁻³' head a column of thousands.
    factor = max(units, default=1.0) * (1.0 if is_limit else 10.0 ** abs(header.power))
    plain = factor == 1 and not header.has("log")
    values = read_numbers(
        table,
        column,
        plausible=(0, 30) if header.has("log") else (0, 1e11 / factor),
        whole=plain,
        suffixes={"cycles": 1.0, "lw": 1.0, "zyklen": 1.0, **CYCLE_UNITS} if plain else None,
        cells=cells,
    )
    factor /= 2 if header.has("reversals") else 1
    cycles = converted(values, header, factor)
    require_positive(table, column, cycles, "a life")
    remedy = unit_option(table, column, "cycles", "kcycles")
    if cycles.max() > LONGEST_LIFE:
        raise table.error(
            f"{cycles.max():g} cycles is longer than any test. Check the number and its unit.",
            column,
            int(cycles.argmax()),
        )
    if factor != 1 or header.has("log"):
        how = "the antilogarithm " if header.has("log") else ""
        table.notes.append(f"Converted column {table.label(column)} to cycles ({how}× {factor:g}).")
    elif cycles.max() < 100 or np.any((cycles < 1000) & (cycles % 1 > 0)):
        table.warnings.append(
            f"Lives as short as {cycles.min():g} were taken as cycles. If they are thousands, "
            f"millions or logarithms, say so in the header, or as in {remedy}."
        )
    elif header.only(CYCLE_MEANINGS):
        scaled = r"kilocycles|kcycles|(?:in )(?:thousands?|millions?|tausend|tsd|mio)"
        _warn_of_remark(table, scaled, f"lives were taken as cycles. See {remedy}")
    return cycles


def read_size(table: Table, column: int, role: str) -> Floats:
    """sqrt(area) in µm, from that, an area, or the diameter or radius of a circle."""
    header, unit = table.headers[column], unit_of(table, column, LENGTH_UNITS)
    factor = 1000 * LENGTH_UNITS[unit or "um"]
    is_area = not header.has("root") and (header.has("area") or "squared" in header.words)
    values = _read_optional(table, column, unit or "um", 5000 / factor if not is_area else math.inf)
    values = values * 10.0**header.power
    shape = "sqrt(area)"
    if is_area:
        values, shape = np.sqrt(values), "an area"
    elif header.has("diameter"):
        values, shape = values * math.sqrt(math.pi) / 2, "the diameter of a circle"
    elif header.has("radius"):
        values, shape = values * math.sqrt(math.pi), "the radius of a circle"
    table.notes.append(
        f"Column {table.label(column)} is read as {shape}, in {(unit or 'um').replace('um', 'µm')}"
        f"{'²' if is_area else ''}{'' if unit else ' (assumed)'}."
    )
    if unit is None and np.any(values < 2) and not np.any(values >= 2):
        table.warnings.append(
            f"The sizes in column {table.label(column)} are below 2 µm. If they are in mm, say "
            f"so in the header, or with {unit_option(table, column, role, 'mm')}."
        )
    return values if factor == 1 and shape == "sqrt(area)" else tidy(values * factor)


def read_volume(table: Table, column: int) -> Floats:
    """In mm³."""
    unit = unit_of(table, column, LENGTH_UNITS) or "mm"
    factor = LENGTH_UNITS[unit] ** 3 * 10.0 ** table.headers[column].power
    values = _read_optional(table, column, f"{unit} cubed", math.inf)
    if factor == 1:
        return values
    table.notes.append(f"Converted column {table.label(column)} to mm³ (× {factor:g}).")
    return tidy(values * factor)


def _read_optional(table: Table, column: int, unit: str, largest: float) -> Floats:
    values = read_numbers(table, column, plausible=(0, largest), required=False, suffixes={unit: 1})
    if zeros := np.flatnonzero(values == 0).tolist():
        table.notes.append(
            f"A zero in column {table.label(column)} is read as not measured "
            f"({table.rows_at(zeros)})."
        )
        values[zeros] = np.nan
    require_positive(table, column, np.where(values > 1e100, np.inf, values), "a size")
    return values


def _warn_of_remark(table: Table, pattern: str, consequence: str) -> None:
    if mention := re.search(rf"\b(?:{pattern})\b", table.remarks, re.IGNORECASE):
        table.warnings.append(
            f"The text around the table says {quoted(mention[0])}, but the header does not: "
            f"{consequence}."
        )
