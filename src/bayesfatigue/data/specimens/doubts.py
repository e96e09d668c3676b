"""Unused columns that could change the answer, judged by their values."""

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data import stresses
from bayesfatigue.data.specimens import roles
from bayesfatigue.data.specimens.columns import looks_like_lives
from bayesfatigue.data.specimens.marks import flag_meanings
from bayesfatigue.data.tables.headers import Header
from bayesfatigue.data.tables.number_columns import Floats, rough_numbers
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary.units import KNOWN_UNITS, STRESS_UNITS
from bayesfatigue.data.wording import pair_option

USUAL_RATIOS = (-1, 0.1, 0.05, 0.5)
HOLDS = {
    "cycles": "lives",
    "stress": "stresses",
    "mean": "mean stresses",
    "load_ratio": "load ratios",
    "count": "numbers of specimens",
}


def doubt_columns(
    table: Table, unused: list[int], chosen: dict[str, int], named: dict[str, int], cycles: Floats
) -> None:
    """Warn of each that may have a role. A role that the user `named` needs no rival."""
    for column in unused:
        header = table.headers[column]
        if any(table.label(column) in warning for warning in table.warnings):
            continue
        values = rough_numbers(table, column)
        if np.isnan(values).all() or (
            header.has("other foreign") and not header.only("other frequency")
        ):
            continue
        if _may_be_lives(table, column, values, cycles):
            role = "cycles"
        elif _may_be_stresses(table, column, values, chosen["stress"]):
            role = "mean" if header.has("mean") else "stress"
        elif header.units(STRESS_UNITS) and header.unknown and 0 < np.mean(values == 0) < 1:
            role = "mean"
        elif _may_be_ratios(header, values) and "load_ratio" not in chosen:
            role = "load_ratio"
        elif _may_be_counts(header, values) and "count" not in chosen:
            role = "count"
        else:
            continue
        twin = table.names.count(header.name) > 1
        further = role == "cycles" and (twin or header.has("runout") or not header.has("cycles"))
        if role not in named or further:
            instead = f" instead of {table.label(chosen[role])}" if role in chosen else ""
            more = " If they belong to further tests, give those their own rows."
            table.warnings.append(
                f"Column {table.label(column)} is not used, but may hold {HOLDS[role]}. To use it"
                f"{instead}, give {pair_option('column', role, table.key(column))}."
                + more
                * (role in ("cycles", "stress"))
            )


def doubt_ticks(table: Table, unused: list[int], runout: NDArray[np.bool_]) -> None:
    """Warn of a column of yes and no that singles out a few tests, other than the run-outs."""
    for column in unused:
        cells, label = table.cells(column), table.label(column)
        said = flag_meanings(cells) if len(set(cells)) == 2 else {}
        if set(said.values()) != {"true", "false"} or roles.is_harmless(table.headers[column]):
            continue
        few = np.array(cells) == min(said, key=cells.count)
        named = any(label in warning for warning in table.warnings)
        if 3 * few.sum() <= len(cells) and len(set(few == runout)) > 1 and not named:
            table.warnings.append(
                f"Column {label} is not used, but singles out {table.rows_at(np.flatnonzero(few))}."
                " Remove a test that is not valid, or that is unlike the others."
            )


def doubt_forces(table: Table, unused: list[int], stress: Floats) -> None:
    """Warn of a mean or minimum force that does not keep step with the load of its test."""
    headers = table.headers
    forces = [at for at in unused if stresses.is_other_load(headers[at])]
    forces = [at for at in forces if not headers[at].has("strain relative")]
    peaks = [at for at in forces if stresses.measure_of(headers[at])]
    load = rough_numbers(table, peaks[0]) if peaks else stress
    for column in (at for at in forces if headers[at].has("mean minimum")):
        with np.errstate(all="ignore"):
            shares = rough_numbers(table, column) / load
            if np.ptp(shares) > (0.2 if peaks else np.abs(shares).max() / 2):
                table.warnings.append(
                    f"By column {table.label(column)}, which is not used, tests of different load "
                    "ratios may be pooled. Add a column 'R' with the load ratio of each."
                )


def _may_be_lives(table: Table, column: int, values: Floats, cycles: Floats) -> bool:
    header, counts = table.headers[column], rough_numbers(table, column, counts=True)
    known = ~np.isnan(counts)
    with np.errstate(all="ignore"):
        restated = (
            _proportional(one, cycles) for one in (values, counts, 10**values, np.exp(values))
        )
        if header.has("log") or (known.all() and (np.ptp(counts) == 0 or any(restated))):
            return False
    if header.has("cycles") and not header.has("symbol"):
        return bool(np.nanmax(counts) > max(100, 2 * len(counts)))
    if roles.is_harmless(header) or header.units(STRESS_UNITS):
        return False
    # A few run-outs at one life do not scatter.
    return looks_like_lives(table, column) or bool(not known.all() and np.nanmin(counts) >= 1e5)


def _may_be_stresses(table: Table, column: int, values: Floats, used: int) -> bool:
    header, own = table.headers[column], table.headers[used]
    if np.all(values == values[0]) or not header.has("stress amplitude range"):
        return False
    if header.has("mean"):
        return not stresses.companion_kind(table, column, used)
    if not stresses.stress_rank(header) or stresses.is_other_load(own):
        return False
    if stresses.measure_of(header) not in (None, stresses.measure_of(own)) or header.has("log"):
        return False
    applied = rough_numbers(table, used) * stresses.load_factor(table, used)
    return not np.allclose(values * stresses.load_factor(table, column), applied, 0.02)


def _may_be_ratios(header: Header, values: Floats) -> bool:
    levels = np.unique(values[~np.isnan(values)])
    if roles.is_harmless(header) or header.units(KNOWN_UNITS) or not 1 < len(levels) <= 6:
        return False
    short = np.allclose(levels, levels.round(2))
    cyclic = np.all(((levels >= -5) & (levels < 1)) | (levels == 10))
    return bool(short and cyclic and np.isin(levels, USUAL_RATIOS).any())


def _may_be_counts(header: Header, values: Floats) -> bool:
    known = values[~np.isnan(values)]
    if np.any(known % 1) or known.min() < 1 or not 1 < known.max() <= 100:
        return False
    if header.words in (("n",), ("number",), ("num",), ("weight",), ("weights",), ("w",)):
        return len(np.unique(known)) < len(values)
    if header.words in (("frequency",), ("freq",)):
        return bool(np.mean(values == 1) >= 0.5)  # without a unit, and too slow for Hz
    if roles.is_harmless(header) or header.units(KNOWN_UNITS):
        return False
    # Labels such as 1, 2 and 3 leave no number out, and are about equally common.
    ones = np.mean(np.isnan(values) | (values == 1))
    return bool(ones >= 0.7 or (ones >= 0.3 and known.max() > len(np.unique(known))))


def _proportional(one: Floats, other: Floats) -> bool:
    quotients = one / other
    return bool(np.ptp(quotients) <= 0.05 * np.abs(quotients).min())
