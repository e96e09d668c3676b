"""Which column of a spectrum holds what."""

import re

import numpy as np

from bayesfatigue.data.cells.numerals import is_number
from bayesfatigue.data.layout.headers import Header, parse_header
from bayesfatigue.data.layout.numbers import Floats, rough_numbers
from bayesfatigue.data.stresses import MEASURES, WEIGHTS
from bayesfatigue.data.suggest import cycle, harmless, names, scales
from bayesfatigue.data.suggest.proposal import Pick, Proposal
from bayesfatigue.data.vocabulary.names import BLOCK_LABELS, BLOCK_RESULTS, LOWER_BOUND, UPPER_BOUND
from bayesfatigue.data.vocabulary.units import CYCLE_UNITS, STRESS_UNITS
from bayesfatigue.data.wording import column_option, quoted
from bayesfatigue.hints import option

COUNTS = ("cycles", "cumulative", "half_cycles")
COUNT = names.Naming(
    "cycles count cumulative whole half",
    "symbol label other frequency reversals log natural repeat",
    CYCLE_UNITS,
)
REPEATS = names.Naming("repeat", "count")
CUMULATIVE_IN_TEXT = re.compile(r"(?i)cumul\w*|kumul\w*|exceed\w*|summenh\w*")


def count_rank(header: Header) -> int:
    """How surely this counts cycles; 0 if it does not. A life to failure does not."""
    lasting = header.says(f"life nf endurance hz {BLOCK_RESULTS}") or header.has("failure")
    if lasting or header.units(STRESS_UNITS) or names.is_other_load(header):
        return 0
    if header.words in (("ni",), ("number",)):
        return 4
    if COUNT.is_exact(header) and (header.has("frequency") or not header.has("other")):
        return 2 if header.has("cumulative") else 3 if header.has("repeat") else 4
    vague = header.has("cycles count cumulative") or header.words in (("frequency",), ("h",))
    return names.PARTLY if vague else 0


def load_rank(header: Header) -> int:
    if header.has("mean minimum ratio count cumulative") or _bound(header) == "lower":
        return 0
    other = names.is_other_load(header) or (header.has("maximum") and not header.has("cycles"))
    own_unit = names.is_other_load(header) and not header.unknown
    return names.stress_rank(header) or (2 if own_unit else int(other))


def _bound(header: Header) -> str | None:
    if header.has("mises cycles") or header.says(LOWER_BOUND) == header.says(UPPER_BOUND):
        return None
    return "lower" if header.says(LOWER_BOUND) else "upper"


def _end(header: Header) -> str | None:
    """'from' or 'to' for the two turning points of a cycle."""
    known = all(word in ("start", "end") for word in header.unknown)
    if not known or header.meanings - {"stress", "symbol", "load", "foreign", "force", "cycles"}:
        return None
    if header.has("cycles") and names.load_unit_in(header) is None:
        return None
    return (
        "from"
        if header.says("from von start")
        else "to"
        if header.says("to nach bis end")
        else None
    )


def required_role(header: Header) -> str | None:
    if _end(header) or header.has("mean"):
        return _end(header) or "mean"
    return "stress" if load_rank(header) else "cycles" if count_rank(header) else None


def propose_columns(proposal: Proposal) -> Pick:
    """Returns the load, which is the first turning point of a from-to list."""
    table = proposal.table
    if table.corner is not None and not proposal.first_of("stress", "from", *MEASURES):
        _choose_axes(proposal, table.corner)
    _choose_ends(proposal)
    if (load := proposal.first_of("from", "to")) is not None:
        if len(proposal.all_of("from", "to")) < 2 or proposal.first_of("stress", *WEIGHTS):
            raise table.error("'from' and 'to' go together, and with no other load. Name both.")
        scales.scale_load(table, load)
        scales.scale_load(table, proposal.all_of("to")[0], load)
    else:
        load = _choose_load(proposal)
    cycle.choose_load_ratio(proposal, load)
    _choose_counts(proposal)
    return load


def _choose_axes(proposal: Proposal, corner: str) -> None:
    """The corner of a matrix names its rows first, and then its columns."""
    bare = re.sub(r"[\[(][^\[(]*[\])]", " ", corner)
    parts = [
        parse_header(part)
        for part in re.split(r"[/\\|,;]|\bvs\b\.?|(?<=from)[ -](?=to)", bare, flags=re.I)
    ]
    kinds = [_end(one) or ("mean" if one.has("mean") else names.measure_of(one)) for one in parts]
    rows, columns = [*kinds, None][:2]
    if {rows, columns} - {None} and {rows, columns} <= {"from", "to", None}:
        proposal.take("from", 0)
        proposal.take("to", 1)
        return
    load = 1 if rows == "mean" else 0
    measure = proposal.measure or (kinds[load:][:1] and kinds[load])
    if measure not in MEASURES or [columns, rows][load] not in ("mean", None):
        proposal.table.guess(
            "axes_open",
            f"the corner of the matrix, {quoted(corner)}, does not say what its axes are.",
            readings={
                "for ranges in the rows": {
                    "column": {"stress": "1", "mean": "2"},
                    "stress": "range",
                },
                "for a from-to matrix": {"column": {"from": "1", "to": "2"}},
            },
        )
        measure = "range"
    proposal.measure = str(measure)
    proposal.take("stress", load)
    proposal.take("mean", 1 - load)
    text = f"The {('rows', 'columns')[load]} of the matrix were taken as the {measure}s, and the other axis as the means."
    proposal.table.guess("axes_guessed", text, 0, 1, also={"stress": measure})


def _choose_ends(proposal: Proposal) -> None:
    """Two turning points, unless they are the bounds of classes."""
    table = proposal.table
    if proposal.first_of("stress", "from", "to", *WEIGHTS):
        return
    loads = [at for at in proposal.free if cycle.holds_loads(table, at)]
    if any(names.measure_of(table.headers[at]) in ("amplitude", "range") for at in loads):
        return
    lower, upper = (
        [at for at in loads if _bound(table.headers[at]) == end] for end in ("lower", "upper")
    )
    if len(lower) != 1 or len(upper) != 1:
        return
    keys = {"from": table.key(lower[0]), "to": table.key(upper[0])}
    starts, ends = (np.sort(rough_numbers(table, at)) for at in (*lower, *upper))
    if len(starts) > 1 and starts[0] >= 0 and np.array_equal(starts[1:], ends[:-1]):
        if proposal.measure in ("amplitude", "range"):
            proposal.take("unused", lower[0])
            pick = proposal.take("stress", upper[0])
            pick.header = parse_header(f"{proposal.measure}")
            return
        table.guess(
            "classes_or_cycles",
            f"{table.labels([*lower, *upper])} join up, as the bounds of classes do.",
            readings={
                "for classes of ranges": {"stress": "range"},
                "for the two ends of each cycle": {"column": keys},
            },
        )
    if _end(table.headers[lower[0]]) and _end(table.headers[upper[0]]):
        proposal.take("from", lower[0])
        proposal.take("to", upper[0])


def _choose_load(proposal: Proposal) -> Pick:
    table, headers = proposal.table, proposal.table.headers
    load = cycle.choose_stress(proposal, load_rank)
    if load is None:
        raise proposal.lacks("stress")
    if (
        load.stated
        and proposal.measure
        and _bound(load.header)
        and not load.header.has("amplitude range")
    ):
        load.header = parse_header(proposal.measure)  # the bound of a class
    cycle.choose_measure(proposal, load)
    if proposal.measure is None:
        table.guess(
            "measure_open",
            "nothing says whether these are amplitudes, ranges or maxima.",
            load.position,
            readings={f"for {one} values": {"stress": one} for one in MEASURES},
        )
        proposal.measure = "amplitude"
    # Of the two bounds of a class, the upper is used, which is the safe one.
    for at in proposal.free:
        header = headers[at]
        of_mean = header.has("mean") and header.only("mean stress symbol load minimum maximum")
        of_load = header.has("amplitude range") and names.measure_of(header) == proposal.measure
        if _bound(header) == "upper" and of_mean and not proposal.first_of("mean"):
            proposal.take("mean", at)
        elif _bound(header) == "lower" and (of_mean or (of_load and _bound(load.header))):
            proposal.take("unused", at)
            table.note(
                "class_bounds", f"Each class is taken at its upper bound, not at {table.label(at)}."
            )
    cycle.choose_second_stresses(proposal, load)
    return load


def _choose_counts(proposal: Proposal) -> None:
    table, headers = proposal.table, proposal.table.headers
    if proposal.first_of("cycles") and proposal.first_of("cumulative"):
        raise table.error(f"{option('column')} names both cycles and cumulative. Name one of them.")
    named = [at for at in proposal.free if count_rank(headers[at])]
    halves = [at for at in named if headers[at].has("half") and count_rank(headers[at]) > 2]
    whole = [at for at in named if at not in halves]
    if not proposal.first_of("cycles", "cumulative"):
        pick = proposal.take_best("cycles", whole, lambda at: count_rank(headers[at]))
        if pick is not None:
            _doubt_count(proposal, pick)
    counts = proposal.first_of("cycles", "cumulative")
    if not proposal.first_of("half_cycles") and (counts is None or counts.header.has("whole")):
        proposal.take_best("half_cycles", halves)
    elif halves and not proposal.first_of("half_cycles"):
        proposal.take("half_cycles", halves[0], "in addition to the whole ones")
    if not proposal.first_of(*COUNTS):
        listed_singly = proposal.first_of("from") or (proposal.first_of("mean") and not proposal.free[1:])
        if not listed_singly or any(
            not is_harmless(proposal, at, None) for at in proposal.free_numeric
        ):
            raise proposal.lacks("cycles")
        text = "No column counts the cycles, so each row was taken as one."
        (table.note if proposal.first_of("from") else table.guess)("single_cycles", text)
    for at in proposal.free_numeric:
        if REPEATS.is_exact(headers[at]) and not proposal.first_of("repeats"):
            proposal.take("repeats", at, "which multiply the cycles of each row")
    if proposal.first_of("cumulative") and not proposal.first_of("group"):
        for at in proposal.free:
            cells = table.cells(at)
            labels = not any(map(is_number, cells)) or headers[at].says(BLOCK_LABELS)
            if labels and 1 < len(set(cells)) <= len(cells) / 2:
                proposal.take("group", at, "in each of which the cumulative counts start again")
                break
    for pick in proposal.all_of(*COUNTS):
        scales.scale_cycles(table, pick)


def _doubt_count(proposal: Proposal, pick: Pick) -> None:
    table = proposal.table
    pick.role = "cumulative" if pick.header.has("cumulative") else "cycles"
    mention = pick.role == "cycles" and CUMULATIVE_IN_TEXT.search(table.remarks)
    if mention or count_rank(pick.header) == names.PARTLY:
        doubt = (
            f"though the text around the table says {quoted(mention[0])}"
            if mention
            else names.IN_PART
        )
        other = column_option("cumulative", table.key(pick.position))
        text = f"Column {table.label(pick.position)} was taken as the {pick.role}, {doubt}."
        table.guess(
            "role_guessed",
            text + f" For totals, give {other}." * (pick.role == "cycles"),
            pick.position,
        )


def is_harmless(proposal: Proposal, column: int, blocks: tuple[Floats, Floats] | None) -> bool:
    """A label, a time, or the amplitudes or the counts of these `blocks` once more."""
    table = proposal.table
    header, values = table.headers[column], rough_numbers(table, column)
    labelling = header.says(BLOCK_LABELS) or header.has("label remark") or not header.name
    if not any(map(is_number, table.cells(column))):
        return bool(
            labelling
            or harmless.only_labels_rows(table, column)
            or not harmless.differs(table, column)
        )
    numbering = cycle.numbers_rows(table, column)
    if (
        header.says(BLOCK_RESULTS)
        or (labelling and numbering)
        or harmless.only_labels_rows(table, column)
    ):
        return True
    if blocks is not None and COUNT.is_exact(header) and header.has("cumulative"):
        totals = rough_numbers(table, column, counts=True)
        return bool(np.isclose(np.nanmax(totals), blocks[1].sum()))
    if (
        blocks is not None
        and names.stress_rank(header) > names.PARTLY
        and header.has("amplitude range")
    ):
        return bool(
            np.allclose(values / WEIGHTS[names.measure_of(header) or "range"][1], blocks[0], 0.02)
        )
    return (names.is_time(header) and not header.unknown) or (
        header.has("frequency") and "hz" in header.name.lower()
    )
