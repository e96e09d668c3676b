"""A table with named columns, and the record of how it was understood."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from bayesfatigue.data.cells.bulk import Bulk
from bayesfatigue.data.cells.grid import Row
from bayesfatigue.data.cells.numerals import numeral
from bayesfatigue.data.layout.headers import Header, fold, parse_header
from bayesfatigue.data.mapping import Guess
from bayesfatigue.data.wording import listed, quoted, rows_named, where_option
from bayesfatigue.data.writing import unguarded
from bayesfatigue.errors import InputError
from bayesfatigue.findings import Finding, note, warning
from bayesfatigue.hints import option

UNIT_AT_END = re.compile(r"(.+?) ?(\[[^\[\]]+\])")


@dataclass
class Table:
    """The readers narrow the rows down, and add to the findings and guesses as they go."""

    source: str
    names: list[str]  # empty for a column without a name
    rows: list[Row]  # each as long as `names`
    delimiter: str | None = None
    findings: list[Finding] = field(default_factory=list)
    checksum: str | None = None
    caveat: str = ""  # why a cell may be empty that does not look it
    bulk: Bulk | None = None  # the middle of a long record, which is not among the rows
    remarks: str = ""  # the text around the table
    part: str | None = None  # the number of a wanted table that has no header of its own
    corner: str | None = None  # the words in the corner of a matrix that was laid out as a list
    guesses: list[Guess] = field(default_factory=list)  # for the gate
    decimal_marks: set[str] = field(default_factory=set)  # that the columns in use show
    settled_marks: dict[int, str] = field(default_factory=dict)  # of the columns that were read

    def note(self, code: str, text: str) -> None:
        self.findings.append(note(code, text))

    def warn(self, code: str, text: str) -> None:
        self.findings.append(warning(code, text))

    def guess(self, code: str, text: str, *columns: int, **more: Any) -> None:
        self.guesses.append(Guess(code, text, columns, **more))

    @property
    def headers(self) -> list[Header]:
        return [parse_header(name) for name in self.names]

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def key(self, column: int) -> str:
        """What an option calls the column: its name, or else its number."""
        name = self.names[column]
        usable = name and self.names.count(name) == 1 and quoted(name)[1:-1] == name
        return name if usable and not set(name) & set('=",') else str(column + 1)

    def label(self, column: int) -> str:
        return quoted(self.names[column]) if self.names[column] else f"no. {column + 1}"

    def labels(self, columns: Iterable[int] | None = None) -> str:
        """These columns, or all that hold something, for a message."""
        return listed(map(self.label, self.filled() if columns is None else columns), most=30)

    def filled(self) -> list[int]:
        return [at for at in range(len(self.names)) if any(row.cells[at] for row in self.rows)]

    def rows_at(self, positions: Iterable[int]) -> str:
        return rows_named(dict.fromkeys(self.rows[at].number for at in positions))

    def error(self, message: str, column: int | None = None, at: int | None = None) -> InputError:
        """A refusal that names the file, and the column and the row at this position if given."""
        place = [self.source]
        if at is not None:
            place.append(f"row {self.rows[at].number}")
        if column is not None:
            place.append(f"column {self.label(column)}")
        return InputError(f"{', '.join(place)}: {message} {self.caveat}".strip())

    def find(self, name: str, asked_by: str) -> int:
        """The column of this name, with or without its unit, or of this number."""
        found = matching(self.names, name)
        if len(found) > 1:
            raise self.error(
                f"{quoted(name)} is the name of columns {listed(at + 1 for at in found)}. "
                f"Rename one, or give its number to {option(asked_by)}."
            )
        numbers = [str(at + 1) for at in range(len(self.names))]
        if not found and name not in numbers:
            raise self.error(
                f"{option(asked_by)} names {quoted(name)}, but there is no such "
                f"column. Choose from: {self.labels()}."
            )
        return found[0] if found else numbers.index(name)

    def select(self, where: Mapping[str, object]) -> None:
        """Keep the rows that match."""
        for name, value in where.items():
            column, wanted = self.find(str(name), "where"), str(value).strip()
            cells = self.cells(column)
            matches = {cell for cell in set(cells) if same_value(unguarded(cell), wanted)}
            if not matches:
                raise self.unmatched(column, wanted, cells)
            if wanted and (blank := [at for at, cell in enumerate(cells) if not cell]):
                self.warn(
                    "selection_blank",
                    f"Column {self.label(column)} is empty in {self.rows_at(blank)}, which the "
                    "selection leaves out. If a merged cell covers them, fill it in each row.",
                )
            self.rows = [row for row in self.rows if row.cells[column] in matches]
            self.note(
                "selection",
                f"Kept the {len(self.rows)} of {len(cells)} rows in which {self.label(column)} "
                f"is {quoted(wanted)}.",
            )

    def unmatched(self, column: int, wanted: str, cells: list[str]) -> InputError:
        known = listed(map(quoted, dict.fromkeys(cells)))
        return self.error(
            f"no row has {quoted(wanted)}. Give {option('where')} one of: {known}.", column
        )

    def mixed(self, what: str, column: int) -> InputError:
        """The refusal of a table that holds several series."""
        values = list(dict.fromkeys(self.cells(column)))
        return self.error(
            f"the table holds several {what} ({listed(map(quoted, values))}), which must not be "
            f"pooled. Select one with {where_option(self.key(column), values[0])}.",
            column,
        )

    def fill_down(self, column: int) -> None:
        """Repeat each value in the empty cells below it, if it looks like a cell merged down.

        It does if no value stands twice in succession, and at least two have gaps below them.
        """
        cells = self.cells(column)
        gaps = [at for at, cell in enumerate(cells) if not cell]
        repeats = any(one == other for one, other in pairwise(filter(None, cells)))
        if self.caveat or not cells[0] or repeats or sum(bool(cells[at - 1]) for at in gaps) < 2:
            return
        for at in gaps:
            self.rows[at].cells[column] = self.rows[at - 1].cells[column]
        self.guess(
            "filled_down",
            f"Column {self.label(column)} is empty in {self.rows_at(gaps)}. Each took the value "
            "above it, as if the cells were merged. If that is wrong, fill them in.",
        )


def matching(names: list[str], wanted: str) -> list[int]:
    """The positions of a name: as spelt, else in any case, else without its unit."""
    for spelling in (str, fold, lambda name: re.sub(r" ?[\[(].*", "", fold(name))):
        target = wanted if spelling is str else fold(wanted)
        if found := [at for at, name in enumerate(names) if name and spelling(name) == target]:
            return found
    return []


def same_value(cell: str, wanted: str) -> bool:
    """Equal as text in any case, or as numbers: '0,10' is 0.1."""
    if cell.casefold() == wanted.casefold():
        return True
    one, other = numeral(cell), numeral(wanted)
    if one is None or other is None or one.unit != other.unit:
        return False
    return min(one.values.values(), key=abs) == min(other.values.values(), key=abs)
