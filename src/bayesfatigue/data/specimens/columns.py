"""Which column of a test table holds what, going by its name, its unit and its values."""

import re

import numpy as np

from bayesfatigue.data import stresses
from bayesfatigue.data.cells import limits
from bayesfatigue.data.cells.numerals import is_missing, is_number
from bayesfatigue.data.specimens import roles
from bayesfatigue.data.specimens.marks import tells_outcomes
from bayesfatigue.data.specimens.roles import FLAGS, SIZES
from bayesfatigue.data.tables.number_columns import rough_numbers
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary.names import ELEMENTS
from bayesfatigue.data.vocabulary.units import CYCLE_UNITS, STRESS_UNITS
from bayesfatigue.data.wording import pair_option

MOST_ALIKE = 500  # specimens that one row may stand for, unless the user names the column


def choose_columns(
    table: Table, named: dict[str, int], settled: dict[str, int], measure: str | None
) -> tuple[dict[str, int], dict[int, str]]:
    """The column of each role, and the polarity of each flag column.

    The user has `named` some, and the table's arrangement may have `settled` others.
    """
    named = settled | named
    chosen = {role: column for role, column in named.items() if role not in FLAGS}
    flags = {column: role for role, column in named.items() if role in FLAGS}
    headers, filled = table.headers, set(table.filled())
    free = [at for at in range(len(headers)) if at not in named.values()]
    if "stress" not in chosen:
        chosen["stress"] = _stress_column(table, free, measure)
        free.remove(chosen["stress"])
    found = {at: roles.optional_role(headers[at]) for at in free}
    flags = flags or {at: role for at, role in found.items() if role in FLAGS}
    flags = flags or {
        at: "outcome" for at in found if not found[at] and tells_outcomes(table.cells(at))
    }
    for at in set(flags) - set(named.values()):
        table.best("runout", [name == table.names[at] for name in table.names])
    if "cycles" not in chosen and (lives := _life_column(table, free, bool(flags))) is not None:
        chosen["cycles"] = lives
        found.pop(lives)
        flags.pop(lives, None)
    _say_what_was_chosen(table, chosen, named)
    for at in (at for at, role in found.items() if role == "count" and at in filled):
        if headers[at].has("plural") and not _optional_rank(table, at, "count"):
            found[at] = "specimen"
    for role in (role for role in roles.ROLES[4:] if role not in chosen):
        ranks = [
            _optional_rank(table, at, role) if found.get(at) == role and at in filled else 0
            for at in range(len(headers))
        ]
        if (column := table.best(role, ranks)) is not None:
            chosen[role] = column
    for at in (at for at, role in found.items() if role is None):
        if headers[at].words == ("measure",) and set(table.cells(at)) <= set(stresses.MEASURES):
            chosen["measure"] = at
        elif (
            headers[at].has("defect fga")
            and any(map(is_number, table.cells(at)))
            and "defect_size" not in chosen
        ):
            table.warnings.append(
                f"Column {table.label(at)} is not used. If it holds defect sizes, give "
                f"{pair_option('column', 'defect_size', table.key(at))}."
            )
    return chosen, flags


def looks_like_lives(table: Table, column: int) -> bool:
    """Whether the column holds numbers that are as large and as scattered as lives are."""
    values = [value for value in rough_numbers(table, column, counts=True) if value == value]
    if 2 * len(values) <= sum(map(bool, table.cells(column))) or min(values) < 1:
        return False
    return max(values) >= 1e4 and max(values) > 2 * min(values)


def _stress_column(table: Table, free: list[int], measure: str | None) -> int:
    headers = table.headers
    ranks = [_stress_rank(table, at) * (at in free) for at in range(len(headers))]
    # 'Load' may head the words 'axial' and 'bending'.
    numeric = [
        rank and any(map(is_number, table.cells(at))) and rank for at, rank in enumerate(ranks)
    ]
    ranks = numeric if any(numeric) else ranks
    column = table.best("stress", _prefer_measure(table, ranks, measure))
    for at in free if column is None else ():
        if headers[at].has("minimum") and stresses.companion_kind(table, at, at):
            return at
    for at in free if column is None else ():
        if stresses.is_other_load(headers[at]) and not headers[at].has("mean minimum"):
            option = pair_option("column", "stress", table.key(at))
            raise table.lacks("stress", f"To fit {table.label(at)} in its own unit, give {option}.")
    return table.require("stress", column)


def _stress_rank(table: Table, column: int) -> int:
    """As by its name, unless a bare S holds shares as small as that of sulphur."""
    rank = stresses.stress_rank(table.headers[column])
    if table.names[column].lower() in ELEMENTS and np.all(
        np.abs(rough_numbers(table, column)) < 0.1
    ):
        return min(rank, stresses.GUESSED)
    return rank


def _life_column(table: Table, free: list[int], has_outcomes: bool) -> int | None:
    """None for a staircase that records only outcomes."""
    headers = table.headers
    ranks = [roles.cycles_rank(header) * (at in free) for at, header in enumerate(headers)]
    if sum(map(bool, ranks)) > 1:
        credible = [rank and _may_be_lives(table, at) and rank for at, rank in enumerate(ranks)]
        ranks = credible if any(credible) else ranks
    column = table.best("cycles", ranks)
    if (
        column is not None
        and headers[column].name.lower() in ELEMENTS
        and not _may_be_lives(table, column)
    ):
        # A bare symbol may be a count or an element, if the lives have a name that is not known.
        rivals = (
            at for at in free if not roles.is_harmless(headers[at]) and looks_like_lives(table, at)
        )
        column = None if any(at != column for at in rivals) else column
    if column is not None and not all(map(is_missing, table.cells(column))):
        return column
    for at in sorted(set(free) & set(table.filled()) - {column}):
        header = headers[at]
        worded = header.has("cycles") and not header.has("other plural") and len(header.name) > 2
        long = np.any(rough_numbers(table, at, counts=True) >= 1000)
        if worded or (long and not (roles.is_harmless(header) or stresses.stress_rank(header))):
            option = pair_option("column", "cycles", table.key(at))
            raise table.lacks("cycles", f"If they are in {table.label(at)}, give {option}.")
    if has_outcomes and column is not None and column not in table.filled():
        table.warnings.append(f"Column {table.label(column)} is empty, so only outcomes are read.")
    return None if has_outcomes else table.require("cycles", column)


def _may_be_lives(table: Table, column: int) -> bool:
    """False for words, a count of the rows, a constant, and a share such as that of niobium."""
    header = table.headers[column]
    values = [value for value in rough_numbers(table, column, counts=True) if value == value]
    if not values or (len(values) > 2 and len(set(values)) == 1):
        return False
    if header.power or header.units(CYCLE_UNITS) or header.has("log"):
        return True
    return max(values) > max(100, 2 * len(table.rows))


def _say_what_was_chosen(table: Table, chosen: dict[str, int], named: dict[str, int]) -> None:
    for role in ("stress", "cycles"):
        if role not in chosen:
            continue
        header = table.headers[chosen[role]]
        odd_unit = re.search(r"[\[(/]", header.name) and (header.unknown or header.has("foreign"))
        if role == "stress" and stresses.load_unit_in(header) is not None:
            odd_unit = False
        rank = roles.cycles_rank(header) if role == "cycles" else _stress_rank(table, chosen[role])
        if rank == stresses.GUESSED if role not in named else odd_unit:
            table.warnings.append(
                f"Column {table.label(chosen[role])} was taken as the {role}, though its name is "
                "not fully understood. Check its meaning and its unit."
            )
    lives = f"lives in {table.label(chosen['cycles'])}" if "cycles" in chosen else "without lives"
    table.notes.append(f"Stresses are in column {table.label(chosen['stress'])}, {lives}.")


def _prefer_measure(table: Table, ranks: list[int], wanted: str | None) -> list[int]:
    """Ranks that choose among several stress columns: the wanted measure, and then MPa."""
    headers = table.headers
    sure = [at for at, rank in enumerate(ranks) if rank > stresses.GUESSED]
    order = [wanted, None, *stresses.MEASURES] if wanted else [*stresses.MEASURES, None]
    ranks = list(ranks)
    for at in sure:
        preference = len(order) - order.index(stresses.measure_of(headers[at]))
        ranks[at] += 100 * preference + 10 * ("mpa" in headers[at].units(STRESS_UNITS))
    if len({stresses.measure_of(headers[at]) for at in sure}) > 1 and not wanted:
        unlabelled = any(stresses.measure_of(headers[at]) is None for at in sure)
        (table.warnings if unlabelled else table.notes).append(
            f"There are several stress columns ({table.labels(sure)}), of which "
            f"{table.label(ranks.index(max(ranks)))} is used. Choose another with --stress or "
            f"{pair_option('column', 'stress', 'NAME')}."
        )
    return ranks


def _optional_rank(table: Table, column: int, role: str) -> int:
    header = table.headers[column]
    if role in SIZES:
        # A column 'defect' may hold the kind of defect.
        if not header.has("size area diameter") and not any(map(is_number, table.cells(column))):
            return 0
        return 3 if header.has("root") else 2 if header.has("size") else 1
    if role == "count":
        # 'Count' may also number the rows, and 'Specimens' name them.
        values = rough_numbers(table, column)
        known = values[~np.isnan(values)]
        numbering = (
            len(known) > 2
            and len(np.unique(known)) == len(known)
            and np.ptp(known) < 2 * len(known)
            and np.all(np.diff(known) > 0)
        )
        worded = len(known) < sum(not is_missing(cell) for cell in table.cells(column))
        return int(not (numbering or worded or known.max(initial=0) > MOST_ALIKE))
    if role in ("specimen", "origin"):
        # The first will do, unless its very name comes twice.
        first = table.names.index(header.name)
        return (1 + header.has(role)) * limits.MAX_COLUMNS - first
    return 1
