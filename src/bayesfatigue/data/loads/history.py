"""A load history, counted into a spectrum."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data import stresses
from bayesfatigue.data.cells import limits
from bayesfatigue.data.cells.numerals import is_number
from bayesfatigue.data.loads.counting import count_repeating
from bayesfatigue.data.loads.record import Spectrum
from bayesfatigue.data.tables.form import Form
from bayesfatigue.data.tables.headers import Header
from bayesfatigue.data.tables.layout import read_table
from bayesfatigue.data.tables.long_columns import read_long
from bayesfatigue.data.tables.number_columns import Floats, rough_numbers, survey_marks
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.wording import pair_option, rows_named
from bayesfatigue.errors import InputError
from bayesfatigue.findings import of_texts

ROLES = ("stress", "time")
LONG_PAUSE = 10  # times the usual step of an evenly sampled record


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
        table, loads, unit = Table("array", [], []), _from_array(source), "MPa"
        loads = _without_gaps(table, loads, np.arange(1, len(loads) + 1))
        table.notes.append("The array has no unit: MPa is assumed.")
    else:
        table = read_table(source, [FORM], columns or {}, where or {}, sheet)
        loads, unit = _from_table(table, table.assign(columns or {}, ROLES), where or {})
    if loads.min() == loads.max():
        raise table.error(
            f"the load is {loads[0]:g} throughout, so the history has no cycles. Give one that "
            f"varies, or name its column with {pair_option('column', 'stress', 'NAME')}."
        )
    counted = count_repeating(loads)
    table.notes.append(
        f"The {len(loads):,} points, from {loads.min():g} to {loads.max():g}, were counted by the "
        f"rainflow method as a history that repeats: {counted.cycles.sum():,.0f} cycles a pass."
    )
    if len(loads) > 3 and counted.cycles.sum() == 1 and _is_sorted(loads):
        table.warnings.append(
            "The loads only rise or only fall, which makes one cycle. Check that the column is "
            "the load, in the order of time."
        )
    findings = of_texts("reading", table.notes, table.warnings)
    return Spectrum(*counted, "history", unit, table.source, table.checksum, findings)


def _is_time(header: Header) -> bool:
    return header.has("time") or header.words in (("t",), ("t", "s"))


def _load_rank(header: Header) -> int:
    if _is_time(header):
        return 0
    return stresses.stress_rank(header) or int(stresses.is_other_load(header))


def _role(header: Header) -> str | None:
    return "stress" if _load_rank(header) else "time" if _is_time(header) else None


FORM = Form(_role, ROLES, names=1, numbers=1, long=True)


def _from_array(source: Any) -> Floats:
    try:
        loads = np.ma.filled(np.ma.asarray(source, float), np.nan)
    except (TypeError, ValueError):
        raise InputError("array: it holds something other than numbers. Give numbers.") from None
    if loads.ndim != 1:
        raise InputError(
            f"array: its shape is {loads.shape}. Give the loads alone, in one dimension."
        )
    limits.require_within("array", len(loads), limits.MAX_BULK_LINES, "points")
    return loads


def _from_table(
    table: Table, named: dict[str, int], where: Mapping[str, object]
) -> tuple[Floats, str]:
    selecting = [table.find(str(name), "where") for name in where if name != "table"]
    column, clock = _choose_columns(table, named, selecting)
    if stresses.measure_of(table.headers[column]) in ("amplitude", "range") or any(
        header.has("count cumulative") or header.words == ("cycles",) for header in table.headers
    ):
        table.warnings.append(
            f"The columns ({table.labels()}) look like those of a spectrum, but were read as a "
            "history. If the rows are blocks of cycles, give the file to --spectrum."
        )
    if "stress" not in named:
        _refuse_two_extremes(table, column)
    if table.headers[column].has("log"):
        raise table.error("a history cannot be in logarithms. Give the loads themselves.", column)
    timed = clock is not None and not np.isnan(rough_numbers(table, clock)).any()
    read = [column, clock] if timed and clock is not None else [column]
    survey_marks(table, read)
    in_rows = {column: stresses.read_load(table, column, required=False)}
    in_rows |= {at: rough_numbers(table, at) for at in read[1:]}
    scales = {column: stresses.load_factor(table, column)}
    numbers, (loads, *times) = read_long(table, in_rows, scales, where)
    table.notes.append(f"Loads are in column {table.label(column)}.")
    if times and clock is not None:
        _review_times(table, clock, times[0], numbers)
    table.note_unused([*read, *selecting])
    loads = _without_gaps(table, loads, numbers)
    if table.headers[column].has("mises") and loads.min() >= 0:
        table.warnings.append(
            f"The von Mises stress in column {table.label(column)} has no sign. If the load "
            "reverses, each cycle is counted with half its range, and the life is far too long. "
            "Give a principal stress or a signed one."
        )
    return loads, stresses.review_unit(table, column, np.abs(loads).max())


def _refuse_two_extremes(table: Table, column: int) -> None:
    """Counted alone, the maxima of large cycles would be small cycles."""
    if not table.headers[column].has("maximum") or table.headers[column].has("principal"):
        return
    for at in table.filled():
        if at != column and stresses.companion_kind(table, at, column) == "minimum":
            raise table.error(
                f"columns {table.labels([column, at])} hold the two extremes of each cycle, and a "
                "history is one column of loads. Write them in turn in one column, or add the "
                "cycles of each row and give the file to --spectrum."
            )


def _choose_columns(
    table: Table, named: dict[str, int], selecting: list[int]
) -> tuple[int, int | None]:
    """The column of the loads, and that of the time if there is one."""
    headers = table.headers
    free = [at for at in table.filled() if at not in (*named.values(), *selecting)]
    clock = named.get("time", next((at for at in free if _is_time(headers[at])), None))
    if "stress" in named:
        return named["stress"], clock
    numeric = [at for at in free if at != clock and any(map(is_number, table.cells(at)))]
    ranks = [bool(_load_rank(header)) * (at in numeric) for at, header in enumerate(headers)]
    stress = [rank * bool(stresses.stress_rank(headers[at])) for at, rank in enumerate(ranks)]
    column = table.best("stress", stress if any(stress) else ranks)
    if column is not None:
        return column, clock
    if len(numeric) > 1 and np.all(np.diff(rough_numbers(table, numeric[0])) > 0):
        counter = numeric.pop(0)
        clock = counter if clock is None else clock
    if len(numeric) == 1 and table.names[numeric[0]] not in ("", "0"):
        table.warnings.append(
            f"Column {table.label(numeric[0])} was taken as the load, being the only one left. "
            f"Confirm it with {pair_option('column', 'stress', table.key(numeric[0]))}."
        )
    return table.require("stress", numeric[0] if len(numeric) == 1 else None), clock


def _review_times(table: Table, column: int, times: Floats, numbers: NDArray[np.int_]) -> None:
    with np.errstate(all="ignore"):
        steps = np.diff(times)
    if (back := np.flatnonzero(steps < 0)).size:
        table.warnings.append(
            f"The time in column {table.label(column)} goes back in {_rows(numbers[back + 1])}. "
            "The loads were counted in the order of the rows."
        )
    usual = np.median(steps[:1000]) if steps.size else 0
    even = usual > 0 and np.mean(np.abs(steps[:1000] / usual - 1) < 0.01) > 0.9
    if even and (pauses := np.flatnonzero(steps > LONG_PAUSE * usual)).size:
        table.warnings.append(
            f"The time in column {table.label(column)} jumps ahead in "
            f"{_rows(numbers[pauses + 1])}. Loads that were not recorded are not counted."
        )


def _without_gaps(table: Table, loads: Floats, numbers: NDArray[np.int_]) -> Floats:
    for at in np.flatnonzero(np.abs(loads) > stresses.LARGEST_LOAD)[:1]:
        raise InputError(
            f"{table.source}, row {numbers[at]}: {loads[at]:g} is no load. Correct it."
        )
    missing = np.isnan(loads)
    if missing.all():
        raise table.error("there are no loads. Give a column of numbers in the order of time.")
    if not missing.any():
        return loads
    table.warnings.append(
        f"The load is missing in {_rows(numbers[missing])}. The history was joined across each "
        "gap, so the cycles in it are not counted and the life may be too long."
    )
    return loads[~missing]


def _rows(numbers: NDArray[np.int_]) -> str:
    return rows_named(numbers[:5].tolist()) + (f" ({len(numbers):,} in all)" * (len(numbers) > 5))


def _is_sorted(loads: Floats) -> bool:
    return bool(np.all(loads[1:] >= loads[:-1]) or np.all(loads[1:] <= loads[:-1]))
