"""A load spectrum from a table of blocks."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesfatigue.data import stresses
from bayesfatigue.data.cells.numerals import is_number
from bayesfatigue.data.loads.counts import count_rank, read_counts
from bayesfatigue.data.loads.record import Spectrum
from bayesfatigue.data.tables.form import Form
from bayesfatigue.data.tables.headers import Header, parse_header
from bayesfatigue.data.tables.layout import read_table
from bayesfatigue.data.tables.number_columns import Floats, read_numbers, survey_marks, tidy
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary.units import STRESS_UNITS
from bayesfatigue.data.wording import LOAD_RATIO, STRESS, pair_option, quoted
from bayesfatigue.errors import require_choice
from bayesfatigue.findings import of_texts

ROLES = ("stress", "cycles", "cumulative", "mean", "minimum", "load_ratio")
AGREEMENT = 0.03  # of the largest stress: the most by which two statements of a mean may differ


def read_spectrum(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | int | None = None,
    stress: str | None = None,
    load_ratio: float | None = None,
) -> Spectrum:
    """Read blocks of cycles, from the sources that `read_tests` takes.

    `columns` names the column of a role: "stress", "cycles", "cumulative" (counts), "mean",
    "minimum" or "load_ratio". `stress` is "amplitude", "range" or "maximum", and `load_ratio` is
    that of every block. Both are for a table that does not say.
    """
    if stress is not None:
        require_choice(STRESS, stress, stresses.MEASURES)
    table = read_table(source, [FORM], columns or {}, where or {}, sheet)
    chosen = table.assign(columns or {}, ROLES)
    if "stress" not in chosen:
        chosen["stress"] = _load_column(table, chosen, stress)
    column = chosen["stress"]
    survey_marks(table, [column])
    measure = _measure(table, column, stress)
    loads = _loads(table, column, column)
    unit = stresses.review_unit(table, column, np.abs(loads).max())
    table.notes.append(f"Each load in column {table.label(column)} is the {measure} of its block.")
    cycles = read_counts(table, chosen, loads)
    mean, amplitude = _cycles(table, chosen, loads, measure, load_ratio)
    for at in np.flatnonzero(~(amplitude >= 0))[:1]:
        raise table.error(
            f"this block's amplitude would be {amplitude[at]:g}. Correct it.", column, at
        )
    active = (amplitude > 0) & (cycles > 0)
    if not active.any():
        raise table.error("no block has both an amplitude and cycles. Give at least one.")
    if not active.all():
        idle = table.rows_at(np.flatnonzero(~active))
        table.notes.append(f"Blocks without an amplitude or without cycles do no damage: {idle}.")
    _doubt_the_rest(table, table.note_unused(chosen.values()), lacks_means=mean is None)
    return Spectrum(
        amplitude[active],
        None if mean is None else mean[active],
        cycles[active],
        measure,
        unit,
        table.source,
        table.checksum,
        of_texts("reading", table.notes, table.warnings),
    )


def _doubt_the_rest(table: Table, unused: list[int], lacks_means: bool) -> None:
    """Warn of columns and of text that may give further cycles, or the means."""
    for at in unused:
        header = table.headers[at]
        counts = header.has("count") or (header.has("cycles") and count_rank(header))
        worded = header.has("stress") and not header.has("load") and not header.only("stress")
        stress = worded or header.units(STRESS_UNITS) or "offset" in header.words
        stress = stress and any(map(is_number, table.cells(at)))
        may_be_mean = lacks_means and stress and not header.has("amplitude range other")
        if header.has("cumulative"):
            continue
        if counts or may_be_mean or header.has("mean minimum ratio repeat"):
            table.warnings.append(
                f"Column {table.label(at)} is not used. If it has a role ({', '.join(ROLES[1:])}), "
                f"give {pair_option('column', 'ROLE', table.key(at))}."
            )
    for line in table.remarks.splitlines()[:200] if lacks_means else ():
        said = parse_header(line)
        if stresses.ratios_in(line) or (said.has("mean ratio") and said.has("stress")):
            table.warnings.append(
                f"The text around the table says {quoted(line)}, which is not used. Give a load "
                f"ratio with {LOAD_RATIO}, or the mean stresses in a column 'mean'."
            )
            return


def _load_rank(header: Header) -> int:
    if header.has("mean minimum ratio count cumulative"):
        return 0
    other = stresses.is_other_load(header) or (header.has("maximum") and not header.has("cycles"))
    return stresses.stress_rank(header) or int(other)


def _role(header: Header) -> str | None:
    return "stress" if _load_rank(header) else "cycles" if count_rank(header) else None


FORM = Form(_role, ROLES[:3])


def _load_column(table: Table, chosen: dict[str, int], wanted: str | None) -> int:
    """Of several, that of the wanted measure, or else the amplitude, the range or the maximum."""
    order = [wanted, None, *stresses.MEASURES] if wanted else [*stresses.MEASURES, None]
    ranks = [
        _load_rank(header) + 10 * (len(order) - order.index(stresses.measure_of(header)))
        if _load_rank(header) and at not in chosen.values() and any(map(is_number, table.cells(at)))
        else 0
        for at, header in enumerate(table.headers)
    ]
    return table.require("stress", table.best("stress", ranks))


def _loads(table: Table, column: int, like: int) -> Floats:
    loads = stresses.read_load(table, column, like)
    for at in np.flatnonzero(np.abs(loads) > stresses.LARGEST_LOAD)[:1]:
        raise table.error(f"{loads[at]:g} is no load. Correct it.", column, at)
    return loads


def _measure(table: Table, column: int, given: str | None) -> str:
    stated = stresses.measure_of(table.headers[column])
    if stated and given and stated != given:
        raise table.error(
            f"the table gives the {stated}, but {STRESS} says {given}. Correct one of them.", column
        )
    if measure := stated or given:
        return measure
    raise table.error(
        "nothing says whether these are amplitudes, ranges or maxima. Name the column 'amplitude', "
        f"'range' or 'maximum', or say which with {STRESS}.",
        column,
    )


def _cycles(
    table: Table, chosen: dict[str, int], loads: Floats, measure: str, given: float | None
) -> tuple[Floats | None, Floats]:
    """The mean, if it is known, and the amplitude of each block."""
    column, ratios = chosen["stress"], _ratios(table, chosen, given)
    kinds: dict[str, int] = {kind: chosen[kind] for kind in ("mean", "minimum") if kind in chosen}
    for at in (at for at in table.filled() if at not in chosen.values()):
        kind = stresses.companion_kind(table, at, column)
        if kind and stresses.independent(measure, kind):
            kinds.setdefault(kind, at)
    found = []
    for kind, at in kinds.items():
        chosen[kind] = at
        pair = {measure: loads, kind: _loads(table, at, column)}
        found.append((f"column {table.label(at)}", *stresses.mean_and_amplitude(pair)))
    if ratios is not None:
        amplitude = stresses.amplitude_at(ratios, loads, measure)
        found.append(("the load ratio", amplitude * (1 + ratios) / (1 - ratios), amplitude))
    if not found:
        if measure == "maximum":
            raise table.error(
                "a maximum alone gives no amplitude. Add a column with the mean or the minimum, "
                f"or give {LOAD_RATIO}.",
                column,
            )
        table.notes.append("The table gives neither means nor a load ratio.")
        return None, loads / stresses.WEIGHTS[measure][1]
    (name, mean, amplitude), *rest = found
    for other_name, other, _ in rest:
        for at in np.flatnonzero(
            np.abs(other - mean) > AGREEMENT * np.max(np.abs(mean) + np.abs(amplitude))
        )[:1]:
            raise table.error(
                f"the mean is {mean[at] + 0:g} by {name}, but {other[at]:g} by {other_name}. "
                "Correct or remove one of them.",
                at=at,
            )
    table.notes.append(f"The means follow from {name}.")
    return tidy(mean) + 0.0, tidy(amplitude)


def _ratios(table: Table, chosen: dict[str, int], given: float | None) -> Floats | None:
    if given is not None and not (math.isfinite(given) and given != 1):
        raise table.error(f"{LOAD_RATIO} cannot be {given:g}.")
    headers, filled = table.headers, set(table.filled()) - set(chosen.values())
    ranks = [int(at in filled and stresses.is_load_ratio(one)) for at, one in enumerate(headers)]
    column = chosen["load_ratio"] if "load_ratio" in chosen else table.best("load_ratio", ranks)
    if column is not None:
        chosen["load_ratio"] = column
        ratios = read_numbers(table, column, plausible=(0, 100))
    else:
        stated = stresses.ratio_in(table.names[chosen["stress"]])
        if stated is None and given is None:
            return None
        ratios = np.full(len(table.rows), given if stated is None else stated, float)
    for at in np.flatnonzero((ratios == 1) | (np.abs(ratios) > 1e6))[:1]:
        raise table.error(
            f"a load ratio of {ratios[at]:g} is no cyclic load. Correct it.", column, at
        )
    if given is not None and not np.allclose(ratios, given, atol=0.02):
        raise table.error(
            f"the table has load ratios of its own, but {LOAD_RATIO} says {given:g}. Leave it out."
        )
    return ratios
