"""Fatigue tests from a table as a lab keeps it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.cells import limits
from bayesfatigue.data.specimens import roles
from bayesfatigue.data.specimens.arrangement import unfold
from bayesfatigue.data.specimens.columns import choose_columns
from bayesfatigue.data.specimens.doubts import doubt_columns, doubt_forces, doubt_ticks
from bayesfatigue.data.specimens.findings import read_findings
from bayesfatigue.data.specimens.groups import read_groups
from bayesfatigue.data.specimens.lives import complete_lives, move_stars_to_lives, read_marked_lives
from bayesfatigue.data.specimens.loading import read_loading
from bayesfatigue.data.specimens.marks import is_mark
from bayesfatigue.data.specimens.outcomes import read_runouts
from bayesfatigue.data.specimens.record import FatigueTests
from bayesfatigue.data.specimens.remarks import doubt_remarks, doubt_surroundings, leave_out_invalid
from bayesfatigue.data.specimens.series import require_one_series
from bayesfatigue.data.specimens.specimens import doubt_rows, drop_vacant, read_counts
from bayesfatigue.data.stresses import MEASURES
from bayesfatigue.data.tables.form import Form
from bayesfatigue.data.tables.layout import read_table
from bayesfatigue.data.tables.number_columns import survey_marks
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.wording import RUNOUT_AT, STRESS
from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.findings import of_texts

FORMS = (
    Form(roles.required_role, ("stress", "cycles"), is_mark=is_mark),
    Form(roles.staircase_role, ("stress", "runout", "failure"), numbers=1, is_mark=is_mark),
)
NUMERIC_ROLES = ("stress", "cycles", *roles.SIZES, "volume", "load_ratio")


def read_tests(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | int | None = None,
    runout_at: float | None = None,
    stress: str | None = None,
    load_ratio: float | None = None,
    by: str | None = None,
) -> FatigueTests:
    """Read a text table, a workbook, standard input ("-") or a DataFrame.

    `columns` names the column of a role, as in {"stress": "Sa"}, and `where` selects rows, as in
    {"geometry": "plain"}. Unmarked tests that reached `runout_at` cycles are run-outs. `stress`
    is "amplitude", "range" or "maximum". `by` names the column that sorts the tests into groups.
    What was assumed is in the result's `notes` and `warnings`; what cannot be settled raises
    `InputError`.
    """
    if stress is not None:
        require_choice(STRESS, stress, MEASURES)
    if runout_at is not None and not runout_at > 0:
        raise InputError(f"{RUNOUT_AT} needs a number of cycles above zero, not {runout_at:g}.")
    table = read_table(source, FORMS, columns or {}, where or {}, sheet)
    grouping = None if by is None else table.find(str(by).strip(), "by")
    named = table.assign(columns or {}, roles.ROLES)
    chosen, flags = choose_columns(table, named, unfold(table, named), stress)
    if grouping is not None and grouping in (chosen["stress"], chosen.get("cycles"), *flags):
        raise table.error(
            "it holds the stresses, lives or outcomes. Give --by (in a study: by) another column.",
            grouping,
        )
    used = [*flags, *_leave_out_rows(table, chosen, grouping)]
    used += [] if grouping is None else [grouping]
    if "cycles" in chosen:
        move_stars_to_lives(table, chosen["cycles"])
    survey_marks(table, [chosen[role] for role in NUMERIC_ROLES if role in chosen])
    loading = read_loading(table, chosen, stress, load_ratio)
    others = [at for at in table.filled() if at not in (*chosen.values(), *used)]
    require_one_series(table, others)

    lives = read_marked_lives(table, chosen.get("cycles"), set(flags.values()))
    comments = _worded_columns(table, chosen, used)
    is_named = any(role in named for role in roles.FLAGS)
    runout, telling = read_runouts(table, flags, is_named, comments, lives, runout_at)
    cycles = complete_lives(table, lives, runout, runout_at)
    findings = read_findings(table, chosen)
    if grouping is not None:
        findings["group"] = read_groups(table, grouping)
        findings["grouped_by"] = table.names[grouping] or table.key(grouping)
    counts = read_counts(table, chosen["count"]) if "count" in chosen else 1

    # Nothing below changes the tests. It accounts for what was not used.
    unused = table.note_unused([*chosen.values(), *telling, *(set(used) - set(flags))])
    doubt_rows(
        table, chosen, grouping, loading.stress, cycles, runout, bool(telling or lives.marked.any())
    )
    doubt_remarks(table, [*comments, *flags], others, runout)
    doubt_surroundings(table, runout)
    doubt_columns(table, unused, chosen, named, cycles)
    doubt_ticks(table, unused, runout)
    if loading.load_ratio is None and np.isnan(loading.ratio).all():
        doubt_forces(table, unused, loading.stress)
    tests = FatigueTests.of(
        cycles=cycles,
        runout=runout,
        **vars(loading),
        **findings,
        unused=_as_text(table, unused),
        source=table.source,
        checksum=table.checksum,
        findings=of_texts("reading", table.notes, table.warnings),
    )
    return tests.take(np.arange(len(tests)).repeat(counts))


def _leave_out_rows(table: Table, chosen: dict[str, int], grouping: int | None) -> list[int]:
    """Drop the rows that are no tests, or no valid ones. Returns the columns that say which."""
    if "cycles" in chosen:
        drop_vacant(table, [chosen["stress"], chosen["cycles"]])
    for column in (chosen["stress"], chosen.get("load_ratio"), grouping):
        if column is not None:
            table.fill_down(column)
    return leave_out_invalid(table, _worded_columns(table, chosen, [grouping]))


def _worded_columns(table: Table, chosen: dict[str, int], used: Sequence[int | None]) -> list[int]:
    """Those that may hold a remark on a test. An operator whose initials are RO is none."""
    taken = {*chosen.values(), *used} - {chosen.get("origin")}
    headers = table.headers
    return [
        at
        for at in table.filled()
        if at not in taken and (headers[at].has("remark") or not headers[at].has("logistics"))
    ]


def _as_text(table: Table, columns: list[int]) -> dict[str, NDArray[np.str_]]:
    """The cells by the name that an option would give their column. A long cell is cut short."""
    room = limits.MAX_KEPT_TEXT // max(1, len(columns) * len(table.rows))
    longest = min(limits.MAX_NAME_LENGTH, room)
    return {
        table.key(at): np.array([cell[:longest] for cell in table.cells(at)], str) for at in columns
    }
