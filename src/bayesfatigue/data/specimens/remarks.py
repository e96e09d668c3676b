"""What a lab wrote beside its tests: that one was invalid, stopped early or otherwise odd."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.cells.numerals import is_missing, is_number
from bayesfatigue.data.specimens.marks import flag_meanings, is_mark, plain, worded_outcome
from bayesfatigue.data.specimens.roles import is_harmless
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary import marks
from bayesfatigue.data.wording import listed, quoted

Mask = NDArray[np.bool_]


def leave_out_invalid(table: Table, columns: list[int]) -> list[int]:
    """Drop the tests that these columns call invalid. Returns the columns that judge validity."""
    judging = []
    for column in columns:
        cells, header = table.cells(column), table.headers[column]
        invalid = {cell for cell, text in _texts(cells).items() if marks.INVALID.search(text)}
        if header.has("valid invalid") and header.only("valid invalid flag negation specimen"):
            bad = "true" if header.has("invalid") or "not" in header.words else "false"
            meanings = flag_meanings(cells)
            ticked = {"", "true"} == set(meanings.values()) and bad == "false"
            invalid |= {cell for cell, said in meanings.items() if said == ("" if ticked else bad)}
            judging += [column] * (None not in meanings.values())
        rows = [at for at, cell in enumerate(cells) if cell in invalid]
        if len(rows) == len(cells):
            raise table.error("it calls every test invalid. Correct it or remove it.", column)
        if rows:
            table.warnings.append(
                f"Left out {table.rows_at(rows)} as invalid, by column {table.label(column)}: "
                f"{_shown(cells, rows)}. To keep such a test, clear that cell."
            )
            table.rows = [row for row in table.rows if row.cells[column] not in invalid]
    return judging


def stopped_early(
    table: Table, columns: list[int], runout: Mask, failed: Mask
) -> tuple[Mask, list[int]]:
    """The tests that a remark says were stopped unbroken, and the columns that say so.

    A test that is marked as `failed` stays so, and `doubt_remarks` warns of it.
    """
    stopped, telling = np.zeros(len(runout), bool), []
    for column in columns:
        cells = table.cells(column)
        said = {
            cell
            for cell, text in _texts(cells).items()
            if marks.STOPPED.search(text)
            and worded_outcome(text) in (None, "runout")
            and not marks.NOT_JUST_STOPPED.search(text)
        }
        rows = np.array([cell in said for cell in cells]) & ~runout & ~failed
        if rows.any():
            stopped |= rows
            telling.append(column)
            table.warnings.append(
                f"By column {table.label(column)}, testing was stopped in "
                f"{table.rows_at(np.flatnonzero(rows))} "
                f"({_shown(cells, np.flatnonzero(rows).tolist())}): taken as run-outs at their "
                "lives. If the specimen broke, add a 'runout' column."
            )
    return stopped, telling


def doubt_remarks(table: Table, columns: list[int], free: list[int], runout: Mask) -> None:
    """Warn of remarks that were not acted on.

    Words of trouble count in any of the `columns`. In the `free` ones, which have no role, so
    does any text that stands beside only a few tests.
    """
    for column in columns:
        cells, header = table.cells(column), table.headers[column]
        texts, counts = _texts(cells), Counter(cells)
        sparse = 2 * sum(counts[cell] for cell in texts) <= len(cells) and not any(
            map(is_number, counts)
        )
        open_text = column in free and (
            header.has("remark") or (sparse and not is_harmless(header))
        )
        rare = {cell for cell in texts if open_text and 2 * counts[cell] <= len(cells)}
        doubtful = {
            (cell, ran_out): _is_trouble(text, ran_out)
            or (cell in rare and not _fits(text, ran_out))
            for cell, text in texts.items()
            for ran_out in (False, True)
        }
        pairs = zip(cells, runout.tolist(), strict=True)
        if rows := [at for at, pair in enumerate(pairs) if doubtful.get(pair)]:
            table.warnings.append(
                f"Column {table.label(column)} has a remark in {table.rows_at(rows)} that was not "
                f"acted on: {_shown(cells, rows)}. Remove a test that is not valid, and mark one "
                "that did not break as a run-out. Give each specimen its own row."
            )


def doubt_surroundings(table: Table, runout: Mask) -> None:
    """Warn of a note above or below the table that takes back one of its tests."""
    for line in table.remarks.splitlines()[:1000]:
        text = plain(line)
        mention = worded_outcome(text) == "runout" and not marks.NO_RUNOUT_MEANT.search(text)
        unmarked = not runout.any() and (mention or marks.UNBROKEN_IN_PROSE.search(text))
        if marks.INVALID.search(text) or unmarked:
            table.warnings.append(
                f"The text around the table says {quoted(line)}, which was not acted on. Remove a "
                "test that is not valid, and mark one that did not break as a run-out."
            )
            return


def _is_trouble(text: str, ran_out: bool) -> bool:
    if marks.SEVERAL.search(text) and worded_outcome(text):
        return True
    if ran_out:
        failed = worded_outcome(marks.FAILURE_CRITERION.sub("", text)) == "failure"
        return failed and len(text.split()) > 1
    if marks.STOPPED.search(text) and not marks.FAILURE_CRITERION.search(text):
        return True
    return any(words.search(text) for words in (marks.TROUBLE, marks.RETESTED, marks.RUNOUT_WORDS))


def _fits(text: str, ran_out: bool) -> bool:
    """Whether a remark says no more than the test's outcome does."""
    if marks.RUNOUT_WORDS.search(text) or text in marks.SHORT_RUNOUTS:
        return ran_out
    if ran_out:
        return bool(marks.STOPPED.search(text) or marks.ALL_WELL.fullmatch(text)) or is_mark(text)
    finding = marks.FINDING.search(text) and len(text.split()) < 4
    return worded_outcome(text) == "failure" or bool(finding or marks.ALL_WELL.fullmatch(text))


def _texts(cells: list[str]) -> dict[str, str]:
    """The distinct cells that hold words or signs, each with its plain spelling."""
    return {
        cell: plain(cell)
        for cell in set(cells)
        if not (is_missing(cell) or is_number(cell)) or cell == "?" or marks.SEVERAL.match(cell)
    }


def _shown(cells: list[str], rows: list[int]) -> str:
    return listed(dict.fromkeys(quoted(cells[at]) for at in rows), most=4)
