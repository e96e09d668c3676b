"""A column of outcomes. A flag is never trusted without a look at the lives."""

import re

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.specimens.marks import flag_meanings, plain, verdicts, worded_outcome
from bayesfatigue.data.specimens.stopping import CLEAR, is_round, outlives
from bayesfatigue.data.tables.number_columns import Floats
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary.marks import CROSSES, PASSED, TICKS
from bayesfatigue.data.wording import pair_option, quoted

_SIGNS = {*CROSSES, *TICKS, "●"}
Mask = NDArray[np.bool_]
# For each test: 1 for a run-out, -1 for a failure, 0 where a column says nothing.
Votes = NDArray[np.int_]


def says_failure(table: Table, column: int) -> Mask:
    """The tests that a word in this column calls failures."""
    meanings = flag_meanings(table.cells(column))
    return np.array([meanings[cell] == "failure" for cell in table.cells(column)])


def _true_mark(table: Table, column: int) -> str:
    """As the column writes it, where that is a sign."""
    meanings = flag_meanings(table.cells(column))
    signs = [cell for cell in meanings if meanings[cell] == "true" and plain(cell) in _SIGNS]
    return quoted(min(signs)) if signs else "1 or yes"


def either(table: Table, column: int) -> str:
    """The two options that settle which way a flag counts."""
    key, mark = table.key(column), _true_mark(table, column)
    return (
        f"{pair_option('column', 'runout', key)} if {mark} marks a run-out, or "
        f"{pair_option('column', 'failure', key)} if it marks a failure"
    )


def flag_votes(
    table: Table, column: int, role: str, named: bool, needed: bool, cycles: Floats, marked: Mask
) -> Votes:
    """What the column says of each test. One that is not `needed` may say nothing clear."""
    cells = table.cells(column)
    if approved := verdicts(cells):
        return _verdict_votes(table, column, role if named else None, needed, approved, cycles)
    meanings = flag_meanings(cells)
    kinds = set(meanings.values())
    if None in kinds:
        # One word for all, such as 'valid' or 'done', tells no test from another.
        if not needed or (role == "outcome" and len(meanings) == 1):
            return np.zeros(len(cells), int)
        word = cells[cycles.argmax()]
        longest = np.array(cells) == word
        told = named and role == "runout"
        if told and meanings[word] is None and outlives(longest, cycles) >= CLEAR:
            table.warnings.append(
                f"In column {table.label(column)}, {quoted(word)} goes with the longest lives. It "
                "was taken to mark a run-out, and everything else a failure."
            )
            return np.where(longest, 1, -1)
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
        if outlives(votes == 0, cycles) < CLEAR:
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
        if outlives(rows := marks == letter, cycles) < 0.5:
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
    label, mark = table.label(column), _true_mark(table, column)
    if role == "outcome" and _is_a_staircase_chart(table, column, is_true, cycles):
        role = "failure"
    if role == "outcome":
        role = _by_the_lives(is_true, cycles)
        if not role:
            raise table.error(
                "neither its name nor the lives show whether it marks run-outs or failures. "
                f"Give {either(table, column)}.",
                column,
            )
        table.warnings.append(
            f"Column {label} does not say which way it counts. Going by the longest lives, "
            f"{mark} marks a {role.replace('runout', 'run-out')}. To settle it, give "
            f"{either(table, column)}."
        )
        return role
    runout = is_true == (role == "runout")
    if outlives(runout, cycles) <= 0.25:
        if not named and (runout.mean() > 0.5 or _stopped_together(~runout, cycles)):
            raise table.error(
                "by its name, the short lives are run-outs and the longest are failures, so it "
                f"seems reversed. Give {either(table, column)}.",
                column,
            )
        table.warnings.append(
            f"By column {label}, the run-outs are shorter than most failures. Check that the "
            "flag is not reversed."
        )
    table.notes.append(f"In column {label}, {mark} marks a {role.replace('runout', 'run-out')}.")
    return role


def _is_a_staircase_chart(table: Table, column: int, crossed: Mask, cycles: Floats) -> bool:
    """There x is a failure and o a run-out. Lives, if there are any, must agree."""
    marks = set(map(plain, table.cells(column)))
    return "o" in marks and marks - {"o"} <= CROSSES and not outlives(crossed, cycles) > 0.25


def _verdict_votes(
    table: Table, column: int, told: str | None, needed: bool, approved: set[str], cycles: Floats
) -> Votes:
    """'Pass' and 'OK' may mean that a specimen lasted, or that its test was sound."""
    cells, word = table.cells(column), quoted(min(approved))
    is_true, passed = np.array([cell in approved for cell in cells]), plain(min(approved)) in PASSED
    role = _by_the_lives(is_true, cycles)
    expected = passed and role != "failure" and not outlives(is_true, cycles) < 0.75
    if expected or (told and not role):
        role = "runout" if passed else str(told)
    elif not needed and not told:
        table.warnings.append(
            f"Column {table.label(column)} judges the tests, but is not used. Remove those that "
            f"are not valid: {table.rows_at(np.flatnonzero(~is_true))} do not say {word}."
        )
        return np.zeros(len(cells), int)
    elif not role:
        raise table.error(
            f"the lives do not show whether {word} marks run-outs or failures. If run-outs, give "
            f"{pair_option('column', 'runout', table.key(column))}. Otherwise write 'runout' or "
            "'failure' in each row.",
            column,
        )
    (table.notes if expected or told == role else table.warnings).append(
        f"In column {table.label(column)}, {word} was taken to mark a "
        f"{role.replace('runout', 'run-out')}. If it does not, write 'runout' or 'failure'."
    )
    return np.where(is_true == (role == "runout"), 1, -1)


def _by_the_lives(is_true: Mask, cycles: Floats) -> str:
    """What a true flag marks, if the lives leave no doubt; otherwise ''."""
    longer = outlives(is_true, cycles)
    if np.isnan(longer):
        return ""
    runout, share = is_true == (longer > 0.5), max(longer, 1 - longer)
    apart = share == 1 and min(runout.sum(), (~runout).sum()) > 1
    at_limits = is_round(cycles[runout], 2).all() and is_round(cycles[~runout], 1).mean() < 0.3
    together = share >= CLEAR and _stopped_together(runout, cycles)
    if apart or together or (share >= 0.75 and at_limits and runout.sum() > 1):
        return "runout" if longer > 0.5 else "failure"
    return ""


def _stopped_together(group: Mask, cycles: Floats) -> bool:
    """Whether the group holds the longest life, and most of its lives are near that one."""
    return bool(
        cycles[group].max() == cycles.max() and np.median(cycles[group]) > cycles.max() / 1.2
    )
