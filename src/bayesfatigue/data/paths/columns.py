"""Which columns of a finite-element export hold the position and the stress."""

import re

from bayesfatigue.data.cells.numerals import is_number
from bayesfatigue.data.tables.headers import Header
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary.units import LENGTH_UNITS, STRESS_UNITS

ROLES = ("distance", "stress")
COMPONENT = re.compile(r"s(?:ig|igma)?(?:[123]{1,2}|[xyz]{1,2}|int)|ps1|dat")
AXIS = re.compile(r"(?:coord?|loc)?([xyz])|coord?([123])")


def is_nominal(header: Header) -> bool:
    return bool({"nominal", "nom", "snom", "nennspannung"} & set(header.words))


def stress_rank(header: Header) -> int:
    """Highest for the largest principal stress, which the critical distance methods use."""
    if is_nominal(header) or header.has("other"):
        return 0
    component = any(COMPONENT.fullmatch(word) for word in header.words)
    if not (component or header.has("stress") or header.units(STRESS_UNITS)):
        return 0
    if header.units(LENGTH_UNITS) and not header.units(STRESS_UNITS):
        return 0
    if header.words == ("s",):
        return 1
    largest = header.has("principal") and header.has("maximum")
    return 3 if largest or {"s1", "ps1", "sigma1"} & set(header.words) else 2


def axis_of(header: Header) -> str | None:
    """'x', 'y' or 'z' for a coordinate."""
    rest = [word for word in header.words if word not in LENGTH_UNITS]
    axes = [found for word in rest if (found := AXIS.fullmatch(word))]
    others = set(header.unknown) - {found[0] for found in axes}
    if len(axes) != 1 or others or not header.meanings <= {"coordinate", "site", "node"}:
        return None
    return axes[0][1] or "xyz"[int(axes[0][2]) - 1]


def distance_rank(header: Header) -> int:
    if stress_rank(header) > 1 or header.has("other") or axis_of(header):
        return 0
    if header.has("distance"):
        return 2 if {"length", "depth"} & set(header.words) else 3
    # Ansys calls the length along a path S.
    bare = [word for word in header.words if word not in LENGTH_UNITS]
    return int(bare in (["s"], ["r"], ["d"], ["position"]))


def required_role(header: Header) -> str | None:
    """'distance' or 'stress' for a name by which the header of a path is known."""
    if distance_rank(header) or axis_of(header):
        return "distance"
    # Abaqus heads each curve with the name that its user gave it, or with one of these.
    return "stress" if stress_rank(header) or {"xydata", "temp"} & set(header.words) else None


def choose_columns(table: Table, named: dict[str, int]) -> tuple[list[int], int]:
    """The distance column or the coordinate columns, and the stress column."""
    headers = table.headers
    numeric = [at for at in table.filled() if any(map(is_number, table.cells(at)))]
    free = [at for at in numeric if at not in named.values()]
    if not named and not any(table.names) and len(numeric) in (2, 3):
        nodes = all(cell.isdigit() and cell != "0" for cell in table.cells(numeric[0]))
        if len(numeric) == 2 or nodes:
            *_, distance, last = numeric
            table.warnings.append(
                f"There is no header: column {table.label(distance)} was taken as the distance "
                f"and {table.label(last)} as the stress."
            )
            return [distance], last

    def ranks(values: list[int]) -> list[int]:
        return [value if at in free else 0 for at, value in enumerate(values)]

    if "distance" in named:
        position = [named["distance"]]
    else:
        distances = ranks([distance_rank(header) for header in headers])
        axes = [
            table.best("distance", ranks([axis_of(header) == axis for header in headers]))
            for axis in "xyz"
        ]
        position = [at for at in axes if at is not None]
        if max(distances) > 1 or not position:
            position = [table.require("distance", table.best("distance", distances))]
    free = [at for at in free if at not in position]
    stress = named.get("stress")
    if stress is None:
        stress = table.best("stress", ranks([stress_rank(header) for header in headers]))
    if stress is None:
        rest = [
            at for at in free if not headers[at].has("node other") and not is_nominal(headers[at])
        ]
        if len(rest) == 1:
            stress = rest[0]
            table.warnings.append(
                f"Column {table.label(stress)} was taken as the stress, being the only one left."
            )
        elif len(position) == 2 == len(numeric) and not headers[position[1]].units(LENGTH_UNITS):
            stress = position.pop()
            table.warnings.append(f"Column {table.label(stress)} was taken as the stress.")
    return position, table.require("stress", stress)
