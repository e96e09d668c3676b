"""A fit as the Wöhler parameters of pyLife, whose loads are amplitudes.

pyLife's Miner rules take `SD` for a fatigue limit, and lengthen every life below it. So `SD` lies
at the fit's own knee, and never above a tested stress at which the exported curve has a life.
"""

from dataclasses import asdict

import numpy as np
import pandas as pd

from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.data.strength import range_per_stress
from bayesfatigue.errors import InputError
from bayesfatigue.results.base import Margin, quantity
from bayesfatigue.results.sn.curves import design_strength
from bayesfatigue.results.sn.evaluation import Case
from bayesfatigue.results.sn.fits import Fits
from bayesfatigue.results.sn.ratios import tested_stresses
from bayesfatigue.results.sn.woehler import woehler_curve
from bayesfatigue.sn.groups import NEW
from bayesfatigue.sn.law import Point

_JUST_BELOW = 1e-6  # in ln stress or ln life, so that rounding cannot put a test on the wrong side
_MOST_STRESSES = 60
Pair = tuple[float, float]


def woehler_parameters(fits: Fits, method: str | None, case: Case, margin: Margin) -> pd.Series:
    tests = fits.model.tests
    if method is None:
        slope, knee, cycles, beyond, scatters = _median_curve(fits, case)
    else:
        slope, knee, cycles, beyond = _under_the_design_curve(fits, method, case, margin)
        scatters = 1.0, 1.0
    exported = as_parameters(tests, case, np.exp(knee), np.exp(cycles), (slope, beyond), scatters)
    exported.attrs["note"] = (
        f"SD, an amplitude of {quantity(exported['SD'], tests.unit)}, is the fit's knee or "
        "lies just below the tests. It is no measured fatigue limit, although miner_original() and "
        "miner_haibach() take it for one."
    )
    return exported


def as_parameters(
    tests: FatigueTests, case: Case, knee: float, cycles: float, slopes: Pair, scatters: Pair
) -> pd.Series:
    """`knee` is a stress in the tests' own measure."""
    ratio = tests.load_ratio if case.load_ratio is None else case.load_ratio
    return pd.Series(
        {
            "k_1": slopes[0],
            "k_2": slopes[1],  # left out, pyLife would assume a fatigue limit at SD
            "ND": cycles,
            "SD": knee * range_per_stress(tests.measure or "amplitude", ratio) / 2,
            "TN": scatters[0],
            "TS": scatters[1],
            "failure_probability": 0.5,
        }
    )


def _median_curve(fits: Fits, case: Case) -> tuple[float, float, float, float, Pair]:
    family, tests, stress = fits.model.family, fits.model.tests, tested_stresses(fits, case)
    if family.life.name != "lognormal" or family.is_latent(Point(0, size=fits.part.defect_size)):
        raise InputError(
            "method: pyLife's scatter is lognormal, and that of this fit is not. Export a design "
            "curve instead, as with method='posterior'."
        )
    if case.group == NEW:
        raise InputError(
            f"method: pyLife's one scatter would leave out how much a group '{NEW}' may differ. "
            "Export a design curve instead, as with method='posterior'."
        )
    knee = stress.min() - _JUST_BELOW
    if family.law.is_straight and fits.has_estimate and "walker_exponent" not in (fits.draws or {}):
        slope, question = (
            fits.estimate.values["slope"],
            fits.question("cycles", stress=np.exp(knee), **asdict(case)),
        )
        spread = 2 * family.life.quantile(0.9) * fits.estimate.values["life_scatter"]
        cycles = fits.most_likely(question).item()
        return slope, knee, cycles, slope, (np.exp(spread), np.exp(spread / slope))
    curve = woehler_curve(fits, case)
    slope = beyond = curve.median("slope")
    if curve.has_knee:
        knee = min(np.log(curve.median("knee_strength")), stress[tests.failed].min() - _JUST_BELOW)
        beyond = curve.median("slope_after_knee")
    rise = np.log(curve.numbers["basquin_coefficient"]) - knee
    cycles = float(np.median(curve.numbers["slope"] * rise)) - np.log(2)
    scatters = curve.median("life_scatter_ratio"), curve.median("strength_scatter_ratio")
    return slope, knee, cycles, beyond, scatters


def _under_the_design_curve(
    fits: Fits, method: str, case: Case, margin: Margin
) -> tuple[float, float, float, float]:
    """The line that comes closest to the design lives at the tested stresses from below."""
    tested, longest = np.unique(tested_stresses(fits, case)), fits.model.tests.cycles.max()

    def lives_at(stress: np.ndarray) -> np.ndarray:
        question = fits.question(
            "cycles", margin.reliability, stress=np.exp(stress), **asdict(case)
        )
        return fits.bound(method, question, margin.confidence)

    end = design_strength(fits, method, case, margin, np.array([longest])).item()
    lowest = min(tested[0], end) if np.isfinite(end) else tested[0]
    exact = len(tested) <= _MOST_STRESSES
    grid = np.linspace(lowest, tested[-1], 15 if exact else 2 * _MOST_STRESSES)
    stress = np.unique(np.r_[grid, tested if exact else []])
    lives = lives_at(stress)
    finite = lives != np.inf
    # Under a fatigue limit the knee is the stress below the lowest that has a life.
    knee = stress[max(finite.argmax() - 1, 0)] - _JUST_BELOW
    stress, lives = stress[finite], lives[finite]
    if len(stress) < 2 or not np.all(np.isfinite(lives)) or lives[0] <= lives[-1]:
        raise InputError(f"method: the {method} gives no falling curve here. Choose another.")
    # Of all lines below the points, the highest at their middle is an edge of their hull.
    middle = (stress[0] + stress[-1]) / 2
    upper, lower = stress > middle, stress <= middle
    slopes = (lives[lower, None] - lives[upper]) / (stress[upper] - stress[lower, None])
    heights = lives[lower, None] - slopes * (middle - stress[lower, None])
    slope = max(float(slopes.flat[heights.argmin()]), 0.1)
    cycles = np.min(lives + slope * (stress - knee)) - (_JUST_BELOW if exact else 0.01)
    below = knee - np.array([0.02, 0.05, 0.1, 0.2, 0.4, 0.7])
    beyond = float(np.min((lives_at(below) - cycles) / (knee - below)))
    return slope, knee, float(cycles), max(beyond, 0.1)
