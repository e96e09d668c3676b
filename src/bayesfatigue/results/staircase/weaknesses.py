"""What is weak about a staircase, in words, each with what to do."""

import numpy as np

from bayesfatigue.bayes.sensitivity import LEANING
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.results.base import Row, named_lives
from bayesfatigue.results.sn.fits import Fits
from bayesfatigue.results.sn.groups import listed
from bayesfatigue.sn.staircase import SAME_LIFE, series_indices

_FEW_TESTS, _FEW_OF_A_KIND = 8, 3
_WIDE_SCATTER = 0.10


def is_another_life(cycles: np.ndarray, stop: float | None) -> np.ndarray:
    """NaN stands for the stopping life itself."""
    return ~np.isnan(cycles) if stop is None else np.abs(cycles / stop - 1) > SAME_LIFE


def of_lives(cycles: np.ndarray, stop: float | None) -> list[str]:
    """Of the lives that were asked about."""
    others = cycles[is_another_life(cycles, stop)]
    if stop is None:
        asked = f", which need not be {named_lives(others)}" if others.size else ""
        return [
            f"The table does not say at which life the tests were stopped. The strength holds up "
            f"to that life only{asked}. State it with --runout-at (the key `runout_at`)."
        ]
    found, at_stop = [], named_lives([stop])
    if (longer := others[others > stop]).size:
        found.append(
            f"Extrapolated to {named_lives(longer)}: the tests were stopped at {at_stop}, and "
            "the value is the one at that life. It is too high unless the material has a true "
            "fatigue limit. Design within the stopping life, or test for longer."
        )
    if (shorter := others[others < stop]).size:
        found.append(
            f"A staircase gives no slope, so at {named_lives(shorter)} the value is the one at the "
            f"stopping life of {at_stop}, which is on the safe side. For a shorter life, "
            "use `bayesfatigue staircase --cycles N` on a table that has the failures' lives, or "
            "add tests at higher stresses."
        )
    return found


def within_groups(tests: FatigueTests, values: np.ndarray) -> np.ndarray:
    """Less the mean of the tests of the same group and load ratio."""
    index = series_indices(tests)
    return values - (np.bincount(index, values) / np.bincount(index))[index]


def outcome_trend(tests: FatigueTests) -> float:
    """The normal score of the correlation between stress and failure; negative if they oppose."""
    stress, failed = (within_groups(tests, v) for v in (np.log(tests.stress), 1.0 * tests.failed))
    size = np.linalg.norm(stress) * np.linalg.norm(failed)
    return float(stress @ failed / size * np.sqrt(len(tests) - 1)) if size > 1e-9 else 0.0


def of_outcomes(fits: Fits) -> list[str]:
    found, free = [], "strength_scatter" not in fits.model.priors.fixed
    if free and fits.typical["strength_scatter"] > _WIDE_SCATTER:
        remedy = "Check whether the table mixes series, and add tests at lower stresses."
        if fits.model.family.walker:
            remedy = "Walker's rule may not describe these load ratios: evaluate one with --where."
        found.append(
            f"The outcomes suggest that the strength scatters by more than {100 * _WIDE_SCATTER:g} "
            "%, which is wider than usual. A short staircase understates a wide scatter, and its "
            f"bound then holds less often than stated. {remedy}"
        )
    return found + of_thin_evidence(fits)


def of_thin_evidence(fits: Fits) -> list[str]:
    """What the outcomes show without a fit."""
    tests, found = fits.model.tests, []
    failures, runouts = tests.stress[tests.failed], tests.stress[tests.runout]
    free = "strength_scatter" not in fits.model.priors.fixed
    if outcome_trend(tests) < -1e-9:
        found.append(
            "The failures lie at lower stresses than the run-outs, on average. See with "
            "`bayesfatigue check` whether the marks are read the right way round; if they are, "
            "the scatter is wide, and more tests over a wider range are needed."
        )
    if len(tests) < _FEW_TESTS or min(len(failures), len(runouts)) < _FEW_OF_A_KIND:
        found.append(
            f"With only {len(failures)} failed and {len(runouts)} run out, the answer rests mostly "
            "on the prior of the scatter. Add tests; `bayesfatigue next` says where."
        )
    if free and np.ptp(tests.stress) == 0:
        found.append(
            "All tests are at one stress level, which says nothing of the scatter: it is the "
            "prior's. Add tests at a second level."
        )
    elif free and failures.min() >= runouts.max():
        found.append(
            "No specimen failed below a stress that another survived, so the tests only cap the "
            "scatter, and the prior supplies the rest. Add tests with a smaller step."
        )
    return found


def of_groups(rows: list[Row]) -> list[str]:
    found = []
    for kind, words, limit, way in (
        ("runouts", "failures", "most", "lower"),
        ("failures", "run-outs", "least", "higher"),
    ):
        if groups := [row["group"] for row in rows if not row[kind]]:
            found.append(
                f"Only {words} in {listed(groups)}. They show the {limit} that the strength can "
                f"be; the rest comes from the other groups. Add tests at {way} stresses."
            )
    if few := [row["group"] for row in rows if row["failures"] + row["runouts"] < _FEW_TESTS / 2]:
        found.append(
            f"Very few tests in {listed(few)}, whose strength therefore comes partly from the "
            "other groups. Add tests if it may differ in kind."
        )
    return found


def of_prior(design: list[Row]) -> list[str]:
    if not any(row["rests_on_prior"] for row in design):
        return []
    return [
        "The design strength rests partly on the prior of the scatter: another reasonable prior "
        f"could move it by {100 * LEANING:g} % or more. Add tests. If earlier campaigns tell the "
        'scatter, give it as the prior `strength_scatter` in a study of kind "staircase".'
    ]
