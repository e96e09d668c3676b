"""The curve of a geometry: from a published fit, from finite elements, or from a stress path."""

import contextlib
import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from bayesfatigue.errors import InputError
from bayesfatigue.notch.curve import Array, Curve
from bayesfatigue.notch.published import axial, sed, torsion
from bayesfatigue.notch.specimen import Geometry, require_supported

_NOTICEABLE = 0.01  # a share of Kf; a larger approximation is reported


@lru_cache(maxsize=256)
def kf_curve(
    geometry: Geometry, method: str, loading: str = "axial", poisson: float = 0.3
) -> Curve:
    """Kf against length, per unit of the geometry's nominal stress."""
    require_supported(method, loading, poisson)
    if geometry.root_radius_sd:
        return _with_uncertain_radius(geometry, method, loading, poisson)
    notch = geometry.notch(loading)
    if notch is None:
        return _from_path(geometry, method)
    if loading == "torsion" and notch.shape != "round_bar":
        raise InputError(
            f"loading: torsion is not supported for '{geometry.shape}'. It is supported for "
            "optimal_bar, round_bar and path."
        )
    curve = published_curve(geometry, method, loading, poisson)
    if curve is None:
        from bayesfatigue.notch import fe  # late: it brings SciPy, which the fits do without

        profile = fe.solve(notch, loading, poisson).profile(method)
        curve = falling_curve(profile.lengths, profile.factors, "finite elements")
    if geometry.nominal == "gross":
        return replace(curve, factors=curve.factors * notch.net_over_gross(loading))
    return curve


def published_curve(
    geometry: Geometry, method: str, loading: str, poisson: float = 0.3
) -> Curve | None:
    """The papers' fit per unit net stress, or None where they give none."""
    notch = geometry.notch(loading)
    if notch is None or geometry.shape != "optimal_bar":
        return None
    if loading == "torsion" and torsion.covers(notch, method):
        return torsion.curve(notch, method)
    if (loading, method) == ("axial", "line") and axial.covers(notch, poisson):
        return axial.curve(notch)
    if (loading, method) == ("axial", "sed") and sed.covers(notch, poisson):
        return sed.curve(notch, poisson)
    return None


def falling_curve(lengths: Array, factors: Array, origin: str) -> Curve:
    """The curve of a computed profile that starts at length 0, as far as it falls.

    It ends at its lowest point, or before it reaches zero at a neutral axis. A dip on the way is
    bridged from above, so that no strength is overestimated.
    """
    spent = np.append(factors <= 0.01 * np.maximum.accumulate(factors), True)
    factors = factors[: max(int(np.argmax(spent)), 1)]
    count = int(np.argmin(factors)) + 1
    lengths, factors = lengths[:count], factors[:count]
    if not 0 < factors[-1] < factors[0] * (1 - 1e-6):
        raise InputError(
            f"{origin}: the stress does not fall from a tensile peak at the root, so no length "
            "follows from it. Check that there is a notch, and that a path starts at its root."
        )
    ceiling = np.maximum.accumulate(factors[::-1])[::-1]
    # A plateau becomes a slope too slight to matter, so that the inverse exists.
    bridged = ceiling * (1 + 1e-9 * np.arange(count)[::-1] / count)
    rise = float(np.max(ceiling / factors)) - 1
    note = (
        f"{origin}: the stress does not fall steadily from the root. Kf was raised by up to "
        f"{100 * rise:.1f} % to bridge the dips; check the mesh and where the path starts."
    )
    notes = (note,) if rise > _NOTICEABLE else ()
    return Curve(lengths, bridged, 0.5, (0.0, float(lengths[-1])), origin, notes)


def _from_path(geometry: Geometry, method: str) -> Curve:
    from bayesfatigue.notch.path import path_profile

    assert geometry.path is not None and geometry.nominal_stress is not None
    if method not in ("point", "line"):
        raise InputError(
            f"method: '{method}' needs the stress over an area, which a path does not hold. "
            "Supported for a path: point, line."
        )
    profile = path_profile(geometry.path, geometry.nominal_stress, method)
    curve = falling_curve(profile.lengths, profile.factors, f"stress path {geometry.path.source}")
    return replace(curve, notes=(*geometry.path.warnings, *curve.notes))


def _with_uncertain_radius(geometry: Geometry, method: str, loading: str, poisson: float) -> Curve:
    """The nominal curve, told how it moves by the curves two standard deviations to each side."""
    assert geometry.root_radius is not None and geometry.root_radius_sd is not None
    exact = replace(geometry, root_radius_sd=None)
    curve = kf_curve(exact, method, loading, poisson)
    # A smaller step would measure the noise of the mesh.
    step = max(2 * geometry.root_radius_sd / geometry.root_radius, 0.05)
    neighbours = {}
    for shift in (-step, step):
        with contextlib.suppress(InputError):  # one side may be a shape that cannot exist
            other = replace(exact, root_radius=geometry.root_radius * math.exp(shift))
            neighbours[shift] = kf_curve(other, method, loading, poisson)
    # Across the edge of a fit's range the change of source would pass for an effect of the radius.
    alike = {shift: other for shift, other in neighbours.items() if other.origin == curve.origin}
    probes = curve.probes()
    factors = {shift: other.kf(probes) for shift, other in (alike or neighbours).items()}
    if not factors:
        raise InputError("root_radius_sd: no neighbouring radius fits this shape. Remove it.")
    curve = curve.following(factors)
    error = max(np.abs(curve.kf(probes, shift) / kf - 1).max() for shift, kf in factors.items())
    note = (
        f"root_radius_sd: the effect of the radius on Kf is approximated, within {100 * error:.1f} "
        "% at two standard deviations."
    )
    return replace(curve, notes=(*curve.notes, note)) if error > _NOTICEABLE else curve
