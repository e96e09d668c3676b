"""Which columns of a finite-element export hold the position and the stress."""

from dataclasses import replace

import numpy as np

from bayesfatigue.data.cells.numerals import is_missing, is_number
from bayesfatigue.data.layout.headers import Header, fold
from bayesfatigue.data.layout.numbers import known_numbers, rough_numbers
from bayesfatigue.data.layout.table import Table
from bayesfatigue.data.mapping import Scale
from bayesfatigue.data.suggest import names, scales
from bayesfatigue.data.suggest.proposal import Proposal
from bayesfatigue.data.vocabulary import solvers
from bayesfatigue.data.vocabulary.names import MEANINGS
from bayesfatigue.data.vocabulary.units import LENGTH_UNITS, STRESS_UNITS
from bayesfatigue.data.wording import quoted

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


def propose_columns(proposal: Proposal) -> None:
    table = proposal.table
    numeric = proposal.free_numeric
    if not proposal.picks and not any(table.names) and len(numeric) in (2, 3):
        nodes = all(cell.isdigit() and cell != "0" for cell in table.cells(numeric[0]))
        if len(numeric) == 2 or nodes:
            proposal.take("distance", numeric[-2], "since there is no header")
            proposal.take("stress", numeric[-1], "since there is no header")
    if not proposal.first_of("distance"):
        _choose_position(proposal)
    if not proposal.first_of("stress"):
        _choose_stress(proposal)
    for at in proposal.free_numeric:
        header = table.headers[at]
        if solvers.ON_MESH.fullmatch(bare_name(header)):
            proposal.take("valid", at)
        elif _is_nominal_stress(header) and not proposal.first_of("nominal"):
            proposal.take("nominal", at)
    for pick in proposal.all_of("distance", "stress"):
        guessed = any(pick.position in guess.columns for guess in table.guesses)
        if not (pick.stated or guessed) and _unknown_words(pick.header):
            proposal.doubt(pick, names.IN_PART)
    _require_one_label(proposal)
    _choose_units(proposal)


def _is_nominal_stress(header: Header) -> bool:
    return is_nominal(header) and header.only("stress symbol") and not header.units(LENGTH_UNITS)


def is_harmless(table: Table, column: int) -> bool:
    """A solver exports much else, of which only a nominal stress would change the path."""
    return not (is_nominal(table.headers[column]) and known_numbers(table, column).size)


def _unknown_words(header: Header) -> list[str]:
    known = (solvers.STRESS, solvers.WORDS)
    return [word for word in header.unknown if not any(one.fullmatch(word) for one in known)]


def _choose_position(proposal: Proposal) -> None:
    """The distance, or else the coordinates."""
    table, headers, free = proposal.table, proposal.table.headers, proposal.free_numeric
    named = [at for at in free if distance_rank(headers[at])]
    axes = [at for axis in "xyz" for at in free if axis_of(headers[at]) == axis]
    if axes and axis_of(headers[axes[0]]) != "x":
        # An axisymmetric model has r for x.
        axes = [at for at in free if bare_name(headers[at]) == "r"][:1] + axes
    if axes and not any(distance_rank(headers[at]) > 1 for at in named):
        for axis in dict.fromkeys(axis_of(headers[at]) for at in axes):
            proposal.take_best("distance", [at for at in axes if axis_of(headers[at]) == axis])
        return
    pick = proposal.take_best("distance", named, lambda at: distance_rank(headers[at]))
    if pick is None:
        raise proposal.lacks("distance")
    spans = [np.ptp(known_numbers(table, at)) for at in (pick.position, *axes)]
    others = [at for at in named if at != pick.position and bare_name(headers[at]) != "s"]
    if others or (any(spans[1:]) and not np.isclose(spans[0], np.linalg.norm(spans[1:]), 0.02)):
        proposal.doubt(pick, f"and not {table.labels(others + axes)}")


def _choose_stress(proposal: Proposal) -> None:
    table, headers, free = proposal.table, proposal.table.headers, proposal.free_numeric
    named = [at for at in free if stress_rank(headers[at])]
    highest = max((stress_rank(headers[at]) for at in named), default=0)
    tied = [at for at in named if stress_rank(headers[at]) == highest]
    rest = [at for at in free if not headers[at].has("node other") and not is_nominal(headers[at])]
    position = proposal.all_of("distance")
    if len(tied) > 1 and (opening := _opening_component(table, tied)) is not None:
        proposal.take("stress", opening, "being much the largest component at the root")
    elif pick := proposal.take_best("stress", tied):
        if plain := [at for at in named if at not in tied and headers[at].only("stress")]:
            proposal.doubt(pick, f"and not {table.labels(plain)}")
    elif len(rest) == 1:
        proposal.take("stress", rest[0], "being the only one left")
    elif len(position) == 2 and not free and not position[1].header.units(LENGTH_UNITS):
        proposal.picks.remove(position[1])
        proposal.take("stress", position[1].position, "and not as a coordinate")
    else:
        raise proposal.lacks("stress")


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
    return columns[best]


def _require_one_label(proposal: Proposal) -> None:
    """Refuse a column that sorts the points into several paths."""
    table = proposal.table
    for at in proposal.free:
        header, labels = table.headers[at], set(table.cells(at))
        naming = header.has("geometry path group") or solvers.SELECTORS & set(header.words)
        wordy = not any(is_number(label) or is_missing(label) for label in labels)
        if (naming or wordy) and 1 < len(labels) <= len(table.rows) / 3:
            raise table.mixed("paths", at)


def _choose_units(proposal: Proposal) -> None:
    """A solver has no units of its own, but Pa go with metres, and MPa with mm."""
    table, position = proposal.table, proposal.all_of("distance")
    stress = proposal.all_of("stress")[0]
    for pick in (stress, *position):
        if not known_numbers(table, pick.position).size:
            raise table.error("it holds no numbers. Choose another column.", pick.position)
        pick.header = replace(pick.header, unknown=tuple(_unknown_words(pick.header)))
    scales.scale_load(table, stress)
    peak = np.abs(known_numbers(table, stress.position)).max(initial=0) * stress.scale.factor
    if stress.scale.unit != "MPa":
        raise table.error("it is not in a unit of stress. Export stresses.", stress.position)
    if stress.unit_is_open and stress.scale.written == "MPa" and peak >= 1e6:
        stress.scale = Scale("MPa", STRESS_UNITS["pa"], written="Pa")
        scales.doubt_unit(table, stress, f"since it reaches {peak:g}")
    else:
        scales.review_load_unit(table, stress, peak)
    for pick in proposal.all_of("nominal"):
        scales.scale_load(table, pick, stress)
    units = [scales.length_unit(table, pick)[0] for pick in position]
    said = next(filter(None, units), None) or _declared_unit(table)
    in_metres = stress.scale.written == "Pa" and all(
        np.ptp(known_numbers(table, pick.position)) < 0.2 for pick in position
    )
    for pick in position:
        scales.scale_length(table, pick, said or ("m" if in_metres else "mm"), said is not None)
    if said is None and in_metres:
        for pick in position:
            scales.doubt_unit(table, pick, "which goes with Pa")
    elif said is None and stress.scale.factor != 1:
        problem = "it has no unit, and the stresses are not in MPa."
        keys = ",".join(f"{table.key(pick.position)} [mm]" for pick in position)
        ways = {"or its true unit": {"column": {"distance": keys}}}
        table.guess("unit_unknown", problem, position[0].position, readings=ways)


def _declared_unit(table: Table) -> str | None:
    declared = solvers.LENGTH_UNIT.search(table.remarks)
    if declared and fold(declared[1]) not in LENGTH_UNITS:
        raise table.error(
            f"the file's length unit, {quoted(declared[1])}, is not known. Export it in mm."
        )
    return fold(declared[1]) if declared else None
