"""Load ratios: Walker's exponent, whether his rule describes the tests, and the Haigh diagram."""

import numpy as np
import xarray as xr

from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.results.base import Margin, Row, distribution
from bayesfatigue.results.sn.checks import chance_of_gain
from bayesfatigue.results.sn.curves import median_strengths
from bayesfatigue.results.sn.evaluation import MOST_DESIGN_RATIOS, Case, Evaluation
from bayesfatigue.results.sn.fits import Fits, order_statistic
from bayesfatigue.sn.mean_stress import tested_ratios

_UNLIKELY = 0.01


def fits_with_exponent(evaluation: Evaluation) -> Fits | None:
    """None if the tests and the design curves all have one load ratio."""
    lead, own = evaluation.lead, evaluation.lead.model.tests.load_ratio
    if lead.model.family.walker:
        return lead
    return None if evaluation.ratios == [own] else evaluation.at_any_ratio


def mean_stress_summary(fits: Fits, scores: np.ndarray) -> Row:
    tests, walker = fits.model.tests, fits.model.family.walker
    assert walker is not None
    ratios = tested_ratios(tests)
    drawn = fits.draws or (fits.replicates and fits.replicates.values)
    exponent = drawn["walker_exponent"] if drawn else np.array([fits.typical["walker_exponent"]])
    return {
        "walker_exponent": distribution(exponent),
        "reference_ratio": walker.reference_ratio,
        "tested_ratios": ratios,
        "rests_on_prior": len(ratios) == 1,
        "residuals": [
            {"load_ratio": ratio, "tests": rows.sum(), "mean": scores[rows].mean()}
            for ratio in (ratios if 1 < len(ratios) <= MOST_DESIGN_RATIOS else [])
            for rows in [tests.ratio == ratio]
        ],
    }


def tested_stresses(fits: Fits, case: Case) -> np.ndarray:
    """The log stresses of the tests, moved to the case's load ratio."""
    tests, family = fits.model.tests, fits.model.family
    stress = np.log(tests.stress)
    if family.walker and case.load_ratio is not None:
        offset = family.ratio_offsets(tests) - family.walker.offset(case.load_ratio)
        exponent = fits.draws["walker_exponent"] if fits.draws else fits.typical["walker_exponent"]
        stress = stress + family.walker.shift(np.median(exponent), offset)
    return stress


def untested(tests: FatigueTests, ratio: float | None) -> str | None:
    """What an answer at this load ratio rests on, if it lies outside the tested ones."""
    ratios = tested_ratios(tests)
    if ratio is None or ratios[0] - 1e-8 <= ratio <= ratios[-1] + 1e-8:
        return None
    if len(ratios) == 1:
        return (
            f"All tests have the load ratio {ratios[0]:g}, so the answer at {ratio:g} rests on the "
            "prior of Walker's exponent, and on no test. A few tests at a second ratio would "
            "settle it."
        )
    return (
        f"The load ratio {ratio:g} lies outside the tested ones, {ratios[0]:g} to {ratios[-1]:g}: "
        "extrapolated by Walker's rule. Add tests near it."
    )


def walker_warnings(fits: Fits, scores: np.ndarray, exponent: Row) -> list[str]:
    tests, family = fits.model.tests, fits.model.family
    if len(ratios := tested_ratios(tests)) < 2:
        return []
    stress, offset = np.log(family.levelled(tests).stress), family.ratio_offsets(tests)
    stress = stress - stress.mean()
    usual = np.column_stack([np.ones(len(tests)), stress, stress**2, offset])
    further = np.column_stack([offset**2, offset * stress])
    if len(ratios) <= MOST_DESIGN_RATIOS:
        members = tests.ratio[:, None] == ratios
        further = np.column_stack([members, members * stress[:, None]])
    found = []
    if chance_of_gain(scores, usual, further) < _UNLIKELY:
        found.append(
            "Walker's rule does not describe these tests: at some load ratios the lives lie off "
            "the common curve, or have another slope. Look at the residuals by ratio, and fit the "
            "ratio that matters alone (--where)."
        )
    if exponent["q05"] > 1 or exponent["q95"] < 0:
        found.append(
            f"Walker's exponent is {exponent['q50']:.2f}, outside its usual range of 0 to 1. Check "
            "whether the stresses are amplitudes or maxima (--stress), and whether the ratios "
            "belong to one material."
        )
    return found


def haigh_curves(fits: Fits, margin: Margin, cycles: float, wanted: list[float]) -> xr.Dataset:
    """The strength at one life against the load ratio, for the average group."""
    ends = [*tested_ratios(fits.model.tests), *wanted, -1.0, 0.5]
    ratios = 1 - np.geomspace(1 - min(ends), 1 - max(ends), 21)
    lives = np.full(len(ratios), cycles)
    half, share = (
        median_strengths(fits, fits.question("stress", r, cycles=lives, load_ratio=ratios), 4000)
        for r in (0.5, margin.reliability)
    )
    logs = {"median": order_statistic(half, 0.5)}
    logs["strength"] = order_statistic(share, 1 - margin.confidence)
    variables = {name: ("load_ratio", np.exp(values)) for name, values in logs.items()}
    return xr.Dataset(variables, {"load_ratio": ratios}, {"cycles": cycles})
