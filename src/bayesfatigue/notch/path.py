"""Kf curves from the stress along the user's own finite-element path."""

import math

import numpy as np

from bayesfatigue.data.paths import StressPath
from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.findings import Finding, warning
from bayesfatigue.notch.geometry import METHODS
from bayesfatigue.notch.profile import REACH, Array, Profile, falling_part, tabulate

PATH_NOISE = 0.03  # nodal stresses scatter; a rise by less than this share does not end a curve
COARSE_ERROR = 0.01  # the doubt in Kf, from the spacing of the points, that earns a warning


def path_profile(path: StressPath, nominal_stress: float, method: str) -> Profile:
    """The point or line method (Susmel et al., Eqs. 1-2), with straight lines between points."""
    _require_method(method)
    if not 0 < nominal_stress < math.inf:
        raise InputError(
            f"nominal_stress: {nominal_stress:g} cannot be used. Give the nominal stress in MPa "
            f"that {path.source} was solved for, above zero."
        )
    _require_falling(path)
    reach = REACH[method]
    if method == "point":
        distance, stress = falling_part(path.distance, path.stress, PATH_NOISE)
    else:
        distance, stress = path.distance, path.stress

    def factor(lengths: Array) -> Array:
        effective = np.interp if method == "point" else mean_up_to
        return effective(reach * lengths, distance, stress) / nominal_stress

    graded = np.linspace(0, 1, 300) ** 2 * distance[-1]
    nearest = distance[np.interp(graded, distance, np.arange(distance.size)).round().astype(int)]
    between = graded[np.abs(graded - nearest) > 1e-6 * distance[-1]]
    return tabulate(factor, np.union1d(distance, between) / reach, PATH_NOISE)


def coarseness(path: StressPath, method: str, length: float) -> Finding | None:
    """A warning if the path has too few points near the root for this length.

    The measure is how far straight lines between the points lie above the inverse square root
    through the same points, the shape of the stress ahead of a sharp notch.
    """
    _require_method(method)
    reach = REACH[method] * length
    steps = int(np.clip(np.searchsorted(path.distance, reach), 1, path.distance.size - 1))
    distance, stress = path.distance[: steps + 1], path.stress[: steps + 1]
    if stress.min() <= 0:
        return None
    near, far, widths = stress[:-1], stress[1:], np.diff(distance)
    straight = (near + far) / 2
    if method == "line":
        doubt = float(straight @ widths / (2 / (1 / near + 1 / far) @ widths)) - 1
    else:
        # The step before counts too: a steep one leaves the curvature after it unknown.
        doubt = float((straight * np.sqrt((near**-2 + far**-2) / 2))[-2:].max()) - 1
    if doubt <= COARSE_ERROR:
        return None
    return warning(
        "path_coarse",
        f"{path.source} is too coarse at the root for the {method} method at a length of "
        f"{length:.3g} mm: its first step is {widths[0]:.3g} mm, over which the stress falls by "
        f"{100 * (1 - far[0] / near[0]):.0f} %, so Kf may be off by about {100 * doubt:.0f} %. "
        "Refine the mesh at the root and export more points there.",
    )


def mean_up_to(reach: Array, distance: Array, stress: Array) -> Array:
    areas = np.append(0, np.cumsum(np.diff(distance) * (stress[1:] + stress[:-1]) / 2))
    last = np.searchsorted(distance, reach, side="right") - 1
    at_reach = np.interp(reach, distance, stress)
    area = areas[last] + (reach - distance[last]) * (stress[last] + at_reach) / 2
    return np.divide(area, reach, out=at_reach, where=reach > 0)


def _require_method(method: str) -> None:
    require_choice("method", method, METHODS)
    if method not in REACH:
        raise InputError(
            f"method: '{method}' needs the stress over an area, which a path does not hold. "
            "Choose point or line, or describe the notch by its shape."
        )


def _require_falling(path: StressPath) -> None:
    root, peak = path.stress[0], int(np.argmax(path.stress))
    if root <= 0:
        fault = f"it is {root:g} MPa there"
    elif path.stress[peak] > root * (1 + PATH_NOISE):
        fault = (
            f"it is {root:g} MPa there and {path.stress[peak]:g} MPa at {path.distance[peak]:g} mm"
        )
    elif falling_part(path.distance, path.stress, PATH_NOISE)[1][-1] > root * (1 - PATH_NOISE):
        fault = f"it stays within {100 * PATH_NOISE:g} % of {root:g} MPa until it ends or rises"
    else:
        return
    raise InputError(
        f"{path.source}: the stress does not fall from the root: {fault}. Export the largest "
        "principal stress under a tensile load, along a path that starts at the hot spot and "
        "runs into the material."
    )
