"""A load history, counted into a spectrum."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data import gate
from bayesfatigue.data.cells import limits
from bayesfatigue.data.layout.assembly import read_table
from bayesfatigue.data.layout.form import TableForm
from bayesfatigue.data.layout.logger_head import set_head_apart
from bayesfatigue.data.layout.long_columns import read_long
from bayesfatigue.data.layout.numbers import Floats, rough_numbers, survey_marks
from bayesfatigue.data.layout.table import Table
from bayesfatigue.data.loads import checks
from bayesfatigue.data.loads.counting import Cycles, count_repeating
from bayesfatigue.data.loads.record import Spectrum
from bayesfatigue.data.mapping import ColumnMapping
from bayesfatigue.data.quantities import LARGEST, read_quantity
from bayesfatigue.data.suggest import histories, scales
from bayesfatigue.data.suggest.proposal import Proposal
from bayesfatigue.data.wording import column_option
from bayesfatigue.errors import InputError

ROLES = ("stress", "time")
FORM = TableForm(
    histories.required_role, ROLES, names=1, numbers=1, long=True, prepare=set_head_apart
)
SCALING_IN_TEXT = (
    r"\b(?:scal(?:e|ing)|factor|faktor|multiplier)\b[^\d\n]{0,20}(?!1(?:[.,]0*)?(?![\d.,]))\d"
)
Rows = NDArray[np.int_]  # their numbers in the file


def read_history(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | int | None = None,
) -> Spectrum:
    """Read loads in the order of time, and count the cycles in each pass of a history that repeats.

    The source is one that `read_tests` takes, or a one-dimensional array in MPa. `columns` names
    the "stress" or the "time" column, and `where` selects rows.
    """
    if hasattr(source, "to_frame"):
        source = source.to_frame(source.name if isinstance(source.name, str) else "stress")
    if isinstance(source, np.ndarray | Sequence) and not isinstance(source, str | bytes):
        if columns or where or sheet is not None:
            raise InputError(
                "array: it has no columns or sheets. Leave out columns, where and sheet."
            )
        return _from_array(source)
    table = read_table(source, [FORM], columns or {}, where or {}, sheet)
    proposal = Proposal(table, ROLES, where or {}, sheet)
    proposal.state(columns or {}, several=["stress"])
    load = histories.propose_columns(proposal)[0]
    rows, loads, times = _columns(table, gate.admit(proposal))
    if times is not None:
        checks.review_times(proposal, times, rows)
    rows, loads = _without_gaps(table, rows, loads, f"Column {table.label(load.position)}")
    if len(table.filled()) == 1:
        rows, loads = _without_count(table, rows, loads)
    counted = _counted(table, rows, loads, load.position)
    scales.review_load_unit(table, load, np.abs(loads).max())
    scales.doubt_by_remarks(table, load, SCALING_IN_TEXT)
    mapping, findings = gate.close(proposal, lambda at: histories.is_harmless(table, at))
    return Spectrum(
        *counted, "history", load.scale.unit, table.source, table.checksum, findings, mapping
    )


def _from_array(source: Any) -> Spectrum:
    try:
        loads = np.ma.filled(np.ma.asarray(source, float), np.nan)
    except (TypeError, ValueError):
        raise InputError("array: it holds something other than numbers. Give numbers.") from None
    if loads.ndim != 1:
        raise InputError(
            f"array: its shape is {loads.shape}. Give the loads alone, in one dimension."
        )
    limits.require_within("array", len(loads), limits.MAX_BULK_LINES, "points")
    table = Table("array", [], [])
    table.note("unit_assumed", "The array has no unit: MPa is assumed.")
    rows, loads = _without_gaps(table, np.arange(1, len(loads) + 1), loads, "The array")
    counted = _counted(table, rows, loads, None)
    return Spectrum(*counted, "history", source="array", findings=tuple(table.findings))


def _columns(table: Table, mapping: ColumnMapping) -> tuple[Rows, Floats, Floats | None]:
    """The selected rows, their loads, and their times if those are numbers."""
    loads, clock = mapping.all_of("stress"), mapping.first_of("time")
    survey_marks(table, [one.position for one in mapping.all_of(*ROLES)])
    in_rows = {one.position: read_quantity(table, one, required=False) for one in loads}
    if clock is not None and not np.isnan(times := rough_numbers(table, clock.position)).any():
        in_rows[clock.position] = times
    elif clock is not None and table.bulk is None:
        # Times of day are only told apart, by the order in which they first come.
        cells = table.cells(clock.position)
        order = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
        in_rows[clock.position] = np.array([order[cell] for cell in cells], float)
    factors = {one.position: one.scale.factor for one in loads}
    rows, values = read_long(table, in_rows, factors, mapping.where)
    if len(loads) == 1:
        return rows, values[0], values[1] if values[1:] else None
    along = np.column_stack(values[: len(loads)]).ravel()
    end = len(along) - int(np.isnan(along[::-1]).argmin())  # the last row may be short
    return rows.repeat(len(loads))[:end], along[:end], None


def _without_gaps(table: Table, rows: Rows, loads: Floats, name: str) -> tuple[Rows, Floats]:
    for at in np.flatnonzero(np.abs(loads) > LARGEST)[:1]:
        raise InputError(f"{table.source}, row {rows[at]}: {loads[at]:g} is no load. Correct it.")
    missing = np.isnan(loads)
    if missing.all():
        raise table.error("there are no loads. Give a column of numbers in the order of time.")
    if not missing.any():
        return rows, loads
    table.warn(
        "loads_missing",
        f"The load is missing in {checks.some_rows(rows[missing])}. {name} was joined across "
        "each gap, so the cycles in it are not counted and the life may be too long.",
    )
    return rows[~missing], loads[~missing]


def _without_count(table: Table, rows: Rows, loads: Floats) -> tuple[Rows, Floats]:
    """Some programs write the number of points above them, alone or with the time step."""
    for head in (1, 2, 3):
        rest = loads[head:]
        if (
            len(rest) < checks.FEWEST_POINTS
            or not np.isin(loads[:head], (len(rest), len(loads))).any()
        ):
            continue
        foreign = np.mean(rest % 1 > 0) > 0.5 or not rest.min() <= len(rest) <= rest.max()
        table.guess(
            "count_in_head",
            f"A number in {checks.some_rows(rows[:head])} is that of the points, and was "
            f"{'left out' if foreign else 'taken as a load'}. Remove it if it is no load.",
        )
        return (rows[head:], rest) if foreign else (rows, loads)
    return rows, loads


def _counted(table: Table, rows: Rows, loads: Floats, column: int | None) -> Cycles:
    if loads.min() == loads.max():
        raise table.error(
            f"the load is {loads[0]:g} throughout, so the history has no cycles. Give one that "
            f"varies, or name its column with {column_option('stress')}."
        )
    counted = count_repeating(loads)
    table.note(
        "counted",
        f"The {len(loads):,} points, from {loads.min():g} to {loads.max():g}, were counted by the "
        f"rainflow method as a history that repeats: {counted.cycles.sum():,.0f} cycles a pass.",
    )
    checks.review_loads(table, column, rows, loads, counted)
    return counted
