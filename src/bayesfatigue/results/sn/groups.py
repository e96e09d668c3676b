"""Groups side by side: their contrasts, what each rests on, and columns that look like groups."""

import re
from itertools import combinations

import numpy as np

from bayesfatigue.results.base import Row, distribution
from bayesfatigue.results.sn.checks import chance_of_gain
from bayesfatigue.results.sn.curves import FEW_FAILURES, median_strengths
from bayesfatigue.results.sn.fits import Fits
from bayesfatigue.sn.groups import AVERAGE, NEW

MOST_IN_PAIRS = 6  # groups; each of more than these is set against the population
_FEW_GROUPS = 5
_UNLIKELY = 0.02  # for all of a table's columns together
_FIT_AS_GROUPS = 'Fit them as groups with --by "{}" (the key `by`).'
# What a test brings out is a result of it, and no grouping.
_OUTCOMES = re.compile(
    r"(?i)^(?!.*(?:orient|direction|plane|richtung|country|supplier|material|heat))"
    r".*(?:origin|fractur|initiat|crack|fail|bruch|anriss|remark|comment)"
)


def log_strengths(
    fits: Fits, cycles: np.ndarray, load_ratio: float | None
) -> dict[str, np.ndarray]:
    """Each group's median strength (draw, life), and the population's."""
    return {
        group: median_strengths(
            fits, fits.question("stress", cycles=cycles, group=group, load_ratio=load_ratio), 2000
        )
        for group in (*fits.model.family.groups, AVERAGE)
    }


def contrast_rows(strengths: dict[str, np.ndarray], cycles: list[float | None]) -> list[Row]:
    groups = [group for group in strengths if group != AVERAGE]
    many = len(groups) > MOST_IN_PAIRS
    pairs = [(group, AVERAGE) for group in groups] if many else combinations(groups, 2)
    return [
        {
            "cycles": life,
            "group": group,
            "against": other,
            "ratio": distribution(np.exp(gap)),
            "probability_stronger": np.mean(gap > 0),
        }
        for group, other in pairs
        for life, gap in zip(cycles, _gaps(strengths[group], strengths[other]).T, strict=True)
    ]


def _gaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.clip(first, -60, 60) - np.clip(second, -60, 60)


def group_rows(fits: Fits, strengths: dict[str, np.ndarray], cycles: float | None) -> list[Row]:
    """With each group's median strength at the last of the lives."""
    tests = fits.model.tests
    return [
        {
            "group": group,
            "failures": np.sum(tests.failed & (tests.group == group)),
            "runouts": np.sum(tests.runout & (tests.group == group)),
            "cycles": cycles,
            "median_strength": distribution(np.exp(np.clip(strengths[group][:, -1], -60, 60))),
        }
        for group in fits.model.family.groups
    ]


def group_warnings(rows: list[Row]) -> list[str]:
    found = []
    if unbroken := [row["group"] for row in rows if not row["failures"]]:
        found.append(
            f"Only run-outs in {listed(unbroken)}. They show the least that the strength can be; "
            "the rest comes from the other groups. Add tests at higher stresses."
        )
    if few := [row["group"] for row in rows if 0 < row["failures"] < FEW_FAILURES]:
        found.append(
            f"Fewer than {FEW_FAILURES} failures in {listed(few)}. The slope, the scatter and "
            "part of the strength come from the other groups. Add tests if it may differ in kind."
        )
    return found


def new_group_note(count: int) -> str:
    text = (
        f"The group '{NEW}' is a further batch of the same kind that was not tested. It does not "
        "stand for a deliberate change, such as another finish."
    )
    if count >= _FEW_GROUPS:
        return text
    return (
        f"{text} With only {count} groups it rests mostly on the prior for the spread between "
        "groups, which was learned from the series within published studies."
    )


def listed(groups: list[str]) -> str:
    named = [f"'{group}'" for group in groups[:8]] + ["…"] * (len(groups) > 8)
    return f"the group{'s' * (len(groups) > 1)} {', '.join(named)}"


def pooling_warnings(fits: Fits, scores: np.ndarray, remedy: str = _FIT_AS_GROUPS) -> list[str]:
    """Of unused columns that sort the tests into a few groups whose expected `scores` differ."""
    tests, family = fits.model.tests, fits.model.family
    if family.groups:
        return []
    stress = np.log(tests.stress)
    usual = np.column_stack(
        [np.ones(len(tests)), stress - stress.mean(), family.ratio_offsets(tests)]
    )
    chances = {}
    for name, cells in tests.unused.items():
        filled = np.char.strip(cells) != ""
        filled |= len(set(cells[filled])) == 1  # beside a lone tick, a blank is a group too
        values, index = np.unique(np.char.lower(np.char.strip(cells[filled])), return_inverse=True)
        if _OUTCOMES.search(name) or not 2 <= len(values) <= min(filled.sum() / 2.5, 500):
            continue
        members = index[:, None] == np.arange(len(values))
        # A column that only repeats the stress level or the outcome is no grouping.
        if all(np.ptp(stress[filled][rows]) == 0 for rows in members.T) or any(
            np.array_equal(rows, tests.runout[filled]) for rows in members.T
        ):
            continue
        chances[name] = chance_of_gain(scores[filled], usual[filled], members)
    return [
        f"The column '{name}' sorts the tests into groups that differ in strength, and they were "
        f"pooled. The curve is then unsafe for the weaker group. {remedy.format(name)}"
        for name, chance in sorted(chances.items(), key=lambda pair: pair[1])
        if chance < _UNLIKELY / len(chances)
    ]
