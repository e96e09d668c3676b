"""A whole finite-element result, in the package's units."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.findings import Finding, WithFindings

Array = NDArray[np.float64]
STRESS = "stress"  # the name of the grid's only array
COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx")
_AS_MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]


@dataclass(frozen=True, eq=False)
class StressField(WithFindings):
    """Cells in mm, with the stress at each node in MPa, in the order of `COMPONENTS`.

    A plane model lies in z = 0, whatever plane it had in the file: `in_file` leads back.
    """

    grid: Any  # a pyvista.UnstructuredGrid
    dimension: int
    axes: Array  # rows: the grid's axes in the file's coordinates
    origin: Array
    excluded: NDArray[np.bool_]  # nodes that may not be hot spots
    source: str  # the file's name, for messages
    findings: tuple[Finding, ...] = ()  # how the file was understood, and what was assumed

    @property
    def points(self) -> Array:
        return np.asarray(self.grid.points)

    @property
    def stress(self) -> Array:
        return np.asarray(self.grid.point_data[STRESS])

    @cached_property
    def reversed(self) -> "StressField":
        """Under the opposite load."""
        grid = self.grid.copy(deep=False)
        grid.clear_data()
        grid.point_data[STRESS] = -self.stress
        return replace(self, grid=grid)

    def in_file(self, points: Array) -> Array:
        """Points of the grid in the file's coordinates, in mm."""
        return points @ self.axes + self.origin


def as_matrices(stress: Array) -> Array:
    return stress[..., _AS_MATRIX]


def as_components(matrices: Array) -> Array:
    return matrices[..., [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]


def rotated(stress: Array, axes: Array) -> Array:
    return as_components(axes @ as_matrices(stress) @ axes.T)


def von_mises(stress: Array) -> Array:
    xx, yy, zz, xy, yz, zx = np.moveaxis(stress, -1, 0)
    normal = ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2
    return np.sqrt(normal + 3 * (xy * xy + yz * yz + zx * zx))


def principal(stress: Array, which: int = 0) -> Array:
    """The largest (0), middle (1) or smallest (2) principal stress.

    This is the trigonometric solution of the cubic, which is many times quicker than LAPACK.
    """
    xx, yy, zz, xy, yz, zx = np.moveaxis(stress, -1, 0)
    mean = (xx + yy + zz) / 3
    xx, yy, zz = xx - mean, yy - mean, zz - mean
    radius = np.sqrt((xx * xx + yy * yy + zz * zz + 2 * (xy * xy + yz * yz + zx * zx)) / 6)
    determinant = xx * yy * zz + 2 * xy * yz * zx - xx * yz * yz - yy * zx * zx - zz * xy * xy
    cosine = determinant / np.maximum(2 * radius * radius * radius, 1e-300)
    angle = (np.arccos(np.clip(cosine, -1, 1)) - 2 * np.pi * which) / 3
    return mean + 2 * radius * np.cos(angle)


def largest_principal(stress: Array) -> Array:
    """Of a whole model's nodes, in blocks that stay in the processor's cache."""
    blocks = np.array_split(stress, len(stress) // 8192 + 1)
    return np.concatenate([principal(block) for block in blocks])
