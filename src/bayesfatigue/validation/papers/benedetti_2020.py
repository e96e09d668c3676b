"""Benedetti and Santus 2020, doi 10.1016/j.ijfatigue.2020.105656: Appendix A, Tables 12-15."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import stats

from bayesfatigue.classical import skew_normal as formulas
from bayesfatigue.classical.monte_carlo import independent_prediction, length_draws
from bayesfatigue.notch.curve import Array
from bayesfatigue.notch.curves import kf_curve
from bayesfatigue.notch.specimen import Geometry
from bayesfatigue.validation.papers.axial_tests import (
    ALUMINIUM_PULSATING,
    ALUMINIUM_REVERSED,
    DIAMETER,
    STEEL_PULSATING,
    STEEL_REVERSED,
    Material,
    bar,
)
from bayesfatigue.validation.papers.record import (
    CLOSED_FORM,
    MONTE_CARLO,
    MONTE_CARLO_SKEWNESS,
    Comparison,
    compare,
    misprint,
)

PAPER = "Benedetti 2020"
TRIALS = 1_000_000

# Material and root radius (None is the threshold): length, Σ, κ and ν, then mean over length,
# CV and skewness, each by formula and by Monte Carlo.
LENGTHS = (
    (ALUMINIUM_REVERSED, None, "0.0555 0.0556 2.2 2.842 1.009 1.009 0.158 0.159 0.318 0.320"),
    (ALUMINIUM_PULSATING, None, "0.0370 0.0768 0.89 2.842 1.026 1.026 0.224 0.222 0.756 0.743"),
    (STEEL_REVERSED, None, "0.0433 0.0636 1.4 2.842 1.015 1.015 0.183 0.182 0.480 0.471"),
    (STEEL_PULSATING, None, "0.0363 0.0523 0.22 2.842 1.004 1.006 0.149 0.148 0.182 0.247"),
    (ALUMINIUM_REVERSED, 0.12, "0.0520 0.0467 1.7 4.4 1.012 1.013 0.204 0.201 0.341 0.333"),
    (ALUMINIUM_PULSATING, 0.12, "0.0362 0.0707 0.72 4.9 1.045 1.047 0.348 0.348 0.818 0.818"),
    (ALUMINIUM_REVERSED, 0.21, "0.0556 0.0509 1.9 5.2 1.015 1.015 0.265 0.261 0.348 0.356"),
    (ALUMINIUM_PULSATING, 0.21, "0.0327 0.0685 0.65 6.6 1.058 1.061 0.453 0.448 0.818 0.821"),
    (STEEL_REVERSED, 0.21, "0.0273 0.0444 0.63 7.3 1.027 1.029 0.324 0.319 0.513 0.510"),
    (STEEL_PULSATING, 0.21, "0.0367 0.0258 2.1 6.2 1.004 1.004 0.161 0.159 0.166 0.171"),
)
_UNLIKE_EQ_12 = "Eq. 12 gives this from the row's own inputs"
MISPRINTS = {
    "7075-T6, ratio -1, R 0.21: length, mm": ("0.0548", "Benedetti 2019 Table 2 has it right"),
    "7075-T6, ratio 0.1, threshold: CV": ("0.218", _UNLIKE_EQ_12),
    "42CrMo4, ratio -1, threshold: CV": ("0.181", _UNLIKE_EQ_12),
    "42CrMo4, ratio -1, threshold: skewness": ("0.487", _UNLIKE_EQ_12),
    "42CrMo4, ratio 0.1, threshold: κ": ("4.59", "it is printed inverted"),
    "42CrMo4, ratio 0.1, threshold: skewness": ("0.172", _UNLIKE_EQ_12),
}
# Material, the length's source, and the predicted series: mean and standard deviation by
# formula, then by Monte Carlo.
PREDICTIONS = (
    (ALUMINIUM_REVERSED, None, 1.0, "62.0 4.47 62.0 2.27"),
    (ALUMINIUM_REVERSED, None, 0.21, "42.3 3.50 42.2 2.30"),
    (ALUMINIUM_REVERSED, None, 0.12, "39.2 3.45 39.1 2.42"),
    (ALUMINIUM_PULSATING, None, 1.0, "43.7 4.29 43.7 3.62"),
    (ALUMINIUM_PULSATING, None, 0.21, "27.9 3.06 27.9 2.66"),
    (ALUMINIUM_PULSATING, None, 0.12, "25.2 2.95 25.2 2.58"),
    (STEEL_REVERSED, None, 1.0, "149 12.2 149 8.22"),
    (STEEL_REVERSED, None, 0.21, "97.3 8.97 97.1 6.75"),
    (ALUMINIUM_REVERSED, 0.12, 1.0, "61.6 3.84 61.6 2.36"),
    (ALUMINIUM_REVERSED, 0.12, 0.21, "41.6 3.35 41.5 2.64"),
    (ALUMINIUM_REVERSED, 0.12, None, "4.09 0.48 4.07 0.43"),
    (ALUMINIUM_PULSATING, 0.12, 1.0, "43.7 4.07 43.7 3.72"),
    (ALUMINIUM_PULSATING, 0.12, 0.21, "27.9 3.36 27.8 3.16"),
    (ALUMINIUM_PULSATING, 0.12, None, "2.53 0.49 2.50 0.48"),
    (ALUMINIUM_REVERSED, 0.21, 1.0, "61.9 4.33 61.9 2.62"),
    (ALUMINIUM_REVERSED, 0.21, 0.12, "39.0 4.28 38.9 3.65"),
    (ALUMINIUM_REVERSED, 0.21, None, "4.20 0.62 4.17 0.57"),
    (ALUMINIUM_PULSATING, 0.21, 1.0, "43.4 4.01 43.4 3.77"),
    (ALUMINIUM_PULSATING, 0.21, 0.12, "24.6 3.85 24.4 3.66"),
    (ALUMINIUM_PULSATING, 0.21, None, "2.42 0.59 2.35 0.57"),
    (STEEL_REVERSED, 0.21, 1.0, "144 8.52 144 8.07"),
    (STEEL_REVERSED, 0.21, None, "7.32 1.26 7.22 1.24"),
    (STEEL_PULSATING, 0.21, 1.0, "127 4.40 127 2.47"),
    (STEEL_PULSATING, 0.21, None, "7.25 0.63 7.23 0.59"),
)


@dataclass(frozen=True)
class Search:
    """The inverse search on one series of a material."""

    material: Material
    radius: float | None

    @property
    def cvs(self) -> tuple[float, float]:
        plain, other = self.material.plain, self.material.series(self.radius)
        return plain[1] / plain[0], other[1] / other[0]

    @property
    def distribution(self) -> formulas.SkewNormal:
        geometry = None if self.radius is None else bar(self.radius)
        length = self.material.length(self.radius)
        found = formulas.skew_normal(geometry, "line", "axial", length, *self.cvs)
        assert found is not None
        return found

    def draws(self, rng: np.random.Generator, size: int) -> Array:
        curve, other = self.material.curve(self.radius), self.material.series(self.radius)
        return length_draws(curve, *self.material.plain, *other, rng, size)

    def predict(self, target: float | None) -> tuple[float, float]:
        """Mean and standard deviation by Eqs. 14-15, which are taken at the mean length."""
        found, cv = self.distribution, formulas.equivalent_cv(*self.cvs)
        ncv = None if self.radius is None else found.ncv
        mean = self.material.plain[0] / self.material.curve(target).kf(found.mean)
        if target is None:
            return 2 * mean, 2 * mean * formulas.predicted_threshold_cv(90, cv, ncv)
        notch = bar(target).notch("axial")
        assert notch is not None
        return mean, mean * formulas.predicted_strength_cv(notch, found.mean, cv, ncv)


def records() -> list[Comparison]:
    rng = np.random.default_rng(0)
    return [*_stress_concentrations(), *_lengths(rng), *_predictions(rng), *_appendix()]


def _label(radius: float | None) -> str:
    return "threshold" if radius is None else f"R {radius:g}"


def _stress_concentrations() -> Iterator[Comparison]:
    source = f"{PAPER} Section 4.1"
    reason = "the printed value is the fit extrapolated to zero length"
    cases = ((1.0, "2.88", "2.85"), (0.21, "5.75", "5.57"), (0.12, "7.42", "7.15"))
    for radius, printed, right in cases:
        fitted = kf_curve(bar(radius), "line").kt
        yield compare(source, f"R {radius:g}: the fit at zero length", printed, fitted)
        solved = kf_curve(Geometry("round_bar", DIAMETER, None, 3.0, radius, 90), "point").kt
        yield misprint(
            source, f"R {radius:g}: Kt by finite elements", printed, right, solved, reason
        )


def _lengths(rng: np.random.Generator) -> Iterator[Comparison]:
    for material, radius, row in LENGTHS:
        search, length = Search(material, radius), material.length(radius)
        found, draws = search.distribution, search.draws(rng, TRIALS)
        ours = {
            "length, mm": (length, CLOSED_FORM),
            "Σ": (formulas.equivalent_cv(*search.cvs), CLOSED_FORM),
            "κ": (search.cvs[1] / search.cvs[0], CLOSED_FORM),
            "ν": (found.ncv, CLOSED_FORM),
            "mean / length": (found.mean / length, CLOSED_FORM),
            "mean / length, Monte Carlo": (draws.mean() / length, CLOSED_FORM),
            "CV": (found.sd / found.mean, CLOSED_FORM),
            "CV, Monte Carlo": (draws.std() / draws.mean(), MONTE_CARLO),
            "skewness": (found.skewness, CLOSED_FORM),
            "skewness, Monte Carlo": (stats.skew(draws), MONTE_CARLO_SKEWNESS),
        }
        source = f"{PAPER} Table {12 if radius is None else 13}"
        for printed, (name, (value, share)) in zip(row.split(), ours.items(), strict=True):
            quantity = f"{material.name}, {_label(radius)}: {name}"
            if quantity in MISPRINTS:
                right, reason = MISPRINTS[quantity]
                yield misprint(source, quantity, printed, right, value, reason, share)
            else:
                yield compare(source, quantity, printed, value, share)


def _predictions(rng: np.random.Generator) -> Iterator[Comparison]:
    for material, radius, target, row in PREDICTIONS:
        search = Search(material, radius)
        lengths = search.draws(rng, TRIALS // 10)
        draws = independent_prediction(material.curve(target), lengths, *material.plain, rng)
        draws *= 2 if target is None else 1  # a threshold is a range
        mean, sd = search.predict(target)
        ours = {
            "mean": (mean, CLOSED_FORM),
            "sd": (sd, CLOSED_FORM),
            "mean, Monte Carlo": (draws.mean(), MONTE_CARLO),
            "sd, Monte Carlo": (draws.std(), MONTE_CARLO),
        }
        source = f"{PAPER} Table {14 if radius is None else 15}"
        case = f"{material.name}, {_label(radius)} to {_label(target)}"
        for printed, (name, (value, share)) in zip(row.split(), ours.items(), strict=True):
            yield compare(source, f"{case}: {name}", printed, value, share)


def _appendix() -> Iterator[Comparison]:
    source, material = f"{PAPER} Appendix A", ALUMINIUM_REVERSED
    half = DIAMETER / 2
    rows = {
        0.12: "0.05733 1.743 0.04674 0.0520 4.368 0.00526 0.3406 0.001075 1.635 0.001467 0.004266 "
        "61.6 3.84",
        None: "0.07143 2.172 0.05561 0.0555 2.842 0.00560 0.3177 0.0008843 1.570 0.001196 0.004791 "
        "62.0 4.47",
    }
    for radius, row in rows.items():
        search = Search(material, radius)
        found, (plain_cv, cv) = search.distribution, search.cvs
        blunt = search.predict(1.0)
        ours = {
            "the strength's CV": cv,
            "κ": cv / plain_cv,
            "Σ": formulas.equivalent_cv(plain_cv, cv),
            "length, mm": material.length(radius),
            "ν": found.ncv,
            "mean μ": found.mean / half,
            "skewness": found.skewness,
            "sd δ": found.sd / half,
            "shape α": found.shape,
            "scale γ": found.scale and found.scale / half,
            "location β": found.location and found.location / half,
            "strength at R 1": blunt[0],
            "its sd": blunt[1],
        }
        for printed, (name, value) in zip(row.split(), ours.items(), strict=True):
            yield compare(source, f"{_label(radius)}: {name}", printed, value)
    mean, sd = Search(material, 0.12).predict(None)
    yield compare(source, "R 0.12: Kf", "4.162", material.curve(0.12).kf(material.length(0.12)))
    yield compare(source, "R 0.12: predicted threshold", "4.09", mean)
    yield compare(source, "R 0.12: its sd", "0.48", sd)
    reason = "Eq. A.1c gives 0.30 as half of it, but Eqs. A.12-19 use it whole"
    implied = 0.07143 * material.threshold[0]  # Eq. A.12a
    yield misprint(source, "the threshold's sd", "0.60", "0.30", implied, reason)
