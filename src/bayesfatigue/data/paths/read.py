"""A stress path from a table or a finite-element program's export."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesfatigue.data.cells.numerals import is_missing, is_number
from bayesfatigue.data.paths import columns as path_columns
from bayesfatigue.data.paths.points import along_line, from_root, stacked_paths
from bayesfatigue.data.paths.record import StressPath
from bayesfatigue.data.stresses import HIGHEST_STRESS, read_stress
from bayesfatigue.data.tables.form import Form
from bayesfatigue.data.tables.headers import fold
from bayesfatigue.data.tables.layout import read_table
from bayesfatigue.data.tables.number_columns import (
    Floats,
    read_numbers,
    rough_numbers,
    survey_marks,
    tidy,
)
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.tables.units import unit_of, unit_option
from bayesfatigue.data.vocabulary import solvers
from bayesfatigue.data.vocabulary.units import LENGTH_UNITS, STRESS_UNITS
from bayesfatigue.data.wording import pair_option, quoted
from bayesfatigue.findings import of_texts

FORM = Form(
    path_columns.required_role, path_columns.ROLES, banner=solvers.PAGE_BANNER, divisible=True
)
LARGEST = 1e15  # in any unit; beyond it a number is a slip, and its square may overflow


def read_path(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | int | None = None,
) -> StressPath:
    """Read the stress ahead of a notch, from the sources that `read_tests` takes.

    `columns` names the "distance" or the "stress" column. `where` selects one of several paths:
    by a column, as in {"geometry": "sharp"}, or by its number in the file, as in {"table": 2}.
    """
    table = read_table(source, [FORM], columns or {}, where or {}, sheet)
    named = table.assign(columns or {}, path_columns.ROLES)
    position_columns, stress_column = path_columns.choose_columns(table, named)
    used = [*position_columns, stress_column]
    table.notes.append(
        f"Positions are in {table.labels(position_columns)}, stresses in "
        f"{table.label(stress_column)}."
    )
    masks = _drop_gaps(table, stress_column)
    survey_marks(table, used)
    _require_one_label(table, used)
    stress = read_stress(table, stress_column)
    _require_credible(table, stress_column, stress)
    stress_factor, length_unit = _assumed_units(table, position_columns, stress_column, stress)
    points = np.column_stack([_lengths(table, at, length_unit) for at in position_columns])
    position = along_line(table, points)
    rows = _one_path(table, position, table.part)
    table.rows = table.rows[rows]
    nominal = _nominal(table, used, stress_factor)
    is_distance = not path_columns.axis_of(table.headers[position_columns[0]])
    stress = stress if stress_factor == 1 else tidy(stress * stress_factor)
    distance, stress = from_root(table, position[rows], stress[rows], is_distance)
    if not 0.02 <= distance[-1] <= 2000:
        table.warnings.append(
            f"The path is {distance[-1]:g} mm long. If its unit is another, give it as in "
            f"{unit_option(table, position_columns[0], 'distance', 'm')}."
        )
    if solvers.EQUIVALENT & set(table.headers[stress_column].words):
        table.warnings.append(
            f"Column {table.label(stress_column)} is an equivalent stress. The critical distance "
            "methods are calibrated on the largest principal stress."
        )
    table.note_unused(used + masks)
    findings = of_texts("reading", table.notes, table.warnings)
    return StressPath(distance, stress, table.source, findings, nominal)


def _drop_gaps(table: Table, column: int) -> list[int]:
    """Leave out the points at which the program had no stress. Returns the columns that say so."""
    names = map(path_columns.bare_name, table.headers)
    masks = [at for at, name in enumerate(names) if solvers.ON_MESH.fullmatch(name)]
    cells = np.array([cell[:20].lower() for cell in table.cells(column)])
    absent = cells == solvers.NO_VALUE
    outside = np.any([cells == "nan", *(rough_numbers(table, at) == 0 for at in masks)], axis=0)
    if np.all(absent | outside):
        raise table.error("no point has a stress. Export a line that lies in the part.", column)
    if absent.any():
        rows = table.rows_at(np.flatnonzero(absent))
        table.notes.append(f"Skipped {rows}, where this curve has no value.")
    if outside.any():
        inside = np.flatnonzero(~outside)
        crosses = outside[inside[0] : inside[-1]].any()
        (table.warnings if crosses or not masks else table.notes).append(
            f"Skipped {table.rows_at(np.flatnonzero(outside))} as points off the mesh."
            + " The line leaves the part and enters it again: check that it is one path."
            * int(crosses)
        )
    table.rows = [row for row, gap in zip(table.rows, absent | outside, strict=True) if not gap]
    return masks


def _require_one_label(table: Table, used: list[int]) -> None:
    """Refuse a column that sorts the points into several paths."""
    headers = table.headers
    for column in set(table.filled()) - set(used):
        header, labels = headers[column], set(table.cells(column))
        naming = header.has("geometry path group") or solvers.SELECTORS & set(header.words)
        wordy = not any(is_number(label) or is_missing(label) for label in labels)
        if (naming or wordy) and 1 < len(labels) <= len(table.rows) / 3:
            raise table.mixed("paths", column)


def _require_credible(table: Table, column: int, values: Floats) -> None:
    for at in np.flatnonzero(np.abs(values) > LARGEST)[:1]:
        cell = quoted(table.rows[at].cells[column])
        raise table.error(f"{cell} is too large. Correct it.", column, at)


def _assumed_units(
    table: Table, position_columns: list[int], stress_column: int, stress: Floats
) -> tuple[float, str]:
    """A further factor for the stresses, and the unit of a length that states none."""
    unit, peak, factor = unit_of(table, stress_column, STRESS_UNITS), np.abs(stress).max(), 1.0
    if unit is None and peak >= 1e6:
        unit, factor = "pa", STRESS_UNITS["pa"]
        table.warnings.append(f"Stresses have no unit and reach {peak:g}: taken as Pa.")
    elif unit is None and peak > HIGHEST_STRESS:
        raise table.error(
            f"{peak:g} is too high for MPa. Give the unit in the header, or as in "
            f"{unit_option(table, stress_column, 'stress', 'psi')}.",
            stress_column,
        )
    elif unit is None:
        table.notes.append("Stresses have no unit: MPa is assumed.")
    for column in position_columns:
        if stated := unit_of(table, column, LENGTH_UNITS):
            return factor, stated
    first = position_columns[0]
    if declared := solvers.LENGTH_UNIT.search(table.remarks):
        if fold(declared[1]) not in LENGTH_UNITS:
            raise table.error(
                f"the file's length unit, {quoted(declared[1])}, is not known. Export it in mm."
            )
        table.notes.append(f"Positions are in {declared[1]}, as the text above the table says.")
        return factor, fold(declared[1])
    if unit in (None, "mpa"):
        table.notes.append("Positions have no unit: mm is assumed.")
        return factor, "mm"
    if unit == "pa" and max(np.ptp(_lengths(table, at, "mm")) for at in position_columns) < 0.2:
        table.warnings.append(
            "Positions have no unit: taken as metres, which go with Pa. If they are not, give "
            f"{unit_option(table, first, 'distance', 'mm')}."
        )
        return factor, "m"
    raise table.error(
        "it has no unit, and the stresses are not in MPa. Give the unit in the header, or as in "
        f"{unit_option(table, first, 'distance', 'mm')}.",
        first,
    )


def _lengths(table: Table, column: int, default_unit: str) -> Floats:
    unit = unit_of(table, column, LENGTH_UNITS) or default_unit
    factor = LENGTH_UNITS[unit] * 10.0 ** table.headers[column].power
    values = read_numbers(table, column, plausible=(0, 999), suffixes={unit: 1.0})
    _require_credible(table, column, values)
    if factor == 1:
        return values
    table.notes.append(f"Converted column {table.label(column)} to mm (× {factor:g}).")
    return tidy(values * factor)


def _one_path(table: Table, position: Floats, part: str | None) -> slice:
    paths = stacked_paths(position)
    numbers = [str(number + 1) for number in range(len(paths))]
    if part in numbers:
        table.notes.append(f"Read path {part} of {len(paths)}.")
        return paths[numbers.index(part)]
    if len(paths) > 1 or part is not None:
        starts = table.rows_at(path.start or 0 for path in paths)
        raise table.error(
            f"{'several paths start' if paths[1:] else 'the only path starts'} in {starts}. "
            f"Choose one by its number, with {pair_option('where', 'table', '1')}."
        )
    return paths[0]


def _nominal(table: Table, used: list[int], assumed_factor: float) -> float | None:
    """The nominal stress, whose column is added to the used ones."""
    for column, header in enumerate(table.headers):
        if column in used or not path_columns.is_nominal(header) or header.units(LENGTH_UNITS):
            continue
        if not any(map(is_number, table.cells(column))):
            continue  # Code_Aster's NOM_CHAM is the name of a field
        values = read_stress(table, column, required=False)
        known = np.unique(values[~np.isnan(values)])
        if known.size > 1:
            raise table.mixed("nominal stresses", column)
        if known.size:
            used.append(column)
            if not 0 < known[0] < LARGEST:
                raise table.error("a nominal stress must be above zero. Correct it.", column)
            if header.units(STRESS_UNITS):
                return float(known[0])
            # Without a unit of its own, it shares that of the path's stresses.
            shared = STRESS_UNITS[unit_of(table, used[-2], STRESS_UNITS) or "mpa"]
            return float(known[0] * shared * assumed_factor)
    return None
