"""Which column of a load history holds what."""

import numpy as np

from bayesfatigue.data.cells.numerals import is_missing
from bayesfatigue.data.layout.headers import Header
from bayesfatigue.data.layout.numbers import known_numbers, rough_numbers
from bayesfatigue.data.layout.table import Table
from bayesfatigue.data.suggest import cycle, harmless, names, scales, spectra
from bayesfatigue.data.suggest.proposal import Pick, Proposal
from bayesfatigue.data.vocabulary.names import BLOCK_LABELS
from bayesfatigue.hints import option


def _load_rank(header: Header) -> int:
    if names.is_time(header):
        return 0
    return names.stress_rank(header) or int(names.is_other_load(header))


def required_role(header: Header) -> str | None:
    return "stress" if _load_rank(header) else "time" if names.is_time(header) else None


def propose_columns(proposal: Proposal) -> list[Pick]:
    """Returns the columns of the loads, which are several if they run along the rows."""
    table, headers = proposal.table, proposal.table.headers
    clocks = [at for at in proposal.free if names.is_time(headers[at])]
    if clocks and not proposal.first_of("time"):
        numeric = proposal.free_numeric
        proposal.take("time", max(clocks, key=lambda at: (at in numeric, _rises(table, at))))
    if not proposal.first_of("stress"):
        _choose_load(proposal)
    loads = proposal.all_of("stress")
    for load in loads:
        scales.scale_load(table, load, None if load is loads[0] else loads[0])
        if load.scale.transform:
            raise table.error("a history cannot be in logarithms. Give the loads.", load.position)
    counts = (headers[at] for at in proposal.free_numeric if not _rises(table, at))
    if loads[0].header.has("amplitude range") or any(map(spectra.count_rank, counts)):
        table.warn(
            "spectrum_as_history",
            f"The columns ({table.labels()}) look like those of a spectrum, but were read as a "
            f"history. If the rows are blocks of cycles, give the file to {option('spectrum')}.",
        )
    return loads


def _choose_load(proposal: Proposal) -> None:
    table, headers = proposal.table, proposal.table.headers
    numeric = [at for at in proposal.free_numeric if at not in proposal.selecting]
    while len(numeric) > 1 and _is_counter(table, numeric[0]):
        counter = numeric.pop(0)
        if not proposal.first_of("time"):
            proposal.take("time", counter)
    named = [at for at in numeric if _load_rank(headers[at])]
    pick = proposal.take_best("stress", named, lambda at: bool(names.stress_rank(headers[at])))
    if pick is not None:
        _refuse_two_extremes(proposal, pick)
        if pick.header.unknown:
            proposal.doubt(pick, names.IN_PART)
        return
    if len(numeric) == 1:
        unnamed = table.names[numeric[0]] in ("", "0")
        proposal.take("stress", numeric[0], "" if unnamed else "being the only one left")
    elif numeric and not any(table.names) and not proposal.first_of("time"):
        along = ",".join(map(table.key, numeric))
        ways = {
            "if one history runs along the rows": {"column": {"stress": along}},
            "to choose one channel": {"column": {"stress": "NUMBER"}},
        }
        text = f"there are {len(numeric)} columns of loads without names."
        table.guess("rows_or_channels", text, readings=ways)
        proposal.take("stress", numeric[0])
    else:
        raise proposal.lacks("stress")


def _refuse_two_extremes(proposal: Proposal, load: Pick) -> None:
    """Counted alone, the maxima of large cycles would be small cycles."""
    table = proposal.table
    if not load.header.has("maximum") or load.header.has("principal"):
        return
    for at in proposal.free:
        if cycle.second_stress(table, at, load)[0] == "minimum":
            raise table.error(
                f"columns {table.labels([load.position, at])} hold the two extremes of each cycle, "
                "and a history is one column of loads. Write them in turn in one column, or add "
                f"the cycles of each row and give the file to {option('spectrum')}."
            )


def _rises(table: Table, column: int) -> bool:
    return len(table.rows) > 1 and bool(np.all(np.diff(rough_numbers(table, column)) > 0))


def _is_counter(table: Table, column: int) -> bool:
    """A name 's' is that of seconds if the column only rises."""
    header = table.headers[column]
    return _rises(table, column) and (header.name == "s" or not _load_rank(header))


def is_harmless(table: Table, column: int) -> bool:
    """A time, a count of the rows, or one text throughout."""
    header, values = table.headers[column], known_numbers(table, column)
    if harmless.only_labels_rows(table, column) or all(map(is_missing, table.cells(column))):
        return True
    if not values.size:
        return header.has("time") or not harmless.differs(table, column)
    steps = np.diff(values[:1000])
    even = steps.size > 1 and steps.min() > 0 and np.ptp(steps) < 0.01 * steps.min()
    labelling = header.says(BLOCK_LABELS) or header.has("label") or not header.name
    timing = names.is_time(header) and bool(np.all(steps >= 0))
    return timing or bool(even and labelling) or harmless.is_trivial(table, column)
