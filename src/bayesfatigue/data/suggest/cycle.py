"""The columns that describe a load cycle, as tests and spectra both have them."""

import math
import re
from collections.abc import Callable

import numpy as np

from bayesfatigue.data.cells.numerals import PLUS_MINUS, class_bounds, is_missing, numeral
from bayesfatigue.data.layout.headers import Header, fold
from bayesfatigue.data.layout.numbers import Floats, known_numbers, rough_numbers
from bayesfatigue.data.layout.table import Table
from bayesfatigue.data.stresses import MEASURES, SAME_RATIO, WEIGHTS, independent
from bayesfatigue.data.suggest import harmless, names, scales
from bayesfatigue.data.suggest.proposal import Pick, Proposal
from bayesfatigue.data.vocabulary.units import STRESS_UNITS
from bayesfatigue.data.wording import listed, quoted
from bayesfatigue.hints import option

KINDS_OF_STRESS = {"tau", "axial", "bending", "principal", "local", "equivalent"}
MEASURE_IN_TEXT = re.compile(
    r"(?i)stress(?:es are)? ranges?|schwingbreite|Δσ|max\w*\.? stress|oberspannung"
)


def choose_stress(proposal: Proposal, rank: Callable[[Header], int]) -> Pick | None:
    """Of several, that of the wanted measure, or else the amplitude, the range or the maximum."""
    if stated := proposal.first_of("stress"):
        return stated
    table, wanted = proposal.table, proposal.measure
    headers = table.headers
    order = [wanted, None, *MEASURES] if wanted else [*MEASURES, None]
    named = [at for at in proposal.free if rank(headers[at])]
    # 'Load' may head the words 'axial' and 'bending'.
    named = [at for at in named if holds_loads(table, at)] or named
    named = [at for at in named if not harmless.is_trivial(table, at)] or named
    sure = [at for at in named if rank(headers[at]) > names.PARTLY]
    sure = [at for at in sure if not any(may_be_force(table, at, other) for other in sure)] or sure

    def merit(at: int) -> tuple[int, ...]:
        header = headers[at]
        finer = (header.says("mpa"), rank(header)) if at in sure else ()
        preference = -order.index(names.measure_of(header))
        return bool(names.stress_rank(header)), at in sure, preference, *finer

    pick = proposal.take_best("stress", named, merit)
    if pick is None:
        return None
    others = [at for at in sure if at != pick.position and names.stress_rank(headers[at])]
    passed_over = [at for at in others if _contends(table, at, pick, wanted)]
    if pick.position not in sure:
        proposal.doubt(pick, names.IN_PART)
    elif passed_over:
        proposal.doubt(pick, f"and not {table.labels(passed_over)}")
    return pick


def _contends(table: Table, column: int, pick: Pick, wanted: str | None) -> bool:
    """Whether another column is neither a second stress of the cycle, nor the same once more."""
    header = table.headers[column]
    measure, own = names.measure_of(header), names.measure_of(pick.header)
    if (_is_stress(header) and not _is_stress(pick.header)) or not (measure or wanted):
        return not header.has("log")
    if measure and independent(measure, own or wanted or "amplitude"):
        return False
    values, stress = (rough_numbers(table, at) for at in (column, pick.position))
    return not (header.has("log") or harmless.keeps_step(values, stress))


def holds_loads(table: Table, column: int) -> bool:
    cells = {PLUS_MINUS.sub("", cell) for cell in table.cells(column) if not is_missing(cell)}
    return bool(cells) and all(numeral(cell) or class_bounds(cell) for cell in cells)


def _is_stress(header: Header) -> bool:
    """Whether a word or the unit says so. A bare 'amplitude' or 'load' may be a force."""
    return bool(header.units(STRESS_UNITS)) or (header.has("stress") and not header.has("load"))


def may_be_force(table: Table, column: int, beside: int) -> bool:
    """Whether a load without a unit is too unlike the stress beside it to be one itself."""
    header, other = table.headers[column], table.headers[beside]
    if _is_stress(header) or not _is_stress(other):
        return False
    own, stress = (np.abs(known_numbers(table, at)).max(initial=0) for at in (column, beside))
    if names.measure_of(header):
        return header.has("load") or not 0.05 * stress <= own <= 5 * stress
    return own > 100 * max(stress, 100)  # as the mean of the lives is


def choose_measure(proposal: Proposal, pick: Pick) -> None:
    """What the header or a sign says, unless the user has stated it."""
    table, header, given = proposal.table, pick.header, proposal.measure
    said, label = names.measure_of(header), table.label(pick.position)
    signed = [bool(PLUS_MINUS.match(cell)) for cell in table.cells(pick.position) if cell]
    if given and said and given != said and names.is_coherent(header):
        raise table.error(
            f"the table gives the stress {said}, but {option('stress')} says {given}. Correct one "
            "of them; stresses are not converted.",
            pick.position,
        )
    if given:
        if said not in (None, given):
            text = f"Column {label} is read as the {given}, though its name speaks of the {said}."
            table.warn("measure_contradicted", text)
        return
    proposal.measure = said or ("amplitude" if any(signed) else None)
    if said == "range" and any(signed):
        doubt = "so that ±100 is a range of 200"
    elif said and not names.is_coherent(header):
        doubt = names.IN_PART
    elif not said and any(signed) and not all(signed):
        doubt = "though only some of its cells have the sign ±"
    else:
        doubt = ""
    if doubt:
        text = f"Column {label} was taken as the {proposal.measure}, {doubt}."
        table.guess("measure_guessed", text, pick.position, also={"stress": proposal.measure})
    if not proposal.measure and (mention := MEASURE_IN_TEXT.search(table.remarks)):
        table.warn(
            "measure_in_text",
            f"The text around the table says {quoted(mention[0])}, but column {label} does not. "
            f"Say what the stresses are with {option('stress')}.",
        )


def choose_second_stresses(proposal: Proposal, load: Pick) -> None:
    """Those that fix each cycle together with the load, and the scales of all."""
    table = proposal.table
    kind = (proposal.measure or "amplitude") if load.role == "stress" else load.role
    for at in proposal.free:
        found, doubt = second_stress(table, at, load)
        if found and independent(kind, found) and not proposal.first_of(found):
            proposal.take(found, at, doubt)
    scales.scale_load(table, load)
    for pick in proposal.all_of(*WEIGHTS):
        if pick is not load:
            scales.scale_load(table, pick, load)


def second_stress(table: Table, column: int, load: Pick) -> tuple[str | None, str]:
    """Which stress of a cycle a column beside the load holds, and any doubt of that."""
    header, own = table.headers[column], load.header
    kind = next((one for one in ("mean", "minimum") if header.has(one)), names.measure_of(header))
    if not (kind or names.is_su(header)) or not holds_loads(table, column):
        return None, ""
    if names.is_su(header):
        below = rough_numbers(table, column) < rough_numbers(table, load.position)
        german = re.match(r"(?:s|sigma)[ _]*o\b", fold(own.name))
        return ("minimum" if below.any() else None), "" if german else "and not as a strength"
    if kind is None or header.has("ratio"):
        return None, ""
    if names.is_other_load(own):
        unit = names.load_unit_in(header)
        alike = names.is_other_load(header) and header.has("strain") == own.has("strain")
        fits = alike or header.only(kind) if unit is None else unit == names.load_unit_in(own)
        return (kind if fits else None), names.IN_PART if header.unknown else ""
    beside = names.STRESS_MEANINGS if kind in MEASURES else "stress symbol load principal"
    exact = (
        names.Naming(kind, beside, STRESS_UNITS).is_exact(header)
        or names.stress_rank(header) > names.PARTLY
    )
    bare = not (header.has("stress") or header.units(STRESS_UNITS))
    if not exact or names.is_other_load(header) or may_be_force(table, column, load.position):
        return None, ""
    if bare and header.words[1:] and not header.has("amplitude range"):
        return None, ""  # such as 'Test min'
    kinds = {word for word in header.words if word in KINDS_OF_STRESS} - set(own.words)
    if kinds or (own.says("tau") and header.says("sigma")):
        return kind, f"though it may belong to another load than {table.label(load.position)}"
    unlike = own.has("stress") if bare else _is_stress(own) and not _is_stress(header)
    return kind, "though it is not called a stress" if unlike else ""


def choose_load_ratio(proposal: Proposal, load: Pick) -> None:
    """A column of load ratios, or else the one that the load's header gives."""
    table, given = proposal.table, proposal.load_ratio
    if given is not None and not (math.isfinite(given) and given != 1):
        raise table.error(f"{option('load_ratio')} cannot be {given:g}.")
    headers = table.headers
    named = [at for at in proposal.free if names.is_load_ratio(headers[at])]
    in_name = names.ratios_in(table.names[load.position])
    if column := proposal.first_of("load_ratio") or proposal.take_best("load_ratio", named):
        ratios = known_numbers(table, column.position)
        if in_name and not column.stated and np.any(np.abs(ratios - in_name[0]) > SAME_RATIO):
            proposal.doubt(column, f"though {table.label(load.position)} gives another")
        elif not column.stated and _may_be_radius(column.header, ratios):
            proposal.doubt(column, "though it may be a radius")
        return
    if 1 in in_name:
        raise table.error("a load ratio of 1 is no cyclic load. Correct it.", load.position)
    lines = table.remarks.splitlines()[:200]
    in_text = sorted({ratio for line in lines for ratio in names.ratios_in(line)})
    if in_name:
        # The first of several headings among the rows passes for a part of the header.
        others = [*in_name, *in_text, *([] if given is None else [given])]
        for other in (one for one in others if abs(one - in_name[0]) > SAME_RATIO):
            raise table.error(
                f"its name says R = {in_name[0]:g}, and another line or an option R = {other:g}. "
                "Correct one, or give each row its load ratio in a column 'R'.",
                load.position,
            )
        proposal.load_ratio = in_name[0] if given is None else given
        if given is None and load.header.unknown:
            text = f"The load ratio was taken from the name {table.label(load.position)}."
            table.guess("ratio_guessed", text, load.position, also={"load_ratio": in_name[0]})
    elif in_text:
        _review_ratios_in_text(table, in_text, given)
    plus_minus = all(map(PLUS_MINUS.match, table.cells(load.position)))
    if plus_minus and proposal.measure == "maximum" and proposal.load_ratio is None:
        proposal.load_ratio = None if proposal.first_of(*WEIGHTS) else -1.0


def _may_be_radius(header: Header, values: Floats) -> bool:
    unusual = np.any(((values > 1) | (header.name == "r")) & (values != 10))
    return bool(header.words == ("r",) and unusual and np.all(values > 0))


def _review_ratios_in_text(table: Table, ratios: list[float], given: float | None) -> None:
    """They are not used, since R may be a radius there."""
    text = f"The text around the table says {listed(f'R = {ratio:g}' for ratio in ratios)}"
    if len(ratios) > 1:
        remedy = "If the rows differ so, give each its load ratio in a column 'R'."
        table.warn("ratios_in_text", f"{text}. {remedy}")
    elif given is None:
        remedy = f"If that is the load ratio, give {option('load_ratio', ratios[0])}."
        table.note("ratio_in_text", f"{text}. {remedy}")
    elif abs(given - ratios[0]) > SAME_RATIO:
        table.warn("ratio_contradicted", f"{text}, but the load ratio was given as {given:g}.")
