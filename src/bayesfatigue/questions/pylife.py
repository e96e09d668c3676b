"""A fit as the Wöhler parameters of pyLife, whose loads are amplitudes.

pyLife's Miner rules take `SD` for a fatigue limit, and lengthen every life below it. So `SD` lies
at the fit's own knee, and never above a tested stress at which the exported curve has a life.
"""

import numpy as np
import pandas as pd

from bayesfatigue.data.strength import range_per_stress
from bayesfatigue.errors import InputError
from bayesfatigue.figures import quantity
from bayesfatigue.questions.woehler import woehler_curve
from bayesfatigue.sn.conditions import Case
from bayesfatigue.sn.conditions.groups import NEW
from bayesfatigue.sn.law import Point
from bayesfatigue.strength.base import Question, Strengths
from bayesfatigue.strength.fitted import ClassicalStrength, FittedStrength
from bayesfatigue.strength.margin import Margin

_JUST_BELOW = 1e-6  # in ln stress or ln life, so that rounding cannot put a test on the wrong side
_MOST_STRESSES = 60
Pair = tuple[float, float]


def pylife_parameters(strengths: Strengths, case: Case, margin: Margin | None) -> pd.Series:
    """Of the design curve at this margin, or without one of the median curve."""
    strength = strengths.required(case)
    if not strengths.has_curve:
        return _at_one_life(strengths, case, margin)
    if not isinstance(strength, FittedStrength):
        raise InputError("pylife: this form belongs to an S-N fit. Export the curve as a table.")
    if margin is None:
        slope, knee, cycles, beyond, scatters = _median_curve(strength)
    else:
        slope, knee, cycles, beyond = _under_the_design_curve(strength, margin)
        scatters = 1.0, 1.0
    exported = _series(strengths, case, np.exp(knee), np.exp(cycles), (slope, beyond), scatters)
    exported.attrs["note"] = (
        f"SD, an amplitude of {quantity(exported['SD'], strengths.unit)}, is the fit's knee or "
        "lies just below the tests. It is no measured fatigue limit, although miner_original() and "
        "miner_haibach() take it for one."
    )
    return exported


def _at_one_life(strengths: Strengths, case: Case, margin: Margin | None) -> pd.Series:
    life = strengths.support(case).lives[0]

    def design(margin: Margin) -> float:
        question = Question("stress", margin.reliability, cycles=np.array([life]))
        return float(np.exp(strengths.required(case).bound(question, margin.confidence)).item())

    if margin:
        knee, scatter = design(margin), 1.0
    else:
        low, knee, high = (design(Margin(reliability, 0.5)) for reliability in (0.9, 0.5, 0.1))
        scatter = high / low
    found = _series(strengths, case, knee, life, (np.nan, np.nan), (np.nan, scatter))
    found.attrs["note"] = (
        "These tests give only the strength SD at the one life ND, and its scatter TS. "
        "The slopes and TN are NaN: for those, add tests at higher stresses and fit a curve."
    )
    return found


def _series(
    strengths: Strengths, case: Case, knee: float, cycles: float, slopes: Pair, scatters: Pair
) -> pd.Series:
    """`knee` is a stress in the tests' own measure."""
    return pd.Series(
        {
            "k_1": slopes[0],
            "k_2": slopes[1],  # left out, pyLife would assume a fatigue limit at SD
            "ND": cycles,
            "SD": knee * range_per_stress(strengths.measure, case["load_ratio"]) / 2,
            "TN": scatters[0],
            "TS": scatters[1],
            "failure_probability": 0.5,
        }
    )


def _median_curve(strength: FittedStrength) -> tuple[float, float, float, float, Pair]:
    fit, case = strength.fit, strength.case
    family, tests, stress = fit.family, fit.tests, np.log(fit.stresses_at(case))
    if family.life.name != "lognormal" or family.is_latent(Point(0, size=case["defect_size"])):
        raise InputError(
            "method: pyLife's scatter is lognormal, and that of this fit is not. Export a design "
            "curve instead, as with method='posterior'."
        )
    if case["group"] == NEW:
        raise InputError(
            f"method: pyLife's one scatter would leave out how much a group '{NEW}' may differ. "
            "Export a design curve instead, as with method='posterior'."
        )
    knee = stress.min() - _JUST_BELOW
    if (
        family.law.is_straight
        and fit.has_estimate
        and not (fit.draws and fit.family.moved_by(case))
    ):
        slope, question = fit.estimate.values["slope"], Question("cycles", stress=np.exp(knee))
        spread = 2 * family.life.quantile(0.9) * fit.estimate.values["life_scatter"]
        cycles = ClassicalStrength(fit, case).estimate(question).item()
        return slope, knee, cycles, slope, (np.exp(spread), np.exp(spread / slope))
    curve = woehler_curve(strength)
    slope = beyond = curve.median("slope")
    if curve.has_knee:
        knee = min(np.log(curve.median("knee_strength")), stress[tests.failed].min() - _JUST_BELOW)
        beyond = curve.median("slope_after_knee")
    rise = np.log(curve.numbers["basquin_coefficient"]) - knee
    cycles = float(np.median(curve.numbers["slope"] * rise)) - np.log(2)
    scatters = curve.median("life_scatter_ratio"), curve.median("strength_scatter_ratio")
    return slope, knee, cycles, beyond, scatters


def _under_the_design_curve(
    strength: FittedStrength, margin: Margin
) -> tuple[float, float, float, float]:
    """The line that comes closest to the design lives at the tested stresses from below."""
    tested, method = (
        np.unique(np.log(strength.fit.stresses_at(strength.case))),
        strength.case["method"],
    )

    def lives_at(stress: np.ndarray) -> np.ndarray:
        question = Question("cycles", margin.reliability, stress=np.exp(stress))
        return strength.bound(question, margin.confidence)

    longest = Question("stress", margin.reliability, cycles=np.array(strength.tested_lives[1:]))
    end = strength.bound(longest, margin.confidence).item()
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
