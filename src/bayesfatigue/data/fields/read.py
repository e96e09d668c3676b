"""Read a whole finite-element result."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bayesfatigue.data.fields import arrays, cells, formats, order, regions, units
from bayesfatigue.data.fields.record import (
    COMPONENTS,
    STRESS,
    StressField,
    as_components,
    as_matrices,
    largest_principal,
)
from bayesfatigue.errors import InputError
from bayesfatigue.findings import of_texts

_FROM_CELLS = (
    "The stresses are the cells' and were extrapolated to the surface, which tends to miss some of "
    "the peak. Export stresses at the nodes if you can."
)
_TRANSVERSE_SHEAR = 0.01  # of the largest component; a plane model has none


def read_field(
    file: str | os.PathLike[str],
    nominal_stress: float | None,
    *,
    array: str | None = None,
    step: int | None = None,
    length_unit: str | None = None,
    stress_unit: str | None = None,
    exclude: Sequence[str] = (),
) -> StressField:
    """A VTU, VTK, CalculiX .frd or Ansys .rst file that was solved for `nominal_stress` MPa."""
    path = Path(file)
    if nominal_stress is None or not 0 < nominal_stress < np.inf:
        raise InputError(
            f"nominal_stress: give the nominal stress in MPa that {path.name} was solved for, "
            "above zero."
        )
    try:
        opened = formats.open_result(path, step)
        chosen, dimension, warnings = cells.chosen_cells(opened.grid)
        tensor = arrays.find_stress(opened.grid, array)
        part = cells.bare_part(opened.grid, chosen, tensor.values(dimension), tensor.at_nodes)
        points = np.asarray(part.points, float)
        stress = np.asarray(part[STRESS]) if tensor.at_nodes else cells.recovered(part)
        if tensor.order_assumed and dimension == 3 and path.suffix.lower() in (".vtu", ".vtk"):
            stress, tensor = _in_equilibrium(part, stress, tensor, warnings)
        unit = units.settle(
            length_unit or opened.units[0],
            stress_unit or units.unit_in(tensor.name) or opened.units[1],
            float(np.ptp(points, axis=0).max()), _peak(stress), nominal_stress,
        )  # fmt: skip
        points, stress = points * units.LENGTHS[unit.length], stress * units.STRESSES[unit.stress]
        excluded = np.zeros(len(points), bool)
        for region in exclude:
            excluded |= regions.inside(region, points)
        axes, origin = cells.plane_of(points) if dimension == 2 else (np.eye(3), np.zeros(3))
        if dimension == 2:
            points, stress = (points - origin) @ axes.T * [1, 1, 0], _in_plane(stress, axes)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    kind = "solid" if dimension == 3 else "plane or axisymmetric"
    notes = [
        f"Read {part.n_points:,} nodes and {part.n_cells:,} {kind} elements from {path.name}.",
        *opened.notes, tensor.note(), *unit.notes,
        *(f"No hot spot is sought where {region} (mm)." for region in exclude),
    ]  # fmt: skip
    warnings += [*unit.warnings, *[_FROM_CELLS] * (not tensor.at_nodes)]
    grid = _with(part, points, stress)
    return StressField(
        grid, dimension, axes, origin, excluded, path.name, of_texts("reading", notes, warnings)
    )


def _in_equilibrium(
    part: Any, stress: np.ndarray, tensor: arrays.Tensor, warnings: list[str]
) -> tuple[np.ndarray, arrays.Tensor]:
    """The stress and its tensor in the order of components that balances it."""
    found = order.likeliest_order(part, stress)
    if found == COMPONENTS:
        return stress, tensor
    warnings.append(
        f"The components of '{tensor.name}' have no names. They were taken as {', '.join(found)}, "
        "since the stress is not in equilibrium in the usual order. Name them to settle it."
    )
    columns = dict(zip(found, tensor.columns.values(), strict=True))
    return order.in_order(stress, found), replace(tensor, columns=columns)


def _peak(stress: np.ndarray) -> float:
    peak = largest_principal(stress).max()
    if peak <= 1e-6 * max(stress.max(), -stress.min()):
        raise InputError(
            "nothing in it is under tension. Export the step in which the load opens the notch."
        )
    return float(peak)


def _in_plane(stress: np.ndarray, axes: np.ndarray) -> np.ndarray:
    stress = as_components(axes @ as_matrices(stress) @ axes.T)
    if np.abs(stress[:, 4:]).max() > _TRANSVERSE_SHEAR * np.abs(stress).max():
        raise InputError(
            "its elements are flat but carry shear out of their plane, as shells do, or its "
            "components are not in the order xx, yy, zz, xy, yz, zx. Export a model of solid "
            "elements, or name each component."
        )
    return stress


def _with(part: Any, points: np.ndarray, stress: np.ndarray) -> Any:
    part.clear_data()
    part.SetPoints(formats.library().vtk_points(points, deep=False))
    part.point_data[STRESS] = stress
    return part
