"""The load of each test: its stress, the measure and unit of that, and its load ratio."""

from dataclasses import dataclass

import numpy as np

from bayesfatigue.data.layout.numbers import Floats, require_positive, tidy
from bayesfatigue.data.layout.table import Table
from bayesfatigue.data.mapping import Assignment, ColumnMapping
from bayesfatigue.data.quantities import read_load
from bayesfatigue.data.specimens.ratios import read_ratios
from bayesfatigue.data.stresses import amplitude_at


@dataclass(frozen=True)
class Loading:
    """These fields of `FatigueTests`."""

    stress: Floats
    ratio: Floats
    measure: str | None
    load_ratio: float | None
    unit: str


def read_loading(table: Table, mapping: ColumnMapping) -> Loading:
    load = mapping.all_of("stress", "minimum")[0]
    kind, label = (
        mapping.measure if load.role == "stress" else "minimum",
        table.label(load.position),
    )
    stress = read_load(table, load, kind)
    ratios = read_ratios(table, mapping, load, stress, kind)
    if kind == "minimum" or (kind == "maximum" and stress.min() <= 0):
        stress, kind = _in_compression(table, mapping, load, stress, kind, ratios), "amplitude"
    elif kind == "maximum" and (above := np.flatnonzero(ratios > 1)).size:
        table.warn(
            "maximum_in_compression",
            f"A load ratio above 1 means compression, but {label} is above zero in "
            f"{table.rows_at(above)}. If it is the size of the compressive peak, give amplitudes.",
        )
    if stress.max() < 0:
        raise table.error(
            "every stress is below zero. For tests in compression, give amplitudes, or name the "
            "column 'minimum stress' and add the maximum or the load ratio.",
            load.position,
        )
    require_positive(table, load.position, stress, "a stress")
    if stress.max() / 100 > stress.min():
        table.warn(
            "stress_span",
            f"Column {label} runs from {stress.min():g} ({table.rows_at([int(stress.argmin())])}) "
            f"to {stress.max():g} ({table.rows_at([int(stress.argmax())])}). Check for a slip.",
        )
    if np.unique(ratios).size > 1:
        return Loading(stress, ratios, kind, None, load.scale.unit)
    only = None if np.isnan(ratios[0]) else float(ratios[0])
    return Loading(stress, np.full(len(stress), np.nan), kind, only, load.scale.unit)


def _in_compression(
    table: Table,
    mapping: ColumnMapping,
    load: Assignment,
    stress: Floats,
    kind: str,
    ratios: Floats,
) -> Floats:
    """Amplitudes, since a curve cannot be drawn through stresses at or below zero."""
    minimum, at = mapping.first_of("minimum"), load.position
    if minimum is not None and kind == "maximum":
        amplitude = (stress - read_load(table, minimum, "minimum", required=False)) / 2
        for row in np.flatnonzero(amplitude < 0)[:1]:
            raise table.error(
                "the maximum lies below the minimum. In compression the maximum is the stress "
                "nearer to zero: exchange the two names.",
                at,
                row,
            )
    else:
        amplitude = amplitude_at(ratios, stress, kind)
    for row in np.flatnonzero(~(amplitude > 0))[:1]:
        raise table.error(
            f"a {kind} of {stress[row]:g} gives no amplitude. Correct it, or add a column with the "
            "other extreme of the cycle or with a load ratio (minimum over maximum) that fits it.",
            at,
            row,
        )
    (table.note if minimum else table.warn)(
        "amplitudes_from_extreme",
        f"Column {table.label(at)} was taken as the {kind} of each cycle, with its sign, and "
        "turned into amplitudes.",
    )
    return tidy(amplitude)
