"""The load of each test: its stress, the measure and unit of that, and its load ratio."""

import re
from dataclasses import dataclass

import numpy as np

from bayesfatigue.data import stresses
from bayesfatigue.data.specimens.ratios import read_ratios
from bayesfatigue.data.tables.number_columns import Floats, require_positive, tidy
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.wording import STRESS, quoted


@dataclass(frozen=True)
class Loading:
    """These fields of `FatigueTests`."""

    stress: Floats
    ratio: Floats
    measure: str | None
    load_ratio: float | None
    unit: str


def read_loading(
    table: Table, chosen: dict[str, int], measure: str | None, load_ratio: float | None
) -> Loading:
    """`measure` and `load_ratio` are the user's. A second stress that is used joins `chosen`."""
    column = chosen["stress"]
    stress = stresses.read_load(table, column)
    unit = stresses.review_unit(table, column, np.abs(stress).max())
    kind = _measure(table, chosen, measure)
    ratios = read_ratios(table, chosen, stress, kind, load_ratio)
    if measure is None and stress.max() < 0 and _is_a_lone_peak(table, chosen):
        kind = "minimum"  # in compression; of the two readings, it gives the safer amplitude
    if kind == "minimum" or (kind == "maximum" and stress.min() <= 0):
        stress, kind = _in_compression(table, chosen, stress, kind, ratios), "amplitude"
    elif kind == "maximum" and (above := np.flatnonzero(ratios > 1)).size:
        table.warnings.append(
            f"A load ratio above 1 means compression, but the maximum in {table.rows_at(above)} is "
            "above zero. If it is the size of the compressive peak, give amplitudes instead."
        )
    if stress.max() < 0:
        raise table.error(
            "every stress is below zero. For tests in compression, give amplitudes, or name the "
            "column 'minimum stress' and add the maximum or the load ratio.",
            column,
        )
    require_positive(table, column, stress, "a stress")
    if stress.max() / 100 > stress.min():
        table.warnings.append(
            f"Stresses run from {stress.min():g} ({table.rows_at([int(stress.argmin())])}) to "
            f"{stress.max():g} ({table.rows_at([int(stress.argmax())])}). Check for a slip."
        )
    if np.unique(ratios).size > 1:
        return Loading(stress, ratios, kind, None, unit)
    only = None if np.isnan(ratios[0]) else float(ratios[0])
    return Loading(stress, np.full(len(stress), np.nan), kind, only, unit)


def _is_a_lone_peak(table: Table, chosen: dict[str, int]) -> bool:
    """Whether the stress is called only a peak, and no second one tells which extreme it is."""
    words = set(table.headers[chosen["stress"]].words)
    return "peak" in words and not {"max", "maximum", "mean", "minimum"} & {*words, *chosen}


def _in_compression(
    table: Table, chosen: dict[str, int], stress: Floats, kind: str, ratios: Floats
) -> Floats:
    """Amplitudes, since a curve cannot be drawn through stresses at or below zero."""
    column = chosen["stress"]
    if "minimum" in chosen and kind == "maximum":
        notes = len(table.notes)
        amplitude = (stress - stresses.read_load(table, chosen["minimum"], column, False)) / 2
        del table.notes[notes:]
        for at in np.flatnonzero(amplitude < 0)[:1]:
            raise table.error(
                "the maximum lies below the minimum. In compression the maximum is the stress "
                "nearer to zero: exchange the two names.",
                column,
                at,
            )
    else:
        amplitude = stresses.amplitude_at(ratios, stress, kind)
    for at in np.flatnonzero(~(amplitude > 0))[:1]:
        raise table.error(
            f"a {kind} of {stress[at]:g} gives no amplitude. Correct it, or add a column with the "
            "other extreme of the cycle or with a load ratio (minimum over maximum) that fits it.",
            column,
            at,
        )
    sure = table.headers[column].has("minimum") or "minimum" in chosen
    (table.notes if sure else table.warnings).append(
        f"Column {table.label(column)} was taken as the {kind} of each cycle, with its sign, and "
        "turned into amplitudes."
    )
    return tidy(amplitude)


def _measure(table: Table, chosen: dict[str, int], given: str | None) -> str | None:
    header = table.headers[chosen["stress"]]
    if header.has("minimum") and not header.has("maximum"):
        return "minimum"
    stated = {stresses.measure_of(header)} - {None}
    if "measure" in chosen:
        stated |= set(table.cells(chosen["measure"]))
        if len(stated) > 1:
            raise table.mixed("stress measures", chosen["measure"])
    measure = stated.pop() if stated else None
    if given and measure and given != measure:
        raise table.error(
            f"the table gives the stress {measure}, but {STRESS} says "
            f"{given}. Correct one of them; stresses are not converted.",
            chosen["stress"],
        )
    if measure:
        table.notes.append(f"Each stress is the {measure}, as the table says.")
    elif not given and (
        mention := re.search(
            r"(?i)stress(?:es are)? ranges?|schwingbreite|Δσ|max\w*\.? stress|oberspannung",
            table.remarks,
        )
    ):
        table.warnings.append(
            f"The text around the table says {quoted(mention[0])}, but the header does not. Say "
            f"what the stresses are with {STRESS}."
        )
    return measure or given
