"""Which tests ran out, by all that the table says: flags, marks, comments and the lives."""

from collections.abc import Mapping

import numpy as np

from bayesfatigue.data.cells.numerals import is_missing
from bayesfatigue.data.specimens.flags import Mask, Votes, either, flag_votes, says_failure
from bayesfatigue.data.specimens.lives import Lives
from bayesfatigue.data.specimens.marks import flag_meanings, plain, worded_outcome
from bayesfatigue.data.specimens.remarks import stopped_early
from bayesfatigue.data.specimens.roles import is_harmless
from bayesfatigue.data.specimens.stopping import (
    CLEAR,
    OVERSHOOT,
    doubt_failures,
    infer_runouts,
    is_round,
    outlives,
    reached_limit,
)
from bayesfatigue.data.tables.number_columns import Floats, rough_numbers
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary.marks import RUNOUT_WORDS, SHORT_RUNOUTS
from bayesfatigue.data.wording import pair_option, quoted


def read_runouts(
    table: Table,
    flags: Mapping[int, str],
    named: bool,
    others: list[int],
    lives: Lives,
    runout_at: float | None,
) -> tuple[Mask, list[int]]:
    """The run-outs, and the columns that told of them.

    `flags` gives the polarity of each flag column, `named` says that the user chose them, and
    `others` are the columns that may hold comments.
    """
    marked, absent = lives.marked, np.isnan(lives.cycles)
    cycles = np.where(absent, _stand_in(lives.cycles[~absent], runout_at), lives.cycles)
    votes: dict[int, Votes] = {}
    # A flag without a polarity is needed only if nothing clearer speaks.
    for column, role in sorted(flags.items(), key=lambda flag: flag[1] == "outcome"):
        needed = role != "outcome" or not (
            votes or marked.any() or (runout_at and not absent.any())
        )
        if (vote := flag_votes(table, column, role, named, needed, cycles, marked)).any():
            votes[column] = vote
    for column in () if named else others:
        if (vote := _comment_votes(table, column, cycles, decisive=not votes)).any():
            votes[column] = vote
    runout = np.any([marked, *(vote > 0 for vote in votes.values())], axis=0)
    _require_agreement(table, votes, lives, runout)
    if marked.any():
        table.notes.append(f"Marked lives are run-outs: {table.rows_at(np.flatnonzero(marked))}.")
    said = [vote < 0 for vote in votes.values()] + [says_failure(table, at) for at in flags]
    failed = np.any([np.zeros_like(marked), *said], axis=0)
    stopped, telling = stopped_early(table, others, runout, failed)
    if absent.all() and not votes and not marked.any():
        raise table.error(
            "there are neither lives nor outcomes. Name the column of the lives with "
            f"{pair_option('column', 'cycles', 'NAME')}, or write 'runout' or 'failure' in "
            "each row."
        )
    if runout_at is not None and not absent.all():
        # A flag that marks no run-out was never filled in, at least where a test ends on the limit.
        failed &= runout.any() | (cycles > (1 + OVERSHOOT) * runout_at)
        runout |= reached_limit(table, lives.cycles, failed, runout_at)
    elif not absent.any() and not votes and not marked.any():
        runout = infer_runouts(table, cycles)
        findings = _doubt_missing_findings(table, others, cycles, runout)
        _doubt_unknown_flags(table, [at for at in others if at not in telling + findings], cycles)
    elif not absent.any():
        doubt_failures(table, cycles, runout | stopped)
    if (runout | stopped).all():
        table.warnings.append("Every test is a run-out. Check that the flag is not reversed.")
    return runout | stopped, [*votes, *telling]


def _stand_in(known: Floats, runout_at: float | None) -> float:
    """A test without a life outlasted the others, unless those all show one stopping life."""
    if not known.size:
        return np.nan
    if known.size > 1 and np.ptp(known) == 0 and is_round(known, 2).all():
        return known[0] / 2
    return np.nextafter(max(known.max(), runout_at or 0), np.inf)


def _require_agreement(table: Table, votes: dict[int, Votes], lives: Lives, runout: Mask) -> None:
    for column, vote in votes.items():
        for at in np.flatnonzero(runout & (vote < 0))[:1]:
            if lives.marked[at] and lives.column is not None:
                life = quoted(table.rows[at].cells[lives.column])
                other = f"its life, {life}, is marked as a run-out's. Correct one of them."
            else:
                source = next(one for one, said in votes.items() if said[at] > 0)
                other = (
                    f"column {table.label(source)} says that it ran out. Correct one, or rely on "
                    f"this one with {either(table, column)}."
                )
            raise table.error(f"this says that the test failed, but {other}", column, at)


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
    for column in (at for at in others if not is_harmless(table.headers[at])):
        cells = table.cells(column)
        mark = cells[cycles.argmax()]
        group = np.array([cell == mark for cell in cells])
        remark = mark[:1].isalpha() and (group.sum() > 1 or plain(mark) in SHORT_RUNOUTS)
        two_valued = len(set(cells)) == 2 and all(
            np.isnan(value) or value in (-1, 0, 1, 2) for value in rough_numbers(table, column)
        )
        if (two_valued or remark) and outlives(group, cycles) >= CLEAR:
            worded = flag_meanings(cells)[mark] is None
            option = pair_option("column", "runout", table.key(column))
            table.warnings.append(
                f"Column {table.label(column)} sets the longest lives apart, but was not "
                f"read as a flag. If it is one, give {option if worded else either(table, column)}."
            )


def _doubt_missing_findings(
    table: Table, others: list[int], cycles: Floats, runout: Mask
) -> list[int]:
    """Warn of and return the columns that only the longest lives leave empty.

    A place of fracture is one, since a run-out has none.
    """
    found = []
    for column in others:
        blank = np.array(list(map(is_missing, table.cells(column))))
        if blank.mean() < 0.5 and (blank & ~runout).any() and outlives(blank, cycles) == 1:
            table.warnings.append(
                f"Column {table.label(column)} is empty only for the longest lives, in "
                f"{table.rows_at(np.flatnonzero(blank))}. If these specimens did not break, mark "
                "them in a column 'runout'."
            )
            found.append(column)
    return found
