"""Run-outs that show only in the life at which tests were stopped."""

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.tables.number_columns import Floats
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.wording import RUNOUT_AT

Mask = NDArray[np.bool_]
CLEAR = 0.9  # the share of pairs in which one group must outlive the other to be the run-outs
OVERSHOOT = 2e-3  # a machine stops a little off the count that it was given


def reached_limit(table: Table, cycles: Floats, failed: Mask, limit: float) -> Mask:
    """The tests that reached the user's limit, but for those marked as `failed`."""
    reached = (cycles >= limit) & ~failed
    if (late := np.flatnonzero((cycles >= limit) & failed)).size:
        table.warnings.append(
            f"Tests marked as failures stay so, although they reached {limit:g} cycles: "
            f"{table.rows_at(late)}."
        )
    table.notes.append(f"The {reached.sum()} tests that reached {limit:g} cycles are run-outs.")
    if (beyond := np.flatnonzero(reached & (cycles > 1.1 * limit))).size:
        table.warnings.append(
            f"Tests that ran well past {limit:g} cycles were taken as run-outs at their own "
            f"lives: {table.rows_at(beyond)}."
        )
    if (short := np.flatnonzero((cycles < limit) & (cycles > (1 - OVERSHOOT) * limit))).size:
        table.warnings.append(
            f"Tests just short of {limit:g} cycles were taken as failures: {table.rows_at(short)}."
        )
    return reached


def infer_runouts(table: Table, cycles: Floats) -> Mask:
    """The run-outs of a table without marks: the longest lives, if they are one round number."""
    longest = cycles >= cycles.max() * (1 - OVERSHOOT)
    one_digit = is_round(cycles, 1)
    if longest.sum() > 1:
        stopped = is_round(cycles[longest], 2).all()
    else:
        stopped = cycles.max() >= 1e6 and one_digit[longest].all() and one_digit.mean() < 0.5
    runout = longest & stopped
    if stopped:
        table.warnings.append(
            f"No run-outs are marked, but testing stops at {cycles[longest].min():g} cycles in "
            f"{table.rows_at(np.flatnonzero(longest))}: taken as run-outs. Confirm it with "
            f"{RUNOUT_AT}; if they failed, give an N above every life."
        )
    elif longest.sum() > 1 or one_digit[longest].all():
        table.warnings.append(
            f"No run-outs are marked, so the life of {cycles.max():g} cycles in "
            f"{table.rows_at(np.flatnonzero(longest))} was taken as a failure. If testing was "
            f"stopped there, give {RUNOUT_AT}."
        )
    elif (late := _just_past_a_round_life(cycles)).size > 1:
        table.warnings.append(
            f"No run-outs are marked, so the lives in {table.rows_at(late)}, all just past "
            f"{_rounded(cycles, 1).max():g} cycles, were taken as failures. If testing was stopped "
            f"there, give {RUNOUT_AT}."
        )
    else:
        table.notes.append("No run-outs are marked: every test is taken as a failure.")
    doubt_failures(table, cycles, longest)
    return runout


def _just_past_a_round_life(cycles: Floats) -> NDArray[np.intp]:
    """The longest lives, if they are as from a machine that was switched off by hand."""
    life = _rounded(cycles, 1).max()
    return np.flatnonzero((cycles >= life) & (life >= 1e6) & (cycles.max() < 1.1 * life))


def doubt_failures(table: Table, cycles: Floats, settled: Mask) -> None:
    """Warn of failures that share one long and round life, with each other or with run-outs."""
    suspect = ~settled & is_round(cycles, 1) & (cycles >= 1e6 * (1 - OVERSHOOT))
    lives = _rounded(cycles, 1)
    for life in np.unique(lives[suspect]):
        rows = np.flatnonzero(suspect & (lives == life))
        if rows.size > 1 or np.any(np.abs(cycles[settled] / life - 1) <= OVERSHOOT):
            table.warnings.append(
                f"The round life of {life:g} cycles in {table.rows_at(rows)} was taken as a "
                f"failure. If testing was stopped there, mark it or give {RUNOUT_AT}."
            )


def _rounded(cycles: Floats, digits: int) -> Floats:
    step = 10.0 ** (np.floor(np.log10(np.maximum(cycles, 1))) + 1 - digits)
    return np.round(cycles / step) * step


def is_round(cycles: Floats, digits: int) -> Mask:
    """Whether each life is a number of so many digits, give or take a machine's overshoot."""
    return np.abs(cycles - _rounded(cycles, digits)) <= OVERSHOOT * cycles


def outlives(group: Mask, cycles: Floats) -> float:
    """The share of pairs in which the group's test outlives the other. NaN without pairs."""
    inside, outside = cycles[group], np.sort(cycles[~group])
    if not (inside.size and outside.size) or np.isnan(cycles).any():
        return float("nan")
    ranks = np.searchsorted(outside, inside, "left") + np.searchsorted(outside, inside, "right")
    return float(ranks.mean() / 2 / outside.size)
