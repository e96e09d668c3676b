"""The shapes that a notch can be described by, and which of them can exist."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.errors import InputError, require_choice

LOADINGS = ("axial", "bending", "torsion")
METHODS = ("point", "line", "area", "sed")
SHAPES = ("round_bar", "edge_notched_plate", "holed_plate")

# The range that benchmarks/elements.py verifies. Lengths are shares of the diameter or width.
WIDEST_ANGLE = 170.0
SMALLEST_FEATURE = 1e-6
LARGEST_RADIUS = 100.0
THINNEST_LIGAMENT = 0.01  # on a thinner neck, rounding errors spoil a bar in bending


@dataclass(frozen=True)
class Notch:
    """A notched bar or plate, in mm and degrees.

    `size` is the outer diameter or width and `angle` the full opening. For a holed plate
    `depth` is half the slot's length, which for a round hole is its radius, and `angle` is 0.
    A groove too shallow for its flanks to begin is the root's arc alone.
    """

    shape: str
    size: float
    depth: float
    root_radius: float
    angle: float

    def __post_init__(self) -> None:
        require_choice("shape", self.shape, SHAPES)
        self._check_lengths()
        self._check_angle()
        self._check_fit()

    @property
    def size_key(self) -> str:
        """What the user calls `size`."""
        return "diameter" if self.shape == "round_bar" else "width"

    @property
    def ligament(self) -> float:
        """From the root to the axis, the centre line or the holed plate's edge."""
        return self.size / 2 - self.depth

    def net_over_gross(self, loading: str) -> float:
        """Net nominal stress per unit gross nominal stress."""
        power = 1 if self.shape != "round_bar" else 2 if loading == "axial" else 3
        return (self.size / 2 / self.ligament) ** power

    @property
    def arc_length(self) -> float:
        """Along the root's arc, from the root to the flank or to the surface if that is sooner."""
        to_surface = 2 * math.asin(math.sqrt(min(self.depth / self.root_radius, 1) / 2))
        return self.root_radius * min(math.radians(90 - self.angle / 2), to_surface)

    @property
    def wall_length(self) -> float:
        """Along the arc and one flank, from the root to the notch's mouth."""
        arc_depth = 2 * self.root_radius * math.sin(self.arc_length / self.root_radius / 2) ** 2
        flank = (self.depth - arc_depth) / math.cos(math.radians(self.angle / 2))
        return self.arc_length + max(flank, 0)

    def wall(self, along: NDArray[np.float64]) -> NDArray[np.complex128]:
        """Points x + iy of the notch's wall, at distances along it from the root.

        The root is the origin, x runs into the ligament and y along the load.
        """
        on_arc = np.minimum(along, self.arc_length)
        turn = on_arc / self.root_radius
        return self.root_radius * np.expm1(1j * turn) + (along - on_arc) * 1j * np.exp(1j * turn)

    def outline(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The closed outline of the section near the notch: x along the load, y across it.

        The origin is the section's centre. A hole is joined to the outer edge by a cut of no
        width and runs the other way round, so that filling the outline leaves it empty.
        """
        wall = self.wall(np.append(np.linspace(0, self.arc_length, 33), self.wall_length))
        reach, half = wall[-1].imag + 0.6 * self.size, self.size / 2
        if self.shape == "holed_plate":
            quarter = wall.imag + 1j * (self.depth + wall.real)
            side = np.concatenate([quarter, quarter[::-1].conj()])
            corners = np.array([-reach, -reach, reach, reach]) + 1j * half * np.array(
                [1, -1, -1, 1]
            )
            points = np.concatenate([[1j * half], corners, [1j * half], side, -side])
        else:
            quarter = np.append(wall.imag + 1j * (self.ligament - wall.real), reach + 1j * half)
            side = np.concatenate([quarter, quarter[::-1].conj()])
            points = np.concatenate([side, -side])
        points = np.append(points, points[0])
        return points.real, points.imag

    def _check_lengths(self) -> None:
        lengths = {self.size_key: self.size, "root_radius": self.root_radius, "depth": self.depth}
        for key, length in lengths.items():
            if not 0 < length < math.inf:
                raise InputError(f"{key}: {length:g} is no length. Give one above zero, in mm.")
            if length < SMALLEST_FEATURE * self.size * (1 - 1e-9):
                raise InputError(
                    f"{key}: {length:g} mm is too small beside the {self.size_key} of "
                    f"{self.size:g} mm. Give at least {SMALLEST_FEATURE * self.size:g} mm, the "
                    "least that the finite elements are verified for."
                )

    def _check_angle(self) -> None:
        if self.shape == "holed_plate" and self.angle != 0:
            raise InputError(
                f"angle: flanks at {self.angle:g}° do not fit a holed_plate, whose slot has "
                "parallel sides. Leave angle out."
            )
        if not 0 <= self.angle <= WIDEST_ANGLE:
            fault = (
                f"flanks that open by {self.angle:g}° do not fit: they never reach the surface"
                if self.angle >= 180
                else f"{self.angle:g}° is out of range"
            )
            raise InputError(
                f"angle: {fault}. Give the full opening, from 0 (a U-notch) to {WIDEST_ANGLE:g}."
            )

    def _check_fit(self) -> None:
        holed = self.shape == "holed_plate"
        if holed and self.depth < self.root_radius:
            raise InputError(
                f"depth: half the slot's length, {self.depth:g} mm, is less than its root_radius "
                f"of {self.root_radius:g} mm. Give at least that, or leave depth out for a round "
                "hole."
            )
        deepest = self.size * (0.5 - THINNEST_LIGAMENT)
        if self.depth > deepest:
            key = "root_radius" if holed and self.depth == self.root_radius else "depth"
            left = "nothing" if self.ligament <= 0 else "too little"
            raise InputError(
                f"{key}: {self.depth:g} mm to each side leaves {left} of the {self.size_key} of "
                f"{self.size:g} mm. Give at most {deepest:g} mm, or a larger {self.size_key}: it "
                "is the outer size."
            )
        if self.root_radius > LARGEST_RADIUS * self.size:
            raise InputError(
                f"root_radius: {self.root_radius:g} mm is too large beside the {self.size_key} of "
                f"{self.size:g} mm. Give at most {LARGEST_RADIUS * self.size:g}, in mm."
            )
