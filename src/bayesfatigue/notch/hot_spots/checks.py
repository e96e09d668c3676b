"""Where a field's mesh or its stress is not what the critical-distance methods need."""

from typing import Any

import numpy as np

from bayesfatigue.data.fields.record import StressField, as_matrices, largest_principal, principal
from bayesfatigue.notch.hot_spots.surface import unit
from bayesfatigue.notch.hot_spots.survey import HotSpot, Survey, survey
from bayesfatigue.notch.profile import REACH

_LISTED = 8  # hot spots, beside any other that may be critical
_MATTERS = 0.1  # the share of the lengths at which a hot spot must be critical to be checked
_COARSE_FALL = 0.1  # of the peak, from one node to the next
_SINGULAR_FALL = 0.35  # of the peak, across the first cell
_SHARP_CORNER = np.sin(np.radians(40))  # of the angle by which the surface folds in on itself
_MULTIAXIAL = 0.5  # of the largest principal stress; a grooved bar's hoop stress is about 0.3
_LOADED = 0.4  # traction over the largest principal stress
_HIGHER = 1.05


def hot_spot_rows(
    field: StressField, nominal_stress: float, method: str, length: float, possible: np.ndarray
) -> list[dict[str, Any]]:
    """Each hot spot, numbered by falling Kt: its place in mm, and its Kf at `length`.

    Its probability is the share of the `possible` lengths at which it is the critical one.
    """
    found = survey(field)
    shares, effective = found.critical_shares(method, possible), found.effective(method, length)
    return [
        {
            "number": number + 1,
            "position": _position(field, found, spot).tolist(),
            "direction": (spot.direction @ field.axes).tolist(),
            "kt": float(spot.stress[0] / nominal_stress),
            "kf": float(effective[number] / nominal_stress),
            "probability": float(shares[number]),
        }
        for number, spot in enumerate(found.spots)
        if number < _LISTED or shares[number]
    ]


def place(position: Any) -> str:
    return f"({', '.join(f'{value:z.5g}' for value in np.round(position, 4))}) mm"


def field_warnings(
    field: StressField, method: str, loading: str, length: float, possible: np.ndarray
) -> list[str]:
    """Of the whole field, and of each hot spot that may be critical at the `possible` lengths."""
    found = survey(field)
    shares, warnings = found.critical_shares(method, possible), _of_the_inside(field, found)
    if loading != "torsion":
        warnings += _of_the_compression(field, method, length)
    if found.unfollowed >= found.effective(method, length).max():
        warnings.append(
            "Only the highest peaks were followed, and Kf is the surface stress of the next one, "
            "which may be too high. Narrow the search with `exclude`."
        )
    for number in np.flatnonzero(shares >= min(_MATTERS, shares.max()))[:4]:
        spot = found.spots[number]
        name = f"Hot spot {number + 1}, at {place(_position(field, found, spot))},"
        faults = _of_the_mesh(found, spot, method, length) + _of_the_stress(field, spot, loading)
        warnings += [f"{name} {fault}" for fault in faults]
    return warnings


def _position(field: StressField, found: Survey, spot: HotSpot) -> np.ndarray:
    return field.in_file(found.surface.points[spot.node])


def _of_the_compression(field: StressField, method: str, length: float) -> list[str]:
    """A blunt notch may be the critical one under the reversed load, even if its peak is lower."""
    found = survey(field)
    surface, tension = found.surface, found.effective(method, length).max()
    peaks = -principal(field.stress[surface.nodes[~surface.excluded]], 2)
    if peaks.max() <= _HIGHER * tension:
        return []
    mirrored = survey(field.reversed)
    effective = mirrored.effective(method, length)
    if effective.max() <= _HIGHER * tension:
        return []
    where = place(_position(field, mirrored, mirrored.spots[int(effective.argmax())]))
    return [
        f"The compression at {where} has {effective.max() / tension:.2f} times the effective "
        "stress of the highest tension, and only tension is checked. If the load reverses, solve "
        "the reversed load and predict that too."
    ]


def _of_the_inside(field: StressField, found: Survey) -> list[str]:
    peak, warnings = found.spots[0].stress[0], []
    beneath = np.where(field.excluded, 0, largest_principal(field.stress))
    if beneath.max() > _HIGHER * peak:
        where = place(field.in_file(field.points[beneath.argmax()]))
        warnings.append(
            f"The stress beneath the surface, at {where}, is {beneath.max() / peak:.2f} times the "
            "highest on it, and only cracks from the surface are checked. Assess that place "
            "separately."
        )
    return warnings


def _of_the_mesh(found: Survey, spot: HotSpot, method: str, length: float) -> list[str]:
    surface, faults = found.surface, []
    point, reach = surface.points[spot.node], REACH[method] * length
    depth, order = found.probe.first_cell(point, spot.direction, surface.spacing[spot.node])
    fall = 1 - np.interp(depth, spot.distance, spot.stress) / spot.stress[0]
    start, end = surface.edges
    folds = unit(surface.points[end[start == spot.node]] - point) @ spot.normals.T
    if fall > _SINGULAR_FALL or folds.max() > _SHARP_CORNER:
        sign = (
            f"the stress falls by {100 * fall:.0f} % across the first element"
            if fall > _SINGULAR_FALL
            else "it lies in a sharp inner corner"
        )
        faults.append(
            f"looks singular: {sign}, so its peak depends on the mesh. Model the real root radius "
            "and refine there, or leave the place out with `exclude` if it is a support or a load."
        )
    if depth / order > length / 2 and fall / order > _COARSE_FALL:
        wanted = order * max(length / 2, depth / fall * _COARSE_FALL)
        faults.append(
            f"has elements too coarse for a length of {length:.3g} mm: the first is {depth:.3g} mm "
            f"deep, and the stress falls by {100 * fall:.0f} % across it. Kf may be wrong either "
            f"way. Refine the mesh there to under {wanted:.2g} mm."
        )
    if reach > spot.distance[-1]:
        faults.append(
            f"has a path that leaves the material after {spot.distance[-1]:.3g} mm, and the "
            f"{method} method reads {reach:.3g} mm. Kf is held at its last value. If the wall is "
            "really that thin, the method does not apply; if the model ends there, export more."
        )
    return faults


def _of_the_stress(field: StressField, spot: HotSpot, loading: str) -> list[str]:
    tensor = as_matrices(field.stress[survey(field).surface.nodes[spot.node]])
    smallest, middle, largest = np.linalg.eigvalsh(tensor)
    ratio = float(max(smallest, middle, key=abs) / largest)
    faults, tested = [], -1.0 if loading == "torsion" else 0.0
    if abs(ratio - tested) > _MULTIAXIAL:
        state = "the pure shear of torsion" if tested else "uniaxial"
        faults.append(
            f"has a stress state far from {state}: another principal stress is {ratio:.2f} times "
            "the largest, which alone is used. This may be unsafe. Calibrate on tests under the "
            "same kind of stress, or use a multiaxial criterion."
        )
    normals = spot.normals[spot.normals.any(1)]
    if len(normals) and np.linalg.norm(normals @ tensor, axis=1).min() > _LOADED * largest:
        faults.append(
            "is not on a free surface. Leave it out with `exclude` if it is a load, a support or a "
            "cut. Otherwise check that the components are in the order xx, yy, zz, xy, yz, zx."
        )
    return faults
