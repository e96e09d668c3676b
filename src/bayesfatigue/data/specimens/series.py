"""The check that the tests of a table form one series."""

import numpy as np

from bayesfatigue.data.cells.numerals import is_missing, numeral
from bayesfatigue.data.stresses import ratio_in
from bayesfatigue.data.tables.headers import Header
from bayesfatigue.data.tables.number_columns import rough_numbers
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary.marks import LOAD_KIND
from bayesfatigue.data.vocabulary.names import TEMPERATURE
from bayesfatigue.data.wording import by_option, listed, pair_option, quoted

SAME_TEMPERATURE = 10  # degrees, by which a laboratory drifts
SAME_SIZE = 1.15  # the measured notch radii of one series differ by a smaller factor


def require_one_series(table: Table, others: list[int]) -> None:
    """Refuse mixed geometries, and name the other groups that are pooled."""
    headers = table.headers
    for column in others:
        header, cells = headers[column], table.cells(column)
        # One value in the first row alone stands for all, as a merged cell does.
        if not any(cells[1:]) or not _differ(cells):
            continue
        if header.has("logistics frequency") or _is_room_temperature(table, column):
            continue
        if _is_geometry(header):
            raise table.mixed("geometries", column)
        if len({ratio_in(cell) for cell in set(cells) if "=" in cell} - {None}) > 1 or (
            header.only("ratio") and header.has("ratio")
        ):
            table.warnings.append(
                f"Tests of different {table.label(column)} are pooled. If it holds their load "
                f"ratios, give {pair_option('column', 'load_ratio', table.key(column))}."
            )
        elif (loading := header.has("ratio") or _are_kinds_of_load(cells)) or (
            header.has("condition group") and not header.has("stress cycles")
        ):
            (table.warnings if loading or header.has("condition") else table.notes).append(
                f"Tests of different {table.label(column)} are pooled "
                f"({listed(map(quoted, dict.fromkeys(cells)), most=6)}). Select with "
                f"{pair_option('where', table.key(column), 'VALUE')}, or compare them with "
                f"{by_option(table.key(column))}."
            )


def _are_kinds_of_load(cells: list[str]) -> bool:
    """Whether the cells differ in words such as 'fully reversed' and 'tension-tension'."""
    kinds = {tuple(LOAD_KIND.findall(cell[:200].lower())) for cell in set(cells) if cell}
    return len(kinds) > 1 and all(kinds)


def _is_room_temperature(table: Table, column: int) -> bool:
    words = set(table.headers[column].words)
    return bool(words & TEMPERATURE and np.ptp(rough_numbers(table, column)) <= SAME_TEMPERATURE)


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
