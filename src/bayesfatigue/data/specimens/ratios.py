"""The load ratio of each test: from a column, from the header, or from a second stress."""

import math
import re

import numpy as np

from bayesfatigue.data import stresses
from bayesfatigue.data.tables.number_columns import Floats, read_numbers, rough_numbers
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.wording import LOAD_RATIO, STRESS, listed, pair_option

SAME_RATIO = 0.02  # measured load ratios of one series differ by less
RATIO_PREFIX = re.compile(r"^[Rr] ?= ?")
_ADD_A_COLUMN = "give each test its load ratio in a column 'R'."


def read_ratios(
    table: Table, chosen: dict[str, int], stress: Floats, kind: str | None, given: float | None
) -> Floats:
    """One for each test, or all NaN. `kind` says what `stress` is, and `given` is the user's."""
    if given is not None and not (math.isfinite(given) and given != 1):
        raise table.error(f"{LOAD_RATIO} cannot be {given:g}.")
    ratios, column = _stated(table, chosen), chosen.get("load_ratio")
    second = _second_stress(table, chosen, stress, kind)
    if second is not None:
        chosen[second[0]] = second[1]
        if np.isnan(ratios).all():
            ratios, column = _implied(table, chosen["stress"], stress, kind, *second), second[1]
        elif kind:
            _compare(
                table,
                ratios,
                *_quotients(table, chosen["stress"], stress, kind, *second),
                second[1],
            )
    known = np.unique(ratios[~np.isnan(ratios)])
    if known.size > 1 and column is not None:
        _review_several(table, column, ratios, kind, given)
        return ratios
    if known.size and given is not None and abs(given - known[0]) > SAME_RATIO:
        raise table.error(
            f"the table's load ratio is {known[0]:g}, but {LOAD_RATIO} says {given:g}. "
            "Correct one of them."
        )
    if known.size:
        table.notes.append(f"The load ratio is {known[0]:g}.")
        if column is not None and (blank := np.flatnonzero(np.isnan(ratios))).size:
            # One value in the first row alone stands for all, as a merged cell does.
            merged = blank.size == len(ratios) - 1 and blank[0] == 1
            (table.notes if merged else table.warnings).append(
                f"Column {table.label(column)} is empty in {table.rows_at(blank)}. These tests "
                "are pooled with the others: check that their load ratio is the same."
            )
    else:
        _review_the_title(table, given)
    return np.full(len(stress), given if given is not None else known[0] if known.size else np.nan)


def _review_the_title(table: Table, given: float | None) -> None:
    """A ratio in the text around the table is not used, since R may be a radius there."""
    if not (ratios := _around_the_table(table)):
        return
    text = f"The text around the table says {listed(f'R = {ratio:g}' for ratio in ratios)}"
    if len(ratios) > 1:
        table.warnings.append(f"{text}. If the tests differ so, {_ADD_A_COLUMN}")
    elif given is None:
        table.notes.append(f"{text}. If that is the load ratio, give it with {LOAD_RATIO}.")
    elif abs(given - ratios[0]) > SAME_RATIO:
        table.warnings.append(f"{text}, but the load ratio was given as {given:g}. Check it.")


def _around_the_table(table: Table) -> list[float]:
    lines = table.remarks.splitlines()[:200]
    return sorted({ratio for line in lines for ratio in stresses.ratios_in(line)})


def _stated(table: Table, chosen: dict[str, int]) -> Floats:
    in_name = stresses.ratio_in(table.names[chosen["stress"]])
    ratios, column = np.full(len(table.rows), np.nan), chosen.get("load_ratio")
    if column is not None:
        cells = [
            RATIO_PREFIX.sub("", cell) if "=" in cell else cell for cell in table.cells(column)
        ]
        ratios = read_numbers(
            table,
            column,
            plausible=(0, 100),
            required=False,
            suffixes={"percent": 0.01},
            cells=cells,
        )
    if in_name is not None and np.isnan(ratios).all():
        ratios[:] = in_name
        # The first of several headings among the rows passes for a part of the header.
        for other in [ratio for ratio in _around_the_table(table) if ratio != in_name][:1]:
            raise table.error(
                f"the header says R = {in_name:g}, and another line R = {other:g}. Remove them, "
                f"and {_ADD_A_COLUMN}"
            )
    for at in np.flatnonzero((ratios == 1) | (np.abs(ratios) > 1e6))[:1]:
        raise table.error(
            f"a load ratio of {ratios[at]:g} is no cyclic load. Correct it.", column, at
        )
    return _gathered(ratios, np.zeros(len(ratios)), computed=False)


def _second_stress(
    table: Table, chosen: dict[str, int], stress: Floats, kind: str | None
) -> tuple[str, int] | None:
    """The kind and the column of a stress that fixes each cycle together with the applied one."""
    for other in ("mean", "minimum"):
        if other in chosen and stresses.independent(kind or "amplitude", other):
            return other, chosen[other]
    for column in (at for at in table.filled() if at not in chosen.values()):
        found = stresses.companion_kind(table, column, chosen["stress"])
        if found and stresses.independent(kind or "amplitude", found):
            # A bare 'Mean' may be that of the lives.
            size = np.nanmax(np.abs(rough_numbers(table, column)), initial=0)
            own = np.nanmax(np.abs(rough_numbers(table, chosen["stress"])), initial=0)
            if len(table.headers[column].words) > 1 or size <= 100 * max(own, 100):
                return found, column
    return None


def _quotients(
    table: Table, stress_column: int, stress: Floats, kind: str, other_kind: str, column: int
) -> tuple[Floats, Floats]:
    """Minimum over maximum, and how far the rounding of the two stresses may have moved it."""
    table.fill_down(column)
    notes = len(table.notes)
    other = stresses.read_load(table, column, stress_column, required=False)
    del table.notes[notes:]

    def quotient(one: Floats, two: Floats) -> Floats:
        mean, amplitude = stresses.mean_and_amplitude({kind: one, other_kind: two})
        return (mean - amplitude) / (mean + amplitude)

    with np.errstate(all="ignore"):
        ratios = quotient(stress, other)
        moved = np.abs(quotient(stress + _rounding(stress), other) - ratios)
        moved += np.abs(quotient(stress, other + _rounding(other)) - ratios)
        return ratios, np.minimum(np.nan_to_num(moved), 0.1 * np.maximum(1, np.abs(ratios)))


def _rounding(values: Floats) -> float:
    """Half a unit of the last decimal place that the values use."""
    known = values[~np.isnan(values)]
    places = next((at for at in range(9) if np.allclose(known.round(at), known, 1e-12, 0)), 9)
    return 0.5 * 10.0**-places


def _implied(
    table: Table, stress_column: int, stress: Floats, kind: str | None, other_kind: str, column: int
) -> Floats:
    ratios, slack = _quotients(
        table, stress_column, stress, kind or "amplitude", other_kind, column
    )
    unknown, label = np.full(len(stress), np.nan), table.label(column)
    if np.isinf(ratios).all():
        table.warnings.append(
            f"By column {label} each cycle peaks at zero, where the load ratio is not finite. "
            "Results hold for such cycles only."
        )
        return unknown
    if np.isinf(ratios).any():
        raise table.error(
            f"the cycles in {table.rows_at(np.flatnonzero(np.isinf(ratios)))} peak at zero, where "
            "the load ratio is not finite. Move these tests to a table of their own.",
            column,
        )
    for at in np.flatnonzero(ratios == 1)[:1]:
        raise table.error("with this stress the test has no amplitude. Correct it.", column, at)
    ratios = _gathered(ratios, slack, computed=True)
    several = np.unique(ratios[~np.isnan(ratios)]).size > 1
    if kind is None and several and other_kind != "mean":
        raise table.error(
            f"the load ratios that follow from column {label} depend on what the stresses in "
            f"{table.label(stress_column)} are. Say so with {STRESS}."
        )
    if several and len(set(table.cells(column))) == 1:
        table.warnings.append(
            f"Column {label} is constant, so the load ratio changes with the stress, and their "
            f"effects cannot be told apart. Results hold for that {other_kind} stress only."
        )
    if kind is None and not several and np.any(ratios != -1):
        if (blank := np.flatnonzero(np.isnan(ratios))).size:
            table.warnings.append(f"Column {label} is empty in {table.rows_at(blank)}.")
        table.notes.append(f"Column {label} gives the load ratio once {STRESS} is given.")
        return unknown
    return ratios


def _compare(table: Table, stated: Floats, implied: Floats, slack: Floats, column: int) -> None:
    """Warn where a second stress contradicts the stated ratios."""
    with np.errstate(all="ignore"):
        apart = np.abs(stated - implied) > slack + 2 * SAME_RATIO * np.maximum(1, np.abs(stated))
    if apart.any():
        at = apart.argmax()
        table.warnings.append(
            f"Column {table.label(column)} does not fit the stated load ratio in "
            f"{table.rows_at(np.flatnonzero(apart))}: it gives {implied[at]:.3g}, not "
            f"{stated[at]:g}. The stated one is used."
        )


def _gathered(ratios: Floats, slack: Floats, computed: bool) -> Floats:
    """With one value for all the ratios that differ only by rounding or by measurement."""
    order = np.argsort(ratios)[: np.count_nonzero(~np.isnan(ratios))]
    reach = slack[order] + SAME_RATIO / 2 * np.maximum(1, np.abs(ratios[order]))
    low, high = ratios[order] - reach, ratios[order] + reach
    gathered = ratios.round(4) if computed else ratios.copy()
    for run in np.split(np.arange(order.size), np.flatnonzero(low[1:] > high[:-1]) + 1):
        rows = order[run]
        if rows.size and low[run].max() <= high[run].min() + 1e-12:
            middle = float(ratios[rows[rows.size // 2]])
            # The shortest decimal that the rounding of the stresses allows is the one meant.
            allowed = max(float(np.median(slack[rows])), 5e-4 * max(1, abs(middle)))
            short = (round(middle, places) for places in range(5))
            meant = next(one for one in short if abs(one - middle) <= allowed)
            gathered[rows] = meant if computed and meant != 1 else middle
    return gathered + 0.0


def _review_several(
    table: Table, column: int, ratios: Floats, kind: str | None, given: float | None
) -> None:
    for at in np.flatnonzero(np.isnan(ratios))[:1]:
        raise table.error(
            "the value is missing, and the other tests have several load ratios. Fill it in.",
            column,
            at,
        )
    shown = listed((f"{ratio:g}" for ratio in np.unique(ratios)), most=6)
    if given is not None:
        cell, remedy = table.cells(column)[np.abs(ratios - given).argmin()], "Leave it out"
        if len(set(table.cells(column))) == len(np.unique(ratios)):
            remedy += f", or select with {pair_option('where', table.key(column), cell)}"
        raise table.error(
            f"the table has several load ratios ({shown}), but {LOAD_RATIO} says {given:g}. "
            f"{remedy}.",
            column,
        )
    table.notes.append(f"By column {table.label(column)}, the load ratios are {shown}.")
    if kind is None:
        table.warnings.append(
            f"Column {table.label(column)} gives several load ratios, but nothing says what the "
            f"stresses are: taken as amplitudes. Say what they are with {STRESS}."
        )
