"""The load ratio of a table, and the check that its tests form one series."""

import math
import re
from itertools import compress

import numpy as np

from bayesfatigue.data.cells.numerals import is_missing, numeral
from bayesfatigue.data.tables.headers import Header, fold
from bayesfatigue.data.tables.number_columns import Floats, read_numbers
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.tables.units import read_stress
from bayesfatigue.data.tests.roles import GUESSED, STRESS_MEANINGS, measure_of, stress_rank
from bayesfatigue.data.vocabulary import STRESS_UNITS
from bayesfatigue.data.wording import listed, pair_option, quoted

SAME_RATIO = 0.02  # measured load ratios of one series differ by less
SAME_SIZE = 1.15  # and its measured notch radii by a smaller factor


def require_one_series(table: Table, others: list[int]) -> None:
    """Refuse mixed geometries, and name the other groups that are pooled."""
    headers = table.headers
    for column in others:
        header, cells = headers[column], table.cells(column)
        # One value in the first row alone stands for all, as a merged cell does.
        if not any(cells[1:]) or not _differ(cells):
            continue
        if _is_geometry(header):
            raise table.mixed("geometries", column)
        if header.has("ratio") or (
            header.has("condition group") and not header.has("stress cycles")
        ):
            (table.warnings if header.has("condition ratio") else table.notes).append(
                f"Tests of different {table.label(column)} are pooled "
                f"({listed(map(quoted, dict.fromkeys(cells)), most=6)}). Select with "
                f"{pair_option('where', table.key(column), 'VALUE')}."
            )


def read_load_ratio(
    table: Table, column: int | None, stress_column: int, measure: str | None, given: float | None
) -> float | None:
    """The one load ratio that the table and the user state, if any."""
    if given is not None and not (math.isfinite(given) and given != 1):
        raise table.error(f"--load-ratio (in a study: load_ratio) cannot be {given:g}.")
    stated = table.headers[stress_column].load_ratio
    if column is not None:
        ratios = read_numbers(table, column, plausible=(0, 100), required=False)
        known = ratios[~np.isnan(ratios)]
        if known.size and not _constant(known):
            raise table.mixed("load ratios", column)
        if known.size:
            stated = float(np.sort(known)[known.size // 2])
        if stated == 1:
            raise table.error("a load ratio of 1 is no cyclic load. Correct it.", column)
    if stated is None:
        stated = _implied_ratio(table, stress_column, measure)
    if given is not None and stated is not None and abs(given - stated) > SAME_RATIO:
        raise table.error(
            f"the table's load ratio is {stated:g}, but --load-ratio (in a study: load_ratio) "
            f"says {given:g}. Correct one of them."
        )
    if stated is not None:
        table.notes.append(f"The load ratio is {stated:g}.")
    return stated if given is None else given


def _implied_ratio(table: Table, stress_column: int, measure: str | None) -> float | None:
    """The ratio that follows from a second stress: the mean, the minimum or the maximum."""
    # Each stress as a sum of (mean, amplitude) with these weights.
    weights = {
        "amplitude": (0, 1),
        "range": (0, 2),
        "maximum": (1, 1),
        "mean": (1, 0),
        "minimum": (1, -1),
    }
    own = weights[measure or "amplitude"]
    for column, header in enumerate(table.headers):
        cells = table.cells(column)
        kind, filled = _stress_kind(header, cells), np.array([not is_missing(c) for c in cells])
        if column == stress_column or kind is None or (own[0] == 0 == weights[kind][0]):
            continue
        if (
            weights[kind] == own
            or not filled.any()
            or not all(map(numeral, compress(cells, filled)))
        ):
            continue
        notes = len(table.notes)
        pair = np.array([read_stress(table, at, False) for at in (stress_column, column)])[
            :, filled
        ]
        del table.notes[notes:]
        if not filled.all():
            table.warnings.append(
                f"Column {table.label(column)} is empty in {table.rows_at(np.flatnonzero(~filled))}"
                ". These tests are pooled with the others: check that their load ratio is the same."
            )
        with np.errstate(all="ignore"):
            mean, amplitude = np.linalg.inv([own, weights[kind]]) @ pair
            ratios = (mean - amplitude) / (mean + amplitude)
            if _constant(ratios):
                ratio = round(float(np.median(ratios)), 3) + 0.0
                return ratio if measure and ratio != 1 else None
            if np.ptp(pair[1]) > 0.02 * np.abs(pair[1]).max():
                raise table.mixed("load ratios, going by this stress", column)
        table.warnings.append(
            f"Column {table.label(column)} is constant, so the load ratio differs from test to "
            f"test. Results hold for that {kind} stress only."
        )
        break
    return None


def _stress_kind(header: Header, cells: list[str]) -> str | None:
    is_stress = header.has("stress") or header.units(STRESS_UNITS)
    for kind in ("mean", "minimum"):
        if header.has(kind) and is_stress and header.only(f"{STRESS_MEANINGS} {kind}"):
            return kind
    # Su is the German minimum stress, or else the ultimate strength, which does not vary.
    if re.match(r"(?:s|sigma)[ _]*u\b", fold(header.name)) and len(set(filter(None, cells))) > 1:
        return "minimum"
    return measure_of(header) if stress_rank(header) > GUESSED else None


def _constant(ratios: Floats) -> bool:
    with np.errstate(all="ignore"):
        return bool(np.ptp(ratios) <= SAME_RATIO * max(1, np.abs(ratios).min()))


def _is_geometry(header: Header) -> bool:
    if header.has("defect fga cycles"):
        return False
    if header.has("stress"):
        return "concentration" in header.words
    radius = header.has("radius") or header.words in (("r", "mm"), ("k", "t"))
    return radius or header.has("geometry") or {"specimen", "type"} <= header.meanings


def _differ(cells: list[str]) -> bool:
    distinct = {"" if is_missing(cell) else cell.casefold() for cell in cells}
    numerals = [numeral(cell) for cell in distinct]
    sizes = [min(found.values.values()) for found in numerals if found and not found.unit]
    if len(sizes) == len(distinct) and min(sizes) > 0 and any(size % 1 for size in sizes):
        return max(sizes) > SAME_SIZE * min(sizes)
    return len(distinct) > 1
