"""Where the skew-normal formulas leave the Monte Carlo, within their stated range and beyond."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import optimize, stats

from bayesfatigue.classical.monte_carlo import length_draws
from bayesfatigue.classical.skew_normal import normalised_cv, skew_normal
from bayesfatigue.notch.curves import kf_curve
from bayesfatigue.notch.specimen import Geometry
from bayesfatigue.notch.threshold import threshold_curve

CVS = (0.03, 0.05, 0.069, 0.1, 0.15)
CV_RATIOS = (0.25, 0.5, 1.0, 2.2, 4.0)
NORMALISED_CVS = (4.5, 6.5, 10.0)
BARS = {
    "axial": Geometry("optimal_bar", 20.0, root_radius=0.21, angle=90),
    "torsion": Geometry("optimal_bar", 30.0, root_radius=0.157, angle=60),
}
TRIALS = 100_000


@dataclass(frozen=True)
class Cell:
    """The formulas against the Monte Carlo; the errors are shares of the latter's values."""

    case: str
    cv: float  # Σ
    cv_ratio: float  # κ
    valid: bool  # by the papers' rules
    sd_error: float
    distance: float | None  # Kolmogorov's; None where no skew-normal exists


def skew_map() -> list[Cell]:
    """For the threshold, and for the papers' two bars at three normalised CVs each."""
    cases: list[tuple[str, Geometry | None, str, float]] = [("threshold", None, "axial", 0.05)]
    for (loading, bar), ncv in product(BARS.items(), NORMALISED_CVS):
        cases.append((f"{loading}, ν = {ncv:g}", bar, loading, _length_at(bar, loading, ncv)))
    return [_cell(*case, cv, ratio) for case, cv, ratio in product(cases, CVS, CV_RATIOS)]


def _length_at(bar: Geometry, loading: str, ncv: float) -> float:
    notch = bar.notch(loading)
    assert notch is not None
    return optimize.brentq(lambda length: normalised_cv(notch, loading, length) - ncv, 1e-3, 1.0)


def _cell(
    case: str, bar: Geometry | None, loading: str, length: float, cv: float, ratio: float
) -> Cell:
    curve = threshold_curve("line") if bar is None else kf_curve(bar, "line", loading)
    plain_cv, kf = cv * math.sqrt(2 / (1 + ratio**2)), curve.kf(length)
    found = skew_normal(bar, "line", loading, length, plain_cv, ratio * plain_cv)
    assert found is not None
    rng = np.random.default_rng(0)
    draws = length_draws(curve, kf, kf * plain_cv, 1.0, ratio * plain_cv, rng, TRIALS)
    distance = None
    if found.shape is not None:
        levels = np.linspace(0, 1, 401)[1:-1]
        quantiles = np.sort(draws)[(levels * TRIALS).astype(int)]
        reached = stats.skewnorm.cdf(quantiles, found.shape, found.location, found.scale)
        distance = float(np.abs(reached - levels).max())
    return Cell(
        case=case,
        cv=cv,
        cv_ratio=ratio,
        valid=found.valid,
        sd_error=float(found.sd / draws.std() - 1),
        distance=distance,
    )
