"""Fatigue tests from a table as a lab keeps it."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.cells import limits
from bayesfatigue.data.cells.numerals import is_missing, is_number
from bayesfatigue.data.tables.layout import read_table
from bayesfatigue.data.tables.number_columns import Floats, survey_marks
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.tests import quantities, roles
from bayesfatigue.data.tests.marks import RUNOUT_WORDS, plain, split_life
from bayesfatigue.data.tests.outcomes import read_runouts
from bayesfatigue.data.tests.record import FatigueTests
from bayesfatigue.data.tests.series import read_load_ratio, require_one_series
from bayesfatigue.data.vocabulary import CYCLE_UNITS, STRESS_UNITS
from bayesfatigue.data.wording import RUNOUT_AT, listed, pair_option, quoted
from bayesfatigue.data.writing import unguarded
from bayesfatigue.errors import InputError, require_choice

FLAGS = ("runout", "failure", "outcome")
SIZES = ("defect_size", "fga_size")
FAR_BEYOND = 500  # times the other lives: a run-out in cycles among kilocycles or millions
BELOW_SURFACE = re.compile(
    r"(?:sub|below|beneath|under|non|not|unter(?:halb)?)[ -]?(?:the |der )?(?:surf|oberfla)"
)
ORIGINS = {
    "internal": r"^i$|intern|interior|inner|innen|volum|bulk|fish[ -]?eye",
    "surface": r"^s$|^(?!.*(?:near|close|nah)).*(?:surf|oberfla|rand)",
}


def read_tests(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | int | None = None,
    runout_at: float | None = None,
    stress: str | None = None,
    load_ratio: float | None = None,
) -> FatigueTests:
    """Read a text table, an .xlsx workbook, standard input ("-") or a DataFrame.

    `columns` names the column of a role, as in {"stress": "Sa"}, and `where` selects rows, as in
    {"geometry": "plain"}. Unmarked tests that reached `runout_at` cycles are run-outs. `stress`
    is "amplitude", "range" or "maximum". What was assumed is in the result's `notes` and
    `warnings`; what cannot be settled raises `InputError`.
    """
    if stress is not None:
        require_choice("--stress (in a study: stress)", stress, roles.MEASURES)
    if runout_at is not None and not runout_at > 0:
        raise InputError(f"{RUNOUT_AT} needs a number of cycles above zero, not {runout_at:g}.")
    table = read_table(source, roles.required_role, columns or {}, where or {}, sheet)
    named = table.assign(columns or {}, roles.ROLES)
    chosen, flags = _choose_columns(table, named, stress)
    others = [at for at in table.filled() if at not in chosen.values() and at not in flags]
    numeric = ("stress", "cycles", *SIZES, "volume", "load_ratio")
    survey_marks(table, [chosen[role] for role in numeric if role in chosen])

    require_one_series(table, others)
    stresses = quantities.read_applied_stress(table, chosen["stress"])
    measure = _measure(table, chosen, stress)
    ratio = read_load_ratio(table, chosen.get("load_ratio"), chosen["stress"], measure, load_ratio)
    cycles, marked = _lives(table, chosen["cycles"], runout_at)
    comments = others + [chosen[role] for role in ("origin",) if role in chosen]
    is_named = any(role in named for role in FLAGS)
    runout, telling = read_runouts(table, flags, is_named, comments, cycles, marked, runout_at)
    optional = _optional_columns(table, chosen)
    table.note_unused([*chosen.values(), *telling])
    return FatigueTests.of(
        stresses,
        cycles,
        runout,
        **optional,
        measure=measure,
        load_ratio=ratio,
        source=table.source,
        notes=tuple(table.notes),
        warnings=tuple(table.warnings),
    )


def _choose_columns(
    table: Table, named: dict[str, int], measure: str | None
) -> tuple[dict[str, int], dict[int, str]]:
    """The column of each role, and the polarity of each flag column."""
    chosen = {role: column for role, column in named.items() if role not in FLAGS}
    flags = {column: role for role, column in named.items() if role in FLAGS}
    headers, filled = table.headers, set(table.filled())
    free = [at not in named.values() for at in range(len(headers))]
    for role, rank_of in (("stress", roles.stress_rank), ("cycles", roles.cycles_rank)):
        if role not in chosen:
            ranks = [rank_of(header) * free[at] for at, header in enumerate(headers)]
            if role == "stress":
                ranks = _prefer_measure(table, ranks, measure)
            chosen[role] = table.require(role, table.best(role, ranks))
            free[chosen[role]] = False
        header = headers[chosen[role]]
        in_brackets = re.search(r"[\[(/]", header.name) and (
            header.unknown or header.has("foreign")
        )
        if rank_of(header) == roles.GUESSED if role not in named else in_brackets:
            table.warnings.append(
                f"Column {table.label(chosen[role])} was taken as the {role}, though its name is "
                "not fully understood. Check its meaning and its unit."
            )
    table.notes.append(
        f"Stresses are in column {table.label(chosen['stress'])}, lives in "
        f"{table.label(chosen['cycles'])}."
    )
    found = [roles.optional_role(header) if free[at] else None for at, header in enumerate(headers)]
    if not flags:
        flags = {at: role for at, role in enumerate(found) if role in FLAGS}
        for at in flags:
            table.best("runout", [name == table.names[at] for name in table.names])
    for role in roles.ROLES[4:]:
        ranks = [
            _optional_rank(table, at, role) if found[at] == role and at in filled else 0
            for at in range(len(found))
        ]
        if role not in chosen and (column := table.best(role, ranks)) is not None:
            chosen[role] = column
    for at, header in enumerate(headers):
        if header.words == ("measure",) and set(table.cells(at)) <= set(roles.MEASURES):
            chosen["measure"] = at
        elif (
            free[at]
            and not found[at]
            and header.has("defect fga")
            and any(map(is_number, table.cells(at)))
            and "defect_size" not in chosen
        ):
            table.warnings.append(
                f"Column {table.label(at)} is not used. If it holds defect sizes, give "
                f"{pair_option('column', 'defect_size', table.key(at))}."
            )
    return chosen, flags


def _prefer_measure(table: Table, ranks: list[int], wanted: str | None) -> list[int]:
    """Ranks that choose among several stress columns: the wanted measure, and then MPa."""
    headers = table.headers
    sure = [at for at, rank in enumerate(ranks) if rank > roles.GUESSED]
    order = [wanted, None, *roles.MEASURES] if wanted else [*roles.MEASURES, None]
    ranks = list(ranks)
    for at in sure:
        preference = len(order) - order.index(roles.measure_of(headers[at]))
        ranks[at] += 100 * preference + 10 * ("mpa" in headers[at].units(STRESS_UNITS))
    if len({roles.measure_of(headers[at]) for at in sure}) > 1 and not wanted:
        unlabelled = any(roles.measure_of(headers[at]) is None for at in sure)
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
    if role in ("specimen", "origin"):
        # The first will do, unless its very name comes twice.
        first = table.names.index(header.name)
        return (1 + header.has(role)) * limits.MAX_COLUMNS - first
    return 1


def _measure(table: Table, chosen: dict[str, int], given: str | None) -> str | None:
    stated = {roles.measure_of(table.headers[chosen["stress"]])} - {None}
    if "measure" in chosen:
        stated |= set(table.cells(chosen["measure"]))
        if len(stated) > 1:
            raise table.mixed("stress measures", chosen["measure"])
    measure = stated.pop() if stated else None
    if given and measure and given != measure:
        raise table.error(
            f"the table gives the stress {measure}, but --stress (in a study: stress) says "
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
            "what the stresses are with --stress (in a study: stress)."
        )
    return measure or given


def _lives(table: Table, column: int, runout_at: float | None) -> tuple[Floats, NDArray[np.bool_]]:
    """The lives, and which of them carry a run-out's mark."""
    lives, marks = zip(*map(split_life, table.cells(column)), strict=True)
    bare = [at for at, life in enumerate(lives) if marks[at] and not life]
    if bare and runout_at is None:
        raise table.error(
            f"this run-out has no life. Write it, as in '>1e7', or give {RUNOUT_AT}.",
            column,
            bare[0],
        )
    # Any life of the column stands in, so that the others are read as they would be.
    stand_in = next(filter(None, lives), "1")
    cells = [life or stand_in if mark else life for life, mark in zip(lives, marks, strict=True)]
    cycles = quantities.read_lives(table, column, cells)
    if bare:
        cycles[bare] = runout_at
    marked, header = np.array(marks), table.headers[column]
    if (header.power or header.units(CYCLE_UNITS)) and not marked.all():
        for at in np.flatnonzero(cycles > FAR_BEYOND * cycles[~marked].max())[:1]:
            raise table.error(
                f"in the column's unit this run-out is {cycles[at]:g} cycles, far beyond every "
                "other life. Write it in that unit, or write the whole column in cycles.",
                column,
                at,
            )
    return cycles, marked


def _optional_columns(table: Table, chosen: dict[str, int]) -> dict[str, Any]:
    found: dict[str, Any] = {
        role: quantities.read_size(table, chosen[role], role) for role in SIZES if role in chosen
    }
    if "volume" in chosen:
        found["volume"] = quantities.read_volume(table, chosen["volume"])
    if "origin" in chosen:
        found["origin"] = _origins(table, chosen["origin"])
    if "specimen" in chosen:
        found["specimen"] = [unguarded(cell) for cell in table.cells(chosen["specimen"])]
        longest = max(map(len, found["specimen"]))
        what = "characters in a specimen's name"
        limits.require_within(table.source, longest, limits.MAX_NAME_LENGTH, what)
    return found


def _origins(table: Table, column: int) -> list[str]:
    cells = table.cells(column)
    origins, unknown = {}, []
    for cell in dict.fromkeys(cells):
        text = BELOW_SURFACE.sub("internal", plain(cell))
        kinds = [kind for kind, pattern in ORIGINS.items() if re.search(pattern, text)]
        origins[cell] = kinds[0] if len(kinds) == 1 else ""
        if not (origins[cell] or is_missing(cell) or RUNOUT_WORDS.search(text)):
            unknown.append(quoted(cell))
    if renamed := [
        f"{quoted(cell)} as {kind}"
        for cell, kind in origins.items()
        if kind not in ("", cell.lower())
    ]:
        table.notes.append(f"Origins are read so: {listed(renamed)}.")
    if unknown:
        table.warnings.append(
            f"In column {table.label(column)}, {listed(unknown)} is neither 'surface' nor "
            "'internal', and was taken as unknown."
        )
    return [origins[cell] for cell in cells]
