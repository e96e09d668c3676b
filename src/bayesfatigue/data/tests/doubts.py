"""Unused columns of numbers that could change the answer, judged by their values."""

import numpy as np

from bayesfatigue.data import stresses
from bayesfatigue.data.tables.headers import Header
from bayesfatigue.data.tables.number_columns import Floats, rough_numbers
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.tests import roles
from bayesfatigue.data.tests.columns import looks_like_lives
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
        elif _may_be_ratios(header, values) and "load_ratio" not in chosen:
            role = "load_ratio"
        elif _may_be_counts(header, values) and "count" not in chosen:
            role = "count"
        else:
            continue
        further = role == "cycles" and (header.has("runout") or not header.has("cycles"))
        if role not in named or further:
            instead = f" instead of {table.label(chosen[role])}" if role in chosen else ""
            more = " If they belong to further tests, give those their own rows."
            table.warnings.append(
                f"Column {table.label(column)} is not used, but may hold {HOLDS[role]}. To use it"
                f"{instead}, give {pair_option('column', role, table.key(column))}."
                + more
                * (role in ("cycles", "stress"))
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
