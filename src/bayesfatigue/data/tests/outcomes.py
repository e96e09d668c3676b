"""Which tests ran out. A flag is never trusted without a look at the lives."""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.tables.number_columns import Floats
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.tests.marks import (
    flag_meanings,
    plain,
    worded_outcome,
)
from bayesfatigue.data.tests.stopping import OVERSHOOT, doubt_failures, infer_runouts, reached_limit
from bayesfatigue.data.vocabulary.marks import RUNOUT_WORDS, SHORT_RUNOUTS
from bayesfatigue.data.wording import pair_option, quoted

Mask = NDArray[np.bool_]
# For each test: 1 for a run-out, -1 for a failure, 0 where a column says nothing.
Votes = NDArray[np.int_]
CLEAR = 0.9  # the share of pairs in which one group must outlive the other to be the run-outs


def read_runouts(
    table: Table,
    flags: Mapping[int, str],
    named: bool,
    others: list[int],
    cycles: Floats,
    marked: Mask,
    runout_at: float | None,
    absent: Mask,
) -> tuple[Mask, list[int]]:
    """The run-outs, and the columns that told of them.

    `flags` gives the polarity of each flag column, `named` says that the user chose them,
    `others` are the columns that may hold comments, and `marked` are the lives with a '>'.
    """
    votes: dict[int, Votes] = {}
    # A flag without a polarity is needed only if nothing clearer speaks.
    for column, role in sorted(flags.items(), key=lambda flag: flag[1] == "outcome"):
        needed = role != "outcome" or not (votes or marked.any() or runout_at)
        if (vote := _flag_votes(table, column, role, named, needed, cycles, marked)).any():
            votes[column] = vote
    for column in () if named else others:
        if (vote := _comment_votes(table, column, cycles, decisive=not votes)).any():
            votes[column] = vote
    runout = marked.copy()
    for vote in votes.values():
        runout |= vote > 0
    for column, vote in votes.items():
        for at in np.flatnonzero(runout & (vote < 0))[:1]:
            raise table.error(
                "this says that the test failed, but the row is also marked as a run-out. "
                f"Correct one, or choose the flag with {_either(table, column)}.",
                column,
                at,
            )
    if marked.any():
        table.notes.append(f"Marked lives are run-outs: {table.rows_at(np.flatnonzero(marked))}.")
    if np.isnan(cycles).all():
        if not votes:
            raise table.error(
                "there are neither lives nor outcomes. Name the column of the lives with "
                f"{pair_option('column', 'cycles', 'NAME')}, or write 'runout' or 'failure' in "
                "each row."
            )
    elif runout_at is not None:
        said = [vote < 0 for vote in votes.values()] + [_says_failure(table, at) for at in flags]
        # A flag that marks no run-out was never filled in, at least where a test ends on the limit.
        failed = np.any(said, axis=0) & (runout.any() | (cycles > (1 + OVERSHOOT) * runout_at))
        runout |= reached_limit(table, np.where(absent, np.nan, cycles), failed, runout_at)
    elif absent.any():
        pass  # each of these is refused, as a failure or as a run-out
    elif not votes and not marked.any():
        runout = infer_runouts(table, cycles)
        _doubt_unknown_flags(table, others, cycles)
    else:
        doubt_failures(table, cycles, runout)
    if runout.all():
        table.warnings.append("Every test is a run-out. Check that the flag is not reversed.")
    return runout, list(votes)


def _says_failure(table: Table, column: int) -> Mask:
    meanings = flag_meanings(table.cells(column))
    return np.array([meanings[cell] == "failure" for cell in table.cells(column)])


def _either(table: Table, column: int) -> str:
    key = table.key(column)
    return (
        f"{pair_option('column', 'runout', key)} if 1 or yes marks a run-out, or "
        f"{pair_option('column', 'failure', key)} if it marks a failure"
    )


def _flag_votes(
    table: Table, column: int, role: str, named: bool, needed: bool, cycles: Floats, marked: Mask
) -> Votes:
    cells = table.cells(column)
    meanings = flag_meanings(cells)
    kinds = set(meanings.values())
    if None in kinds:
        # One word for all, such as 'valid' or 'done', tells no test from another.
        if not needed or (role == "outcome" and len(meanings) == 1):
            return np.zeros(len(cells), int)
        at = next(at for at, cell in enumerate(cells) if meanings[cell] is None)
        raise table.error(
            f"{quoted(cells[at])} is not known as a run-out or a failure. Write 'runout' or "
            "'failure', or 1 and 0.",
            column,
            at,
        )
    said = np.array([meanings[cell] for cell in cells])
    votes = (said == "runout").astype(int) - (said == "failure")
    if kinds & {"true", "false"}:
        role = role if named else _legend(table.names[column]) or role
        if role == "outcome" and not needed:
            return votes
        is_true = said == "true"
        sign = 1 if _polarity(table, column, role, named, is_true, cycles) == "runout" else -1
        votes += sign * (is_true.astype(int) - (said == "false"))
    elif votes.any():
        _require_plausible_letters(table, column, cycles)
        table.notes.append(f"Run-outs and failures are read from column {table.label(column)}.")
    empty = np.flatnonzero((said == "") & ~marked)
    if empty.size and (votes > 0).any() and (votes < 0).any():
        raise table.error(
            "the outcome is missing, though other rows mark both run-outs and failures. "
            "Fill it in.",
            column,
            empty[0],
        )
    if empty.size and (votes < 0).any() and needed and not marked.any():
        # Only failures are marked, so the blanks should be the run-outs, and the longest lives.
        if _outlives(votes == 0, cycles) < CLEAR:
            raise table.error(
                "the outcome is missing, and the life is too short to suggest a run-out. "
                "Fill it in.",
                column,
                empty[cycles[empty].argmin()],
            )
        votes[empty] = 1
        table.warnings.append(
            f"Column {table.label(column)} marks only failures, so {table.rows_at(empty)} "
            "were taken as run-outs."
        )
    return votes


def _require_plausible_letters(table: Table, column: int, cycles: Floats) -> None:
    """R may stand for rupture and S for surface, unless F or B marks the failures."""
    marks = np.array([cell.casefold()[:3] for cell in table.cells(column)])
    for letter in () if {"f", "b"} & set(marks) else "rscd":
        if _outlives(rows := marks == letter, cycles) < 0.5:
            raise table.error(
                f"'{letter.upper()}' would mark a run-out, but goes with the shorter lives. Write "
                "'runout' or 'failure'.",
                column,
                np.flatnonzero(rows)[cycles[rows].argmin()],
            )


def _legend(name: str) -> str | None:
    """The polarity that a header such as 'Status (1 = failure, 0 = run-out)' spells out."""
    for digit, words in re.findall(r"([01]) ?[=:] ?([^,;/\d)\]]+)", plain(name)):
        outcome = worded_outcome(words)
        if outcome in ("runout", "failure"):
            return "runout" if (outcome == "runout") == (digit == "1") else "failure"
    return None


def _polarity(
    table: Table, column: int, role: str, named: bool, is_true: Mask, cycles: Floats
) -> str:
    """What a true flag marks: 'runout' or 'failure'."""
    label, longer = table.label(column), _outlives(is_true, cycles)
    if role == "outcome":
        role = "runout" if longer > 0.5 else "failure"
        runout = is_true == (role == "runout")
        if not max(longer, 1 - longer) >= CLEAR or not _stopped_together(runout, cycles):
            raise table.error(
                "neither its name nor the lives show whether it marks run-outs or failures. "
                f"Give {_either(table, column)}.",
                column,
            )
        table.warnings.append(
            f"Column {label} does not say which way it counts. Going by the longest lives, 1 or "
            f"yes marks a {role.replace('runout', 'run-out')}. To settle it, give "
            f"{_either(table, column)}."
        )
        return role
    runout = is_true == (role == "runout")
    if _outlives(runout, cycles) <= 0.25:
        if not named and (runout.mean() > 0.5 or _stopped_together(~runout, cycles)):
            raise table.error(
                "by its name, the short lives are run-outs and the longest are failures, so it "
                f"seems reversed. Give {_either(table, column)}.",
                column,
            )
        table.warnings.append(
            f"By column {label}, the run-outs are shorter than most failures. Check that the "
            "flag is not reversed."
        )
    table.notes.append(f"In column {label}, 1 or yes marks a {role.replace('runout', 'run-out')}.")
    return role


def _stopped_together(group: Mask, cycles: Floats) -> bool:
    """Whether the group holds the longest life, and most of its lives are near that one."""
    return bool(
        cycles[group].max() == cycles.max() and np.median(cycles[group]) > cycles.max() / 1.2
    )


def _outlives(group: Mask, cycles: Floats) -> float:
    """The share of pairs in which the group's test outlives the other. NaN without pairs."""
    inside, outside = cycles[group], np.sort(cycles[~group])
    if not (inside.size and outside.size) or np.isnan(cycles).any():
        return float("nan")
    ranks = np.searchsorted(outside, inside, "left") + np.searchsorted(outside, inside, "right")
    return float(ranks.mean() / 2 / outside.size)


def _comment_votes(table: Table, column: int, cycles: Floats, decisive: bool) -> Votes:
    """Run-outs that a column of free text mentions. Beside a flag, only a bare word counts."""
    cells = table.cells(column)
    texts = {cell: plain(cell) for cell in set(cells) if not cell[-1:].isdigit() or " " in cell}
    mentions = {cell: text for cell, text in texts.items() if RUNOUT_WORDS.search(text)}
    sure = {
        cell
        for cell, text in mentions.items()
        if RUNOUT_WORDS.fullmatch(text)
        or (decisive and RUNOUT_WORDS.match(text) and worded_outcome(text) == "runout")
    }
    if decisive:
        sure |= {cell for cell, text in texts.items() if text in ("ro", "r/o", "dl", ">", "→")}
    if decisive and (
        vague := [at for at, cell in enumerate(cells) if cell in mentions and cell not in sure]
    ):
        table.warnings.append(
            f"Column {table.label(column)} mentions a run-out in {table.rows_at(vague)}, too "
            "vaguely to count as a mark. Add a 'runout' column to settle it."
        )
    if sure:
        table.notes.append(f"Run-outs are read from the words in column {table.label(column)}.")
    votes = np.array([cell in sure for cell in cells], int)
    if decisive and (early := np.flatnonzero(votes & (cycles < np.median(cycles) / 2))).size:
        table.warnings.append(
            f"By column {table.label(column)}, the short lives in {table.rows_at(early)} are "
            "run-outs. If these specimens broke, add a 'runout' column."
        )
    return votes


def _doubt_unknown_flags(table: Table, others: list[int], cycles: Floats) -> None:
    """Warn of a column in which one of two values, or a remark, goes with the longest lives."""
    for column in others:
        cells = table.cells(column)
        mark = cells[cycles.argmax()]
        group = np.array([cell == mark for cell in cells])
        remark = mark[:1].isalpha() and (group.sum() > 1 or plain(mark) in SHORT_RUNOUTS)
        if (len(set(cells)) == 2 or remark) and _outlives(group, cycles) >= CLEAR:
            table.warnings.append(
                f"Column {table.label(column)} sets the longest lives apart, but was not "
                f"read as a flag. If it is one, give {_either(table, column)}."
            )
