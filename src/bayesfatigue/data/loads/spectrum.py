"""A load spectrum from a table of blocks, a from-to list or a rainflow matrix."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesfatigue.data import gate, stresses
from bayesfatigue.data.cells.numerals import class_bounds
from bayesfatigue.data.layout.assembly import read_table
from bayesfatigue.data.layout.form import TableForm
from bayesfatigue.data.layout.headers import fold, parse_header
from bayesfatigue.data.layout.matrix import list_matrix
from bayesfatigue.data.layout.numbers import Floats, survey_marks, tidy
from bayesfatigue.data.layout.table import Table
from bayesfatigue.data.loads.record import Spectrum
from bayesfatigue.data.mapping import Assignment, ColumnMapping
from bayesfatigue.data.quantities import read_classes, read_load_ratios, read_quantity
from bayesfatigue.data.stresses import SAME_RATIO, WEIGHTS
from bayesfatigue.data.suggest import names, scales, spectra
from bayesfatigue.data.suggest.proposal import Proposal
from bayesfatigue.data.wording import column_option, quoted
from bayesfatigue.errors import require_choice
from bayesfatigue.hints import option

ROLES = (
    "stress", "cycles", "cumulative", "half_cycles", "repeats", "group", "load_ratio", *WEIGHTS,
    "from", "to",
)  # fmt: skip
FORM = TableForm(
    spectra.required_role, ("stress", *spectra.COUNTS, "from", "to"), prepare=list_matrix
)
AGREEMENT = 0.03  # of the largest stress: the most by which two statements of a mean may differ
MOST_CYCLES = 1e15


def read_spectrum(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | int | None = None,
    stress: str | None = None,
    load_ratio: float | None = None,
) -> Spectrum:
    """Read blocks of cycles, from the sources that `read_tests` takes or from pyLife's histograms.

    `columns` names the column of a role, such as "stress", "mean" or "cycles". `stress` is
    "amplitude", "range" or "maximum", and `load_ratio` is that of every block. Both are for a
    table that does not say.
    """
    if stress is not None:
        require_choice(option("stress"), stress, stresses.MEASURES)
    if hasattr(source, "to_frame"):
        source = source.to_frame("cycles")
    table = read_table(source, [FORM], columns or {}, where or {}, sheet)
    proposal = Proposal(table, ROLES, where or {}, sheet, stress, load_ratio)
    proposal.state(columns or {})
    load = spectra.propose_columns(proposal)
    mapping = gate.admit(proposal)
    survey_marks(table, [one.position for one in mapping.all_of("stress", "from", "to")])
    loads, mean, amplitude = (
        _from_to(table, mapping) if load.role == "from" else _blocks(table, mapping)
    )
    scales.review_load_unit(table, load, np.abs(loads).max())
    cycles = _counts(table, mapping, loads)
    for at in np.flatnonzero(~(amplitude >= 0))[:1]:
        raise table.error(
            f"this block's amplitude would be {amplitude[at]:g}. Correct it.", load.position, at
        )
    active = (amplitude > 0) & (cycles > 0)
    if not active.any():
        raise table.error("no block has both an amplitude and cycles. Give at least one.")
    if not active.all() and table.corner is None:
        idle = table.rows_at(np.flatnonzero(~active))
        table.note(
            "idle_blocks", f"Blocks without an amplitude or without cycles do no damage: {idle}."
        )
    _review_the_text(table, has_means=mean is not None)
    mapping, findings = gate.close(
        proposal, lambda at: spectra.is_harmless(proposal, at, (amplitude, cycles))
    )
    return Spectrum(
        amplitude[active],
        None if mean is None else mean[active],
        cycles[active],
        mapping.measure or "range",
        load.scale.unit,
        table.source,
        table.checksum,
        findings,
        mapping,
    )


def _bounds(table: Table, column: Assignment, kind: str | None) -> tuple[Floats, Floats]:
    if any(map(class_bounds, table.cells(column.position))):
        text = f"Each class in {table.label(column.position)} is taken at its more damaging bound."
        table.note("class_bounds", text)
    return read_classes(table, column, kind)


def _from_to(table: Table, mapping: ColumnMapping) -> tuple[Floats, Floats | None, Floats]:
    if mapping.load_ratio is not None or mapping.first_of("load_ratio"):
        raise table.error("a from-to list gives its own means. Leave the load ratio out.")
    bounds = [_bounds(table, one, "mean") for one in mapping.all_of("from", "to")]
    valley, peak = np.min(bounds, axis=(0, 1)), np.max(bounds, axis=(0, 1))
    return peak - valley, tidy((peak + valley) / 2) + 0.0, tidy((peak - valley) / 2)


def _blocks(table: Table, mapping: ColumnMapping) -> tuple[Floats, Floats | None, Floats]:
    """The loads as they are given, the mean if it is known, and the amplitude of each block."""
    column, measure = mapping.all_of("stress")[0], mapping.measure or "amplitude"
    loads, found = _bounds(table, column, measure)[1], []
    for second in mapping.all_of(*WEIGHTS):
        if not stresses.independent(measure, second.role):
            raise table.error(
                f"the stress is the {measure} already. Give it another role.", second.position
            )
        lower, upper = _bounds(table, second, second.role)
        pair = {measure: loads, second.role: lower if second.role == "minimum" else upper}
        found.append((f"column {table.label(second.position)}", *stresses.mean_and_amplitude(pair)))
    if (ratios := _ratios(table, mapping)) is not None:
        amplitude = stresses.amplitude_at(ratios, loads, measure)
        found.append(("the load ratio", amplitude * (1 + ratios) / (1 - ratios), amplitude))
    if not found and measure == "maximum":
        raise table.error(
            "a maximum alone gives no amplitude. Add a column with the mean or the minimum, "
            f"or give {option('load_ratio')}.",
            column.position,
        )
    if not found:
        table.note("no_means", "The table gives neither means nor a load ratio.")
        return loads, None, loads / WEIGHTS[measure][1]
    (name, mean, amplitude), *rest = found
    allowed = AGREEMENT * np.max(np.abs(mean) + np.abs(amplitude))
    for other_name, other, _ in rest:
        for at in np.flatnonzero(np.abs(other - mean) > allowed)[:1]:
            raise table.error(
                f"the mean is {mean[at] + 0:g} by {name}, but {other[at]:g} by {other_name}. "
                "Correct or remove one of them.",
                at=at,
            )
    return loads, tidy(mean) + 0.0, tidy(amplitude)


def _ratios(table: Table, mapping: ColumnMapping) -> Floats | None:
    column, given = mapping.first_of("load_ratio"), mapping.load_ratio
    if column is None:
        return None if given is None else np.full(len(table.rows), float(given))
    ratios = read_load_ratios(table, column, required=True)
    if given is not None and not np.allclose(ratios, given, atol=SAME_RATIO):
        raise table.error(
            f"it has load ratios of its own, but {option('load_ratio')} says {given:g}. "
            "Leave that out.",
            column.position,
        )
    return ratios


def _counts(table: Table, mapping: ColumnMapping, loads: Floats) -> Floats:
    columns = mapping.all_of(*spectra.COUNTS)
    cycles = np.zeros(len(loads)) if columns else np.ones(len(loads))
    for column in columns + mapping.all_of("repeats"):
        # Beside whole cycles, an empty cell of half cycles is none.
        optional = column.role != "repeats" and len(columns) > 1
        counts = np.nan_to_num(read_quantity(table, column, required=not optional))
        for at in np.flatnonzero((counts < 0) | (counts > MOST_CYCLES))[:1]:
            cell = quoted(table.rows[at].cells[column.position])
            text = f"a count must lie between 0 and {MOST_CYCLES:g}, not {cell}. Correct it."
            raise table.error(text, column.position, at)
        if column.role == "cumulative":
            counts = _differences(table, mapping, counts, loads)
        cycles = cycles * counts if column.role == "repeats" else cycles + counts
    return cycles


def _differences(table: Table, mapping: ColumnMapping, totals: Floats, loads: Floats) -> Floats:
    """In each group, totals run from the largest load down, or else along the rows either way."""
    column, group = mapping.all_of("cumulative")[0].position, mapping.first_of("group")
    cells = table.cells(group.position) if group else [""] * len(loads)
    labels = np.array([fold(cell[:200]).strip(".") for cell in cells])
    counts, by_label = np.zeros(len(loads)), np.argsort(labels, kind="stable")
    for rows in np.split(by_label, np.unique(labels[by_label], return_index=True)[1][1:]):
        orders = (rows[np.lexsort((totals[rows], -np.abs(loads[rows])))], rows, rows[::-1])
        order = next((one for one in orders if np.diff(totals[one], prepend=0).min() >= 0), None)
        if order is None:
            raise table.error(
                "cumulative counts must not fall, but these rise and fall. Correct them, or give "
                f"{column_option('cycles', table.key(column))} if they are those of each block.",
                column,
                rows[np.argmax(np.diff(totals[rows], prepend=0) < 0)],
            )
        counts[order] = np.diff(totals[order], prepend=0)
        steps = np.diff(totals[rows])
        if len(rows) > 3 and (steps > 0).any() and (steps < 0).any():
            table.guess(
                "totals_pooled",
                f"The counts in column {table.label(column)} start again, but were taken as one "
                f"series. If they are several, name their labels with {column_option('group')}.",
            )
    return tidy(counts)


def _review_the_text(table: Table, has_means: bool) -> None:
    """Warn of a line around the table that may give the means, or repeat the blocks."""
    for line in table.remarks.splitlines()[:200]:
        said = parse_header(line)
        of_means = names.ratios_in(line) or (said.has("mean ratio") and said.has("stress"))
        repeating = said.has("repeat") or said.says("repeat repeated")
        if (of_means and not has_means) or (repeating and any(map(str.isdigit, line))):
            table.warn(
                "text_ignored",
                f"The text around the table says {quoted(line)}, which is not used. Give a load "
                f"ratio with {option('load_ratio')}, and means or repeats in columns.",
            )
            return
