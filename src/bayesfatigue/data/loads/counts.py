"""The cycles in each block of a spectrum, from counts or from cumulative counts."""

import re

import numpy as np

from bayesfatigue.data.stresses import GUESSED, is_other_load
from bayesfatigue.data.tables.headers import Header
from bayesfatigue.data.tables.number_columns import Floats, read_numbers, tidy
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.tables.units import converted
from bayesfatigue.data.vocabulary.units import CYCLE_UNITS, STRESS_UNITS
from bayesfatigue.data.wording import pair_option, quoted

COUNT_MEANINGS = "cycles symbol count cumulative label frequency reversals half log natural"
MOST_CYCLES = 1e15


def count_rank(header: Header) -> int:
    """How surely this counts cycles; 0 if it does not. A life to failure does not."""
    if header.units(STRESS_UNITS) or header.has("failure") or "hz" in header.words:
        return 0
    if header.has("cycles count cumulative") and not is_other_load(header):
        if {"life", "nf", "endurance", "allowable", "zulassige"} & set(header.words):
            return 0
        if not header.meanings - {"other"} <= set(COUNT_MEANINGS.split()) or header.unknown:
            return GUESSED
        return 2 if header.has("cumulative") else 3
    bare = header.words in (("anzahl",), ("ni",), ("number",))
    return 3 if bare else GUESSED if header.words in (("frequency",), ("h",)) else 0


def read_counts(table: Table, chosen: dict[str, int], loads: Floats) -> Floats:
    """The cycles of each row. Their column joins `chosen`."""
    headers = table.headers
    if "cycles" in chosen and "cumulative" in chosen:
        raise table.error("--column names both cycles and cumulative. Name one of them.")
    named = chosen.get("cycles", chosen.get("cumulative"))
    free = set(table.filled()) - set(chosen.values())
    ranks = [count_rank(header) * (at in free) for at, header in enumerate(headers)]
    column = table.require("cycles", table.best("cycles", ranks)) if named is None else named
    header, label = headers[column], table.label(column)
    cumulative = "cumulative" in chosen or header.has("cumulative")
    chosen["cycles"] = column
    counts = _numbers(table, column)
    either = (
        f"{pair_option('column', 'cycles', table.key(column))} for counts, or "
        f"{pair_option('column', 'cumulative', table.key(column))} for cumulative counts"
    )
    mention = re.search(r"(?i)cumul\w*|kumul\w*|exceed\w*|summenh\w*", table.remarks)
    if named is None and not cumulative and ranks[column] == GUESSED:
        table.warnings.append(
            f"Column {label} was taken as the cycles of each block, though its name is not fully "
            f"understood. Give {either}."
        )
    elif named is None and not cumulative and mention:
        table.warnings.append(
            f"The text around the table says {quoted(mention[0])}, but column {label} was taken "
            f"as the cycles of each block. Give {either}."
        )
    table.notes.append(
        f"Column {label} holds {'cumulative counts' if cumulative else 'the cycles of each block'}."
    )
    return _differences(table, column, counts, loads) if cumulative else counts


def _numbers(table: Table, column: int) -> Floats:
    header = table.headers[column]
    factor = max((CYCLE_UNITS[unit] for unit in header.units(CYCLE_UNITS)), default=1.0)
    factor *= 10.0 ** abs(header.power)
    plain = factor == 1 and not header.has("log")
    values = read_numbers(table, column, whole=plain, suffixes=CYCLE_UNITS if plain else None)
    factor /= 2 if header.has("reversals half") else 1
    counts = converted(values, header, factor)
    for at in np.flatnonzero((counts < 0) | (counts > MOST_CYCLES))[:1]:
        raise table.error(
            f"a count must lie between 0 and {MOST_CYCLES:g}, not "
            f"{quoted(table.rows[at].cells[column])}. Correct it.",
            column,
            at,
        )
    if factor != 1:
        table.notes.append(f"Converted column {table.label(column)} to cycles (× {factor:g}).")
    return counts


def _differences(table: Table, column: int, totals: Floats, loads: Floats) -> Floats:
    """Totals run from the largest load down, or else along the rows in either direction."""
    rows = np.arange(len(totals))
    for order in (np.lexsort((totals, -np.abs(loads))), rows, rows[::-1]):
        steps = np.diff(totals[order], prepend=0)
        if steps.min() >= 0:
            return tidy(steps[np.argsort(order)])
    raise table.error(
        "cumulative counts must not fall, but these rise and fall. Correct them, or name the "
        "column 'cycles' if it holds the cycles of each block.",
        column,
        int(np.argmax(np.diff(totals, prepend=0) < 0)),
    )
