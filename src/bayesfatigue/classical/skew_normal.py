"""The papers' closed forms for the length that one pair of specimens gives.

Benedetti 2020 Eqs. 10-15 (threshold and axial line method) and Santus 2021 Eqs. 37 (torsion).
Σ is the equivalent coefficient of variation (CV) of the two strengths, κ the ratio of their CVs,
and ν the length's CV over Σ: the normalised CV, `ncv`.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.notch.curves import published_curve
from bayesfatigue.notch.geometry import Notch
from bayesfatigue.notch.published.coefficients import coefficients, line_fit
from bayesfatigue.notch.specimen import Geometry

# Benedetti 2020 Table 8 and Santus 2021 Table 10.
LARGEST_CV = 0.07
CV_RATIOS = (0.5, 2.2)
LARGEST_NCV = 7.0
# The limit of Eq. 10d as the shape grows.
LARGEST_SKEWNESS = math.sqrt(2) * (4 - math.pi) / (math.pi - 2) ** 1.5


@dataclass(frozen=True)
class SkewNormal:
    """A length's distribution, in mm. Without a `shape`, no skew-normal has this skewness."""

    mean: float
    sd: float
    skewness: float
    shape: float | None
    location: float | None
    scale: float | None
    ncv: float
    valid: bool
    broken: tuple[str, ...]  # a sentence for each of the papers' rules that is not met


def skew_normal(
    geometry: Geometry | None,
    method: str,
    loading: str,
    length: float,
    plain_cv: float,
    other_cv: float,
) -> SkewNormal | None:
    """The distribution about `length`, the length in mm at the mean strengths.

    No geometry means the threshold. None is returned where the papers give no formula, and where
    theirs, far outside its range, gives no positive mean and scatter.
    """
    if not (length > 0 and plain_cv > 0 and other_cv >= 0):
        return None
    length, cv = float(length), equivalent_cv(plain_cv, other_cv)
    ratio = other_cv / plain_cv
    broken = _broken_by_scatter(cv, ratio)
    if geometry is None:
        if method == "sed" or loading == "torsion":
            return None
        fit = coefficients()["axial_line"]["threshold"]
        ncv, (growth, skewness) = fit["nu"], _axial_moments(fit, cv, ratio)
    else:
        notch = fitted_notch(geometry, method, loading)
        if notch is None:
            return None
        fit, ncv = line_fit(notch.angle, loading), normalised_cv(notch, loading, length)
        if loading == "torsion":
            rows = _torsion_moments(fit, cv, ratio, notch.root_radius / notch.size)
        else:
            rows = _axial_moments(fit, cv, ratio)
        growth, skewness = (_between_rows(fit, ncv, row) for row in rows)
        broken += _broken_by_notch(geometry, loading, length, ncv)
    if not (ncv > 0 and growth > 0 and math.isfinite(growth * ncv * skewness)):
        return None
    mean, skewness = float(growth * length), float(skewness)
    sd = ncv * cv * mean
    if abs(skewness) >= LARGEST_SKEWNESS:
        broken.append(f"No skew-normal has a skewness of {skewness:.3g}.")
        return SkewNormal(mean, sd, skewness, None, None, None, ncv, False, tuple(broken))
    parameters = _parameters(mean, sd, skewness)
    return SkewNormal(mean, sd, skewness, *parameters, ncv, not broken, tuple(broken))


def equivalent_cv(plain_cv: float, other_cv: float) -> float:
    """Σ, Benedetti 2020 Eq. 11a."""
    return math.hypot(plain_cv, other_cv) / math.sqrt(2)


def fitted_notch(geometry: Geometry, method: str, loading: str) -> Notch | None:
    """The notch, if it is of the kind whose statistics the papers fitted."""
    fitted = geometry.shape == "optimal_bar" and method == "line" and loading != "bending"
    return geometry.notch(loading) if fitted else None


def normalised_cv(notch: Notch, loading: str, length: float) -> float:
    """ν for an optimal bar: Benedetti 2020 Eq. 13d, or in torsion Santus 2021 Eq. 37c."""
    fit = line_fit(notch.angle, loading)
    n1, n2, n3, n4 = fit["n"]
    radius, relative = notch.root_radius / notch.depth, length / (notch.size / 2)
    if loading == "torsion":
        rise = n1 * math.sqrt(radius) + (n2 * radius + n3 * radius**2) / relative
        return fit["nu_0"] + rise / (1 + n4 * relative**2)
    return fit["nu_0"] + n1 * radius / relative**n3 + n2 * radius**2 / relative**n4


def predicted_strength_cv(notch: Notch, length: float, cv: float, ncv: float | None) -> float:
    """An upper bound on the CV of an optimal bar's predicted axial strength, Eq. 14.

    `length` is the distribution's mean, `cv` its Σ and `ncv` its ν, or None for a length from the
    threshold (Eq. 14a).
    """
    fit = line_fit(notch.angle, "axial")
    f1, f2, f3, f4, f5, f6 = np.transpose(fit["f_th"] if ncv is None else fit["f"])
    radius, relative = notch.root_radius / notch.depth, length / (notch.size / 2)
    rows = f1 + 1 / (f2 + f3 * radius / relative**f5 + f4 * radius**2 / relative**f6)
    return cv * float(rows if ncv is None else _between_rows(fit, ncv, rows))


def predicted_threshold_cv(angle: float, cv: float, ncv: float | None) -> float:
    """The same for the predicted threshold, Eq. 15; `angle` is the tested notch's."""
    if ncv is None:
        return cv * coefficients()["axial_line"]["threshold"]["d"]
    fit = line_fit(angle, "axial")
    return cv * _between_rows(fit, ncv, np.array(fit["d"]))


def _between_rows(fit: dict[str, Any], ncv: float, rows: Any) -> float:
    """Linear in ν between the tabulated rows and past the last, as in Appendix A and Table 13."""
    return float(ops.interp(max(ncv, fit["nu_0"]), np.array(fit["nu_grid"]), rows))


def _axial_moments(fit: dict[str, Any], cv: float, ratio: float) -> tuple[Any, Any]:
    """Mean over length, and skewness: Eqs. 12b-c, or for each tabulated ν Eqs. 13e-f."""
    cv = min(cv, 10.0)  # far past any meaning; keeps the hyperbolic functions finite
    mean, skewness = (cv / (np.array(fit[name]) @ (1, ratio)) for name in ("m", "s_skew"))
    return np.cosh(mean), np.sinh(skewness)


def _torsion_moments(fit: dict[str, Any], cv: float, ratio: float, root: float) -> tuple[Any, Any]:
    """Eqs. 37d-e for each tabulated ν. Their aρ/2 is `root`, the root radius over the diameter."""
    m1, m2, m3, m4, m5 = np.transpose(fit["m"])
    s1, s2, s3, s4, s5, s6 = np.transpose(fit["s_skew"])
    ratio = min(ratio, 100.0)  # far past any meaning; keeps the power finite
    growth = m1 + m2 * cv**2 / ((1 + m3 * math.sqrt(ratio)) * (1 + m4 * root**m5))
    damping = (1 + s3 * math.sqrt(ratio)) * (1 + s4 * root ** (s5 * ratio + s6))
    return growth, (s1 * cv + s2 * cv**2) / damping


def _parameters(mean: float, sd: float, skewness: float) -> tuple[float, float, float]:
    """Shape by the approximation of Eq. 10e, then location and scale by Eqs. 10b-c."""
    terms = coefficients()["axial_line"]["skewness_inversion_a"]
    series = sum(term * abs(skewness) ** (i / 2) for i, term in enumerate(terms, 1))
    shape = math.copysign(series / math.sqrt(1 - skewness**2), skewness)
    lean = math.sqrt(2 / math.pi) * shape / math.hypot(1, shape)
    scale = sd / math.sqrt(1 - lean**2)
    return shape, mean - lean * scale, scale


def _broken_by_scatter(cv: float, ratio: float) -> list[str]:
    broken = []
    if cv > LARGEST_CV:
        broken.append(f"The strengths' equivalent CV Σ is {cv:.4f}, above {LARGEST_CV}.")
    if not CV_RATIOS[0] <= round(ratio, 9) <= CV_RATIOS[1]:
        low, high = CV_RATIOS
        broken.append(f"The ratio κ of the two CVs is {ratio:.3g}, outside {low} to {high}.")
    return broken


def _broken_by_notch(geometry: Geometry, loading: str, length: float, ncv: float) -> list[str]:
    broken = []
    curve = published_curve(geometry, "line", loading)
    if curve is None:
        broken.append("The root radius over the depth, ρ, is outside the fitted 0.01 to 1.")
    elif not curve.holds(length):
        low, high = curve.valid
        broken.append(
            f"The length {length:.3g} mm is outside the fit's {low:.3g} to {high:.3g} mm."
        )
    if ncv > LARGEST_NCV:
        broken.append(
            f"The normalised CV ν is {ncv:.3g}, above {LARGEST_NCV:g}: too blunt a notch."
        )
    return broken
