"""Which columns of a finite-element export hold the position and the stress."""

import numpy as np

from bayesfatigue.data.cells.numerals import is_number
from bayesfatigue.data.tables.headers import Header
from bayesfatigue.data.tables.number_columns import rough_numbers
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary import solvers
from bayesfatigue.data.vocabulary.names import MEANINGS
from bayesfatigue.data.vocabulary.units import LENGTH_UNITS, STRESS_UNITS
from bayesfatigue.data.wording import pair_option

ROLES = ("distance", "stress")
DOMINANT = 1.5  # times any other normal stress at the root, and
LITTLE_SHEAR = 0.1  # of that: then one component is the largest principal stress there


def bare_name(header: Header) -> str:
    """The words of a name without its units, as the patterns in `solvers` expect them."""
    return " ".join(word for word in header.words if word not in LENGTH_UNITS | STRESS_UNITS)


def is_nominal(header: Header) -> bool:
    return bool(solvers.NOMINAL & set(header.words))


def stress_rank(header: Header) -> int:
    """Highest for the largest principal stress, which the critical distance methods use."""
    if is_nominal(header) or header.has("other"):
        return 0
    component = any(solvers.STRESS.fullmatch(word) for word in header.words)
    if not (component or header.has("stress") or header.units(STRESS_UNITS)):
        return 0
    if header.units(LENGTH_UNITS) and not header.units(STRESS_UNITS):
        return 0
    if header.words == ("s",):
        return 1
    largest = header.has("principal") and (header.has("maximum") or "first" in header.words)
    return 3 if largest or solvers.LARGEST_PRINCIPAL & {*header.words, bare_name(header)} else 2


def axis_of(header: Header) -> str | None:
    """'x', 'y' or 'z' for a coordinate."""
    found = solvers.AXIS.fullmatch(
        " ".join(
            word for word in bare_name(header).split() if word in "xyz" or MEANINGS.get(word, True)
        )
    )
    if found is None or header.units(STRESS_UNITS):
        return None
    return found["letter"] or "xyz"[int(found["index"] or int(found["number"]) - 1)]


def distance_rank(header: Header) -> int:
    if stress_rank(header) > 1 or header.has("other") or axis_of(header):
        return 0
    if header.has("distance") or solvers.DISTANCE.fullmatch(bare_name(header)):
        return 2 if {"length", "depth"} & set(header.words) else 3
    return int(bool(solvers.BARE_DISTANCE.fullmatch(bare_name(header))))


def required_role(header: Header) -> str | None:
    """'distance' or 'stress' for a name by which the header of a path is known."""
    if distance_rank(header) or axis_of(header):
        return "distance"
    return "stress" if stress_rank(header) or solvers.UNNAMED_CURVE & set(header.words) else None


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
        if position and axes[0] is None:
            # An axisymmetric model has r for x.
            position = [at for at in free if bare_name(headers[at]) == "r"][:1] + position
        if max(distances) > 1 or not position:
            position = [table.require("distance", table.best("distance", distances))]
    free = [at for at in free if at not in position]
    stress = named.get("stress")
    if stress is None:
        stresses = ranks([stress_rank(header) for header in headers])
        tied = [at for at, rank in enumerate(stresses) if rank == max(stresses) > 0]
        stress = _opening_component(table, tied) if len(tied) > 1 else None
        stress = table.best("stress", stresses) if stress is None else stress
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


def _opening_component(table: Table, columns: list[int]) -> int | None:
    """Among the components of one tensor, the one that is plainly the largest principal stress."""
    headers = table.headers
    columns = [at for at in columns if not solvers.EQUIVALENT & set(headers[at].words)]
    found = [solvers.COMPONENT.fullmatch(bare_name(headers[at])) for at in columns]
    axes = [one["axes"] or one["principal"] for one in found if one]
    units = {tuple(headers[at].units(STRESS_UNITS)) for at in columns}
    if len(set(axes)) < max(2, len(columns)) or len(units) > 1:
        return None
    values = np.nan_to_num([rough_numbers(table, at) for at in columns])
    normal = np.array([len(set(pair)) == 1 for pair in axes])
    best, root = np.unravel_index(np.abs(values).argmax(), values.shape)
    shares = np.abs(np.delete(values[:, root], best))
    allowed = np.where(np.delete(normal, best), 1 / DOMINANT, LITTLE_SHEAR) * values[best, root]
    if not normal[best] or np.any(shares >= allowed):
        return None
    table.warnings.append(
        f"Of the components {table.labels(columns)}, {table.label(columns[best])} was taken as the "
        "stress that opens the notch, being much the largest at the root. Confirm it with "
        f"{pair_option('column', 'stress', table.key(columns[best]))}."
    )
    return columns[best]
