"""By how much von Mises's criterion would be stricter than the largest principal stress.

The plain strength is a normal stress, or in a torsion study a shear stress. Von Mises's stress is
put on that footing, so that both criteria agree in the tests' own state of stress.
"""

from collections.abc import Iterator

import numpy as np

from bayesfatigue.data.fields.record import Array, StressField, principal, von_mises
from bayesfatigue.notch.hot_spots.survey import HotSpot, survey, survey_by_von_mises
from bayesfatigue.notch.path import mean_up_to
from bayesfatigue.notch.profile import REACH


def excess_by_von_mises(
    field: StressField, method: str, loading: str, lengths: Array, critical: list[HotSpot]
) -> tuple[float, Array]:
    """The largest ratio of the two criteria at any of these lengths, and the point that has it."""
    ratio, point = max(_ratios(field, method, lengths, critical), key=lambda found: found[0])
    return float(ratio / np.sqrt(3) if loading == "torsion" else ratio), point


def _ratios(
    field: StressField, method: str, lengths: Array, critical: list[HotSpot]
) -> Iterator[tuple[float, Array]]:
    found, at_nodes = survey(field), von_mises(field.stress)
    governing, probe = np.interp(lengths, *found.envelope(method)), found.probe.by(von_mises)
    # Where the part is judged: at the surface, and along the same path.
    for spot in critical:
        point, start = found.surface.points[spot.node], at_nodes[found.surface.nodes[spot.node]]
        yield start / spot.stress[0], point
        along = np.append(start, probe(point + spot.distance[1:, None] * spot.direction))
        yield (_effective(spot, along, method, lengths) / governing).max(), point
    # Wherever else it would be judged.
    on_surface = at_nodes[found.surface.nodes[~found.surface.excluded]].max()
    if on_surface > governing.min():
        other = survey_by_von_mises(field)
        for spot in other.spots:
            ratios = spot.effective(method, lengths) / governing
            yield ratios.max(), other.surface.points[spot.node]
    inside = np.argmax(np.where(field.excluded, 0, at_nodes))
    if at_nodes[inside] > on_surface:
        peak = max(found.spots[0].stress[0], float(principal(field.stress[inside])))
        yield at_nodes[inside] / peak, field.points[inside]


def _effective(spot: HotSpot, stress: Array, method: str, lengths: Array) -> Array:
    """Of another stress along a hot spot's path, which need not fall."""
    reach = np.minimum(REACH[method] * lengths, spot.distance[-1])
    return (mean_up_to if method == "line" else np.interp)(reach, spot.distance, stress)
