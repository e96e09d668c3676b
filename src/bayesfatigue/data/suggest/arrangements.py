"""Rows that hold several tests: run-outs beside the failures, replicates, or a level's tally."""

import re

import numpy as np

from bayesfatigue.data.cells.numerals import is_missing, is_number
from bayesfatigue.data.layout.headers import fold
from bayesfatigue.data.layout.numbers import known_numbers, rough_numbers
from bayesfatigue.data.layout.table import Table
from bayesfatigue.data.marks import split_life
from bayesfatigue.data.suggest import names
from bayesfatigue.data.suggest.proposal import Pick, Proposal
from bayesfatigue.data.vocabulary.names import REPLICATE
from bayesfatigue.data.vocabulary.units import CYCLE_UNITS, KNOWN_UNITS, STRESS_UNITS
from bayesfatigue.data.wording import column_option

BESIDE = {"runout_stress": "stress", "runout_cycles": "cycles"}
RUNOUT_STRESS = names.Naming(
    "stress", f"{names.STRESS_MEANINGS} runout failure negation", STRESS_UNITS
)


def choose_arrangement(proposal: Proposal) -> None:
    table, free = proposal.table, proposal.free
    if proposal.first_of(*BESIDE, "failure_count", "runout_count"):
        return
    loads = [at for at in free if _is_load(table, at)]
    lives = [at for at in free if at not in loads and _is_life(table, at)]
    loads += [pick.position for pick in proposal.all_of("stress")]
    lives += [pick.position for pick in proposal.all_of("cycles")]
    if _runouts_beside(proposal, loads, lives) or proposal.first_of("cycles"):
        return
    if not _replicates(proposal, loads) and not lives:
        _tally(proposal)


def require_one_scale(proposal: Proposal, load: Pick) -> None:
    """A column that continues another must not name a unit or a measure of its own."""
    table, lives = proposal.table, proposal.all_of("cycles")
    pairs = [(load, pick) for pick in proposal.all_of("runout_stress")]
    if lives:
        pairs += [(lives[0], pick) for pick in (*lives[1:], *proposal.all_of("runout_cycles"))]
    for first, further in pairs:
        own, other = (
            (one.units(KNOWN_UNITS), one.power, one.has("log reversals"), names.measure_of(one))
            for one in (first.header, further.header)
        )
        if any(said and said != meant for meant, said in zip(own, other, strict=True)):
            raise table.error(
                f"it continues column {table.label(first.position)}, but in another unit or "
                "measure. Use one.",
                further.position,
            )
        further.scale = first.scale


def _is_load(table: Table, column: int) -> bool:
    header = table.headers[column]
    named = names.stress_rank(header) or RUNOUT_STRESS.is_exact(header)
    return bool(named and np.any(rough_numbers(table, column) > 0))


def _is_life(table: Table, column: int) -> bool:
    header = table.headers[column]
    # A bare 'Run-outs' may head lives instead of flags.
    flag = names.OUTCOME.is_exact(header) and names.polarity(header) != "outcome"
    return bool(names.life_rank(header) or (flag and has_long_lives(table, column)))


def has_long_lives(table: Table, column: int) -> bool:
    return bool(known_numbers(table, column, counts=True).max(initial=0) >= 1000)


def _runouts_beside(proposal: Proposal, loads: list[int], lives: list[int]) -> bool:
    """Run-outs that have a column of their own for their stresses, their lives or both."""
    table, headers, free = proposal.table, proposal.table.headers, proposal.free
    late = {
        at
        for at in (*loads, *lives)
        if names.polarity(headers[at]) == "runout" and not headers[at].has("maximum")
    }
    if len(loads) == len(lives) == 2:
        # In 'Run-outs' over 'S, N', only one of the two names may carry the word.
        blocks = [{*block} for block in zip(sorted(loads), sorted(lives), strict=True)]
        late = {at for block in blocks if block & late for at in block}
    own = {"stress": set(loads) - late, "cycles": set(lives) - late}
    beside = {"runout_stress": set(loads) & late, "runout_cycles": set(lives) & late}
    if not late or not late <= set(free) or any(len(one) != 1 for one in own.values()):
        return False
    if any(len(one) > 1 for one in beside.values()):
        return False
    if len(late) == 1:
        # Beside every failure, a column such as 'Run-out cycles' gives the limit and no tests.
        pair = (*late, *own["stress" if beside["runout_stress"] else "cycles"])
        if any(not any(is_missing(row.cells[at]) for at in pair) for row in table.rows):
            return False
    for role, columns in (own | beside).items():
        for at in columns & set(free):
            proposal.take(role, at, names.IN_PART if headers[at].unknown else "")
    return True


def _replicates(proposal: Proposal, loads: list[int]) -> bool:
    """Lives under numbered names such as N1 and N2, or under one name that spans them."""
    table, free = proposal.table, set(proposal.free) - set(loads)
    stems: dict[str, list[int]] = {}
    stem = None
    for at, header in enumerate(table.headers):
        name = re.sub(r" ?[\[(].*", "", fold(header.name))
        if numbered := REPLICATE.fullmatch(name):
            stem = numbered[1]
        elif name:
            stem = name if names.life_rank(header) else None
        if stem is not None and at in free and _holds_lives(table, at):
            stems.setdefault(stem, []).append(at)
    if len(stems) != 1 or not loads:
        return False
    first, *rest = columns = stems.popitem()[1]
    scaled = table.headers[first].power or table.headers[first].units(CYCLE_UNITS)
    if not rest or max(loads) > first or any(table.cells(at) == table.cells(first) for at in rest):
        return False
    if not (scaled or any(has_long_lives(table, at) for at in columns)):
        return False
    for at in columns:
        proposal.take("cycles", at)
    table.guess(
        "lives_across",
        f"Columns {table.labels(columns)} were taken as the lives of different specimens at each "
        f"row's stress. If only one holds the lives, give {column_option('cycles')}.",
        *columns,
    )
    return True


def _holds_lives(table: Table, column: int) -> bool:
    lives = [split_life(cell)[0] for cell in table.cells(column)]
    return any(map(is_number, lives)) and all(is_number(one) or is_missing(one) for one in lives)


def _tally(proposal: Proposal) -> None:
    """A row for each level, with its numbers of failures and of run-outs or of all its tests."""
    table, found = proposal.table, {}
    for at in proposal.free:
        header = table.headers[at]
        if names.TALLY.is_exact(header) and names.polarity(header) != "outcome":
            found[f"{names.polarity(header)}_count"] = at
        elif names.is_total(header):
            found["count"] = at
    counts = {role: rough_numbers(table, at) for role, at in found.items()}
    if len(counts) < 2 or not all(np.all((one >= 0) & (one % 1 == 0)) for one in counts.values()):
        return
    outcomes = np.array([one for role, one in counts.items() if role != "count"])
    if outcomes.max() <= 1 and np.all(outcomes.sum(axis=0) == 1 if len(outcomes) > 1 else True):
        return  # flags
    for role, at in found.items():
        proposal.take(role, at)
