"""The control radius of the strain energy density under axial load: Benedetti 2019.

A primed radius is over the outer radius. The singular radius R0' is the control radius that a
perfectly sharp notch would need for the same Kf.
"""

import math
from typing import Any

import numpy as np

from bayesfatigue.notch.curve import Curve
from bayesfatigue.notch.geometry import Notch
from bayesfatigue.notch.published.coefficients import at_angle, within

ROOT_RADII = (0.01, 0.2)  # R', Eq. 10
POISSON_RATIOS = (0.27, 0.33)
SMALLEST_CONTROL_RADIUS = 0.0025  # R1' of the smallest model behind the fits, Eq. 9
LARGEST_SINGULAR_RADIUS = 0.08  # Section 4.1; Section 4.2 misprints it as 0.8


def covers(notch: Notch, poisson: float) -> bool:
    return within(_root(notch), ROOT_RADII) and within(poisson, POISSON_RATIOS)


def singular_radius(notch: Notch, poisson: float, kf: float) -> float:
    """R0 in mm from the singular term alone, Eq. 8."""
    intensity, exponent = _singular_term(notch, poisson)
    return (intensity / kf) ** (1 / exponent) * notch.size / 2


def inverse_radius(notch: Notch, poisson: float, kf: float) -> float:
    """R1 in mm by the inverse fit as published, Eqs. 13-15."""
    half = notch.size / 2
    return float(_inverse(notch, poisson, singular_radius(notch, poisson, kf) / half) * half)


def direct_kf(notch: Notch, poisson: float, control_radius: float) -> float:
    """Kf by the direct fit as published, Eqs. 19-21: a separate regression from the inverse."""
    radius = control_radius / (notch.size / 2)
    terms = _radius_terms(notch, poisson, "e") @ radius ** np.array([0, 1, 1.5, 2])
    intensity, exponent = _singular_term(notch, poisson)
    return float(intensity / (radius / _at(notch, poisson, "m") + terms) ** exponent)


def curve(notch: Notch, poisson: float) -> Curve:
    """The inverse fit alone, joined by a straight piece to the minimum of Eq. 17.

    The fit misses zero at that minimum, so it is followed only as far down as its data went.
    """
    intensity, exponent = _singular_term(notch, poisson)
    minimum = _at(notch, poisson, "c") @ _root(notch) ** np.array([1, 1.5, 2])
    search = np.geomspace(minimum, LARGEST_SINGULAR_RADIUS, 2000)
    first = np.interp(SMALLEST_CONTROL_RADIUS, _inverse(notch, poisson, search), search)
    nodes = np.geomspace(first, LARGEST_SINGULAR_RADIUS, 80)
    radii = _inverse(notch, poisson, nodes) * notch.size / 2
    return Curve(
        lengths=np.append(0.0, radii),
        factors=intensity / np.append(minimum, nodes) ** exponent,
        exponent=exponent,
        valid=(SMALLEST_CONTROL_RADIUS * notch.size / 2, float(radii[-1])),
        origin="published fit, Benedetti 2019 Eqs. 13-17",
    )


def _root(notch: Notch) -> float:
    return notch.root_radius / (notch.size / 2)


def _at(notch: Notch, poisson: float, name: str) -> Any:
    """A coefficient or a table of them, linear between the Poisson ratios (Section 4.3)."""
    fit = at_angle("sed", notch.angle)
    weights = [np.interp(poisson, fit["poisson"], unit) for unit in np.eye(len(fit["poisson"]))]
    return np.tensordot(weights, fit[name], 1)


def _singular_term(notch: Notch, poisson: float) -> tuple[float, float]:
    """The constant and the exponent of Kf = constant / R0'**exponent, Eq. 21."""
    fit = at_angle("sed", notch.angle)
    sector = math.pi - math.radians(notch.angle) / 2
    energy = math.pi * _at(notch, poisson, "I_1") / ((1 - fit["s"]) * sector)
    return fit["K_NUU"] * math.sqrt(energy), fit["s"]


def _radius_terms(notch: Notch, poisson: float, name: str) -> Any:
    """Eqs. 14 and 20."""
    return _at(notch, poisson, name) @ _root(notch) ** (np.arange(1, 6) / 2)


def _inverse(notch: Notch, poisson: float, singular: Any) -> Any:
    """Eq. 13."""
    powers = np.power.outer(singular, 1 - np.arange(1, 5) / 2)
    return _at(notch, poisson, "m") * singular + powers @ _radius_terms(notch, poisson, "b")
