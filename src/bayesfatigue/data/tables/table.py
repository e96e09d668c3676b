"""A table with named columns, and the record of how it was understood."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from bayesfatigue.data.cells.bulk import Bulk
from bayesfatigue.data.cells.grid import Row
from bayesfatigue.data.cells.numerals import numeral
from bayesfatigue.data.tables.headers import Header, fold, parse_header
from bayesfatigue.data.wording import listed, pair_option, quoted, rows_named
from bayesfatigue.data.writing import unguarded
from bayesfatigue.errors import InputError, require_choice

UNIT_AT_END = re.compile(r"(.+?) ?(\[[^\[\]]+\])")


@dataclass
class Table:
    """The readers narrow the rows down and add to the notes as they go."""

    source: str
    names: list[str]  # empty for a column without a name
    rows: list[Row]  # each as long as `names`
    delimiter: str | None = None
    remarks: str = ""  # the text around the table
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    part: str | None = None  # the number of a wanted table that has no header of its own
    decimal_marks: set[str] = field(default_factory=set)  # that the columns in use show
    settled_marks: dict[int, str] = field(default_factory=dict)  # of the columns that were read
    checksum: str | None = None
    caveat: str = ""  # why a cell may be empty that does not look it
    bulk: Bulk | None = None  # the middle of a long record, which is not among the rows

    @property
    def headers(self) -> list[Header]:
        return [parse_header(name) for name in self.names]

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def key(self, column: int) -> str:
        """What an option calls the column: its name, or else its number."""
        name = self.names[column]
        usable = name and self.names.count(name) == 1 and quoted(name)[1:-1] == name
        return name if usable and not set(name) & set('="') else str(column + 1)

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

    def find(self, name: str, option: str) -> int:
        """The column of this name, with or without its unit, or of this number."""
        found = matching(self.names, name)
        if len(found) > 1:
            raise self.error(
                f"{quoted(name)} is the name of columns {listed(at + 1 for at in found)}. "
                f"Rename one, or give its number to --{option} (in a study: {option})."
            )
        numbers = [str(at + 1) for at in range(len(self.names))]
        if not found and name not in numbers:
            raise self.error(
                f"--{option} (in a study: {option}) names {quoted(name)}, but there is no such "
                f"column. Choose from: {self.labels()}."
            )
        return found[0] if found else numbers.index(name)

    def assign(self, columns: Mapping[str, str], roles: Iterable[str]) -> dict[str, int]:
        """The columns that the user named, by role. 'NAME [unit]' also gives one its unit."""
        chosen: dict[str, int] = {}
        for role, given in columns.items():
            require_choice(f"{self.source}: --column (in a study: column)", role, roles)
            name, unit = str(given).strip(), ""
            if not matching(self.names, name) and (parts := UNIT_AT_END.fullmatch(name)):
                name, unit = parts.groups()
            column = self.find(name, "column")
            if column in chosen.values():
                raise self.error("--column gives it two roles. Give it one.", column)
            self.names[column] = f"{self.names[column]} {unit}".strip()
            chosen[role] = column
        return chosen

    def best(self, role: str, ranks: list[int]) -> int | None:
        """The column of the highest rank above 0. A tie is the user's to settle."""
        top = [at for at, rank in enumerate(ranks) if rank == max(ranks) > 0]
        if len(top) > 1:
            twice = len({fold(self.names[at]) for at in top}) == 1
            raise self.error(
                f"columns {listed(at + 1 for at in top)} ({self.labels(top)}) "
                f"{'are duplicates' if twice else 'could each be the ' + role}. Remove all but "
                f"one, or choose by name or number with {pair_option('column', role, 'NAME')}."
            )
        return top[0] if top else None

    def require(self, role: str, column: int | None) -> int:
        if column is None:
            raise self.lacks(role)
        return column

    def lacks(self, role: str, hint: str = "") -> InputError:
        """The refusal of a table in which an essential column was not found."""
        return self.error(
            f"no column is known to hold the {role}. The columns are {self.labels()}. "
            f"Choose by name or number with {pair_option('column', role, 'NAME')}. {hint}".strip()
        )

    def select(self, where: Mapping[str, object]) -> None:
        """Keep the rows that match."""
        for name, value in where.items():
            column, wanted = self.find(str(name), "where"), str(value).strip()
            cells = self.cells(column)
            matches = {cell for cell in set(cells) if same_value(unguarded(cell), wanted)}
            if not matches:
                raise self.error(
                    f"no row has {quoted(wanted)}. Give --where (in a study: where) one of: "
                    f"{listed(map(quoted, dict.fromkeys(cells)))}.",
                    column,
                )
            if wanted and (blank := [at for at, cell in enumerate(cells) if not cell]):
                self.warnings.append(
                    f"Column {self.label(column)} is empty in {self.rows_at(blank)}, which the "
                    "selection leaves out. If a merged cell covers them, fill it in each row."
                )
            self.rows = [row for row in self.rows if row.cells[column] in matches]
            self.notes.append(
                f"Kept the {len(self.rows)} of {len(cells)} rows in which {self.label(column)} "
                f"is {quoted(wanted)}."
            )

    def mixed(self, what: str, column: int) -> InputError:
        """The refusal of a table that holds several series."""
        values = list(dict.fromkeys(self.cells(column)))
        return self.error(
            f"the table holds several {what} ({listed(map(quoted, values))}), which must not be "
            f"pooled. Select one with {pair_option('where', self.key(column), values[0])}.",
            column,
        )

    def note_unused(self, used: Iterable[int]) -> list[int]:
        """The other columns that hold something, which a note lists."""
        if unused := sorted(set(self.filled()) - set(used)):
            self.notes.append(f"Columns not used: {self.labels(unused)}.")
        return unused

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
        self.warnings.append(
            f"Column {self.label(column)} is empty in {self.rows_at(gaps)}. Each took the value "
            "above it, as if the cells were merged. If that is wrong, fill them in."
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
