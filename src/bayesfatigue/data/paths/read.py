"""A stress path from a table or a finite-element program's export."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesfatigue.data import gate
from bayesfatigue.data.layout.assembly import read_table
from bayesfatigue.data.layout.form import TableForm
from bayesfatigue.data.layout.numbers import Floats, rough_numbers, survey_marks
from bayesfatigue.data.layout.pages import join_pages
from bayesfatigue.data.layout.table import Table
from bayesfatigue.data.mapping import Assignment, ColumnMapping
from bayesfatigue.data.paths.points import along_line, from_root, stacked_paths
from bayesfatigue.data.paths.record import StressPath
from bayesfatigue.data.quantities import read_quantity
from bayesfatigue.data.suggest import paths
from bayesfatigue.data.suggest.proposal import Proposal
from bayesfatigue.data.vocabulary import solvers
from bayesfatigue.data.wording import column_option, where_option

ROLES = ("distance", "stress", "nominal", "valid")
FORM = TableForm(paths.required_role, ROLES[:2], prepare=join_pages, divisible=True)


def read_path(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | int | None = None,
) -> StressPath:
    """Read the stress ahead of a notch, from the sources that `read_tests` takes.

    `columns` names the "distance" (or the coordinates, as "x,y") and the "stress". `where`
    selects one of several paths: by a column, as in {"geometry": "sharp"}, or by its number in
    the file, as in {"table": 2}.
    """
    table = read_table(source, [FORM], columns or {}, where or {}, sheet)
    proposal = Proposal(table, ROLES, where or {}, sheet)
    proposal.state(columns or {}, several=["distance"])
    paths.propose_columns(proposal)
    mapping = gate.admit(proposal)
    column, axes = mapping.all_of("stress")[0], mapping.all_of("distance")
    _drop_gaps(table, column.position, [one.position for one in mapping.all_of("valid")])
    survey_marks(table, [one.position for one in (column, *axes)])
    stress = read_quantity(table, column)
    points = np.column_stack([read_quantity(table, one, plausible=(0, 999)) for one in axes])
    position = along_line(table, points, [one.position for one in axes])
    rows = _one_path(table, position, table.part)
    table.rows = table.rows[rows]
    is_distance = not (axes[1:] or paths.axis_of(table.headers[axes[0].position]))
    distance, stress = from_root(table, position[rows], stress[rows], is_distance)
    _review(table, distance[-1], axes[0], column)
    nominal = _nominal(table, mapping)
    mapping, findings = gate.close(proposal, lambda at: paths.is_harmless(table, at))
    return StressPath(distance, stress, table.source, findings, nominal, mapping)


def _review(table: Table, length: float, axis: Assignment, stress: Assignment) -> None:
    if not 0.02 <= length <= 2000:
        other = column_option("distance", f"{table.key(axis.position)} [m]")
        text = f"The path is {length:g} mm long. If its unit is another, give it as in {other}."
        table.warn("path_length", text)
    if solvers.EQUIVALENT & set(table.headers[stress.position].words):
        table.warn(
            "equivalent_stress",
            f"Column {table.label(stress.position)} is an equivalent stress. The critical distance "
            "methods are calibrated on the largest principal stress.",
        )


def _drop_gaps(table: Table, column: int, masks: list[int]) -> None:
    """Leave out the points at which the program had no stress, or that the `masks` set to 0."""
    cells = np.array([cell[:20].lower() for cell in table.cells(column)])
    absent = cells == solvers.NO_VALUE
    outside = np.any([cells == "nan", *(rough_numbers(table, at) == 0 for at in masks)], axis=0)
    if np.all(absent | outside):
        raise table.error("no point has a stress. Export a line that lies in the part.", column)
    if absent.any():
        rows = table.rows_at(np.flatnonzero(absent))
        table.note("points_without_value", f"Skipped {rows}, where this curve has no value.")
    if outside.any():
        inside = np.flatnonzero(~outside)
        crosses = outside[inside[0] : inside[-1]].any()
        (table.warn if crosses or not masks else table.note)(
            "points_off_mesh",
            f"Skipped {table.rows_at(np.flatnonzero(outside))} as points off the mesh."
            + " The line leaves the part and enters it again: check that it is one path."
            * int(crosses),
        )
    table.rows = [row for row, gap in zip(table.rows, absent | outside, strict=True) if not gap]


def _one_path(table: Table, position: Floats, part: str | None) -> slice:
    stacked = stacked_paths(position)
    numbers = [str(number + 1) for number in range(len(stacked))]
    if part in numbers:
        table.note("table", f"Read path {part} of {len(stacked)}.")
        return stacked[numbers.index(part)]
    if len(stacked) > 1 or part is not None:
        starts = table.rows_at(path.start or 0 for path in stacked)
        raise table.error(
            f"{'several paths start' if stacked[1:] else 'the only path starts'} in {starts}. "
            f"Choose one by its number, with {where_option('table', '1')}."
        )
    return stacked[0]


def _nominal(table: Table, mapping: ColumnMapping) -> float | None:
    column = mapping.first_of("nominal")
    if column is None:
        return None
    values = read_quantity(table, column, required=False)
    known = np.unique(values[~np.isnan(values)])
    if known.size > 1:
        raise table.mixed("nominal stresses", column.position)
    if known.size and known[0] <= 0:
        raise table.error("a nominal stress must be above zero. Correct it.", column.position)
    return float(known[0]) if known.size else None
