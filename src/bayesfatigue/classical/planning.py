"""Plan the tests for a critical distance: how sharp a notch, and how many specimens."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bayesfatigue.classical.skew_normal import LARGEST_NCV, fitted_notch, normalised_cv
from bayesfatigue.errors import InputError
from bayesfatigue.notch.curves import kf_curve, published_curve
from bayesfatigue.notch.published.coefficients import line_fit
from bayesfatigue.notch.specimen import Geometry, require_supported

DIAMETERS = (10.0, 15.0, 20.0, 30.0, 40.0)
ROOT_RADII = (0.1, 0.2, 0.3, 0.5, 1.0)
_FEWEST = 4  # with fewer specimens the posterior of a mean has no finite variance
_SHARPEST_RATIO = 0.01  # root radius over depth, as in the papers
# At the ends of their ranges the papers' formulas for ν are up to a fifth off their own curves.
_AGREEMENT = 0.05
_SHARPEST_TOOL = 0.1  # mm, Santus 2021 Section 6


@dataclass(frozen=True)
class Alternative:
    """The normalised CV that another bar would give."""

    diameter: float
    root_radius: float
    ncv: float


@dataclass(frozen=True)
class Plan:
    """A plain and a notched series of optimal bars. Lengths are in mm."""

    root_radius: float  # the one given, or else the largest that reaches the wanted normalised CV
    specimens: int  # in each of the two series
    precision: float  # the relative sd of the length's posterior to expect from them
    ncv: float  # one pair's CV of the length, over the strengths' CV
    kf: float
    sensitivity: float  # -(dL / L) / dKf, Benedetti 2019 Eq. 18
    depth: float
    options: tuple[Alternative, ...]  # where a published fit holds; Santus 2021 Section 6
    warnings: tuple[str, ...]


def plan(
    length: float,
    scatter: float = 0.05,
    precision: float = 0.1,
    ncv: float = 5.0,
    diameter: float = 20.0,
    angle: float = 90.0,
    loading: str = "axial",
    method: str = "line",
    root_radius: float | None = None,
    poisson: float = 0.3,
    plain_diameter: float | None = None,
) -> Plan:
    """The campaign for an expected `length`, when strengths have the CV `scatter`.

    Every specimen is taken to yield one strength. `plain_diameter` allows for the plain bar's own
    gradient in torsion and bending, which costs precision.
    """
    _check(length, scatter, precision, ncv)
    require_supported(method, loading, poisson)
    if plain_diameter is not None and loading == "axial":
        raise InputError("plain_diameter: remove it. Under axial load a plain bar has no gradient.")
    # Until the radius is known, any that fits serves to check the other sizes.
    trial = diameter / 100 if root_radius is None else root_radius
    bar = Geometry("optimal_bar", diameter, root_radius=trial, angle=angle)
    if length >= diameter / 8:
        raise InputError("length: give it in mm, under an eighth of the diameter.")
    if root_radius is None:
        root_radius = largest_root_radius(bar, method, loading, poisson, length, ncv)
        bar = replace(bar, root_radius=root_radius)
    notch, curve = bar.notch(loading), kf_curve(bar, method, loading, poisson)
    assert notch is not None
    measured = curve if plain_diameter is None else curve.over_plain_bar(method, plain_diameter)
    pair_cv = math.sqrt(2) * float(measured.sensitivity(length)) * scatter
    specimens = _specimens(pair_cv, precision)
    reached, kf = expected_ncv(bar, method, loading, poisson, length), float(curve.kf(length))
    warnings = [finding.text for finding in curve.findings]
    if not measured.holds(length):
        low, high = measured.valid
        warnings.append(f"The length is outside the curve's range, {low:.3g} to {high:.3g} mm.")
    if round(reached, 1) > LARGEST_NCV:
        warnings.append(f"The normalised CV is above {LARGEST_NCV:g}: choose a sharper notch.")
    if root_radius < _SHARPEST_TOOL:
        warnings.append(f"A root radius under {_SHARPEST_TOOL} mm is hard to turn and to measure.")
    return Plan(
        root_radius=root_radius,
        specimens=specimens,
        precision=pair_cv * _shrinkage(specimens),
        ncv=reached,
        kf=kf,
        sensitivity=float(curve.sensitivity(length)) / kf,
        depth=notch.depth,
        options=_options(bar, method, loading, poisson, length),
        warnings=tuple(warnings),
    )


def expected_ncv(bar: Geometry, method: str, loading: str, poisson: float, length: float) -> float:
    """ν by Benedetti 2020 Eq. 13d or Santus 2021 Eq. 37c where the curve's slope bears it out."""
    slope = _slope_ncv(bar, method, loading, poisson, length)
    notch = fitted_notch(bar, method, loading)
    formula = slope if notch is None else normalised_cv(notch, loading, length)
    return formula if math.isclose(formula, slope, rel_tol=_AGREEMENT) else slope


def largest_root_radius(
    bar: Geometry, method: str, loading: str, poisson: float, length: float, ncv: float
) -> float:
    """The bluntest root, up to the notch's depth, whose normalised CV is at most `ncv`."""
    notch = bar.notch(loading)
    assert notch is not None

    def reached(radius: float) -> float:
        return _slope_ncv(replace(bar, root_radius=radius), method, loading, poisson, length)

    fit = line_fit(notch.angle, loading)
    if fitted_notch(bar, method, loading) and fit["b_nu_grid"][0] <= ncv <= LARGEST_NCV:
        ratios = [_limiting_ratio(terms, length / (notch.size / 2), loading) for terms in fit["b"]]
        ratio = float(np.interp(ncv, fit["b_nu_grid"], ratios))
        radius = ratio * notch.depth
        if ratio >= _SHARPEST_RATIO and math.isclose(reached(radius), ncv, rel_tol=_AGREEMENT):
            return radius
    return _search(reached, ncv, notch.depth)


def _slope_ncv(bar: Geometry, method: str, loading: str, poisson: float, length: float) -> float:
    """ν to first order: the ratio of two strengths has √2 times the CV of each."""
    return math.sqrt(2) * float(kf_curve(bar, method, loading, poisson).sensitivity(length))


def _limiting_ratio(terms: list[float], length: float, loading: str) -> float:
    """ρ by Benedetti 2020 Eq. 13c, or the first root of Santus 2021 Eq. 37b, a cubic in √ρ."""
    roots = np.roots([*reversed(terms), -length])
    first = float(roots.real[(roots.imag == 0) & (roots.real > 0)].min(initial=1.0))
    return first**2 if loading == "torsion" else first


def _search(reached: Callable[[float], float], ncv: float, depth: float) -> float:
    """Step down from the bluntest root, so that the largest radius that will do is found."""
    from scipy.optimize import brentq

    radii = depth * np.geomspace(1, _SHARPEST_RATIO, 9)
    for step, radius in enumerate(radii):
        if reached(radius) <= ncv:
            if step == 0:
                return depth
            return brentq(lambda trial: reached(trial) - ncv, radius, radii[step - 1], rtol=2e-3)
    raise InputError(
        f"ncv: no root radius down to {radii[-1]:.3g} mm reaches {ncv:g}; that one gives "
        f"{reached(radii[-1]):.2f}. Allow a larger ncv, or give root_radius."
    )


def _shrinkage(specimens: int) -> float:
    """The posterior sd of a mean over one specimen's: Student's t, as the scatter is unknown."""
    return math.sqrt((specimens - 1) / (specimens - 3) / specimens)


def _specimens(pair_cv: float, precision: float) -> int:
    specimens = max(_FEWEST, math.ceil((pair_cv / precision) ** 2))
    while pair_cv * _shrinkage(specimens) > precision:
        specimens += max(1, specimens // 10**9)  # a step that floating point can still see
    return specimens


def _options(
    bar: Geometry, method: str, loading: str, poisson: float, length: float
) -> tuple[Alternative, ...]:
    options = []
    for diameter in DIAMETERS:
        for radius in ROOT_RADII:
            other = replace(bar, diameter=diameter, root_radius=radius)
            fit = published_curve(other, method, loading, poisson)
            if fit is not None and fit.holds(length):
                ncv = expected_ncv(other, method, loading, poisson, length)
                options.append(Alternative(diameter, radius, ncv))
    return tuple(options)


def _check(length: float, scatter: float, precision: float, ncv: float) -> None:
    if not 0 < length < math.inf:
        raise InputError("length: give the expected length above zero, in mm.")
    for key, value in (("scatter", scatter), ("precision", precision)):
        if not 0 < value < 1:
            raise InputError(f"{key}: give a fraction between 0 and 1, such as 0.05 for 5 %.")
    if not 0 < ncv < math.inf:
        raise InputError("ncv: give a normalised CV above zero; the papers advise 4 to 7.")
