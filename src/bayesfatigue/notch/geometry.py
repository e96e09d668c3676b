"""The shapes that a notch can be described by, and which of them can exist."""

import math
from dataclasses import dataclass

from bayesfatigue.errors import InputError, require_choice

LOADINGS = ("axial", "bending", "torsion")
METHODS = ("point", "line", "area", "sed")
SHAPES = ("round_bar", "edge_notched_plate", "holed_plate")


@dataclass(frozen=True)
class Notch:
    """A notched bar or plate, in mm and degrees.

    `size` is the outer diameter or width and `angle` the full opening. For a holed plate
    `depth` is half the slot's length, which for a round hole is its radius, and `angle` is 0.
    """

    shape: str
    size: float
    depth: float
    root_radius: float
    angle: float

    def __post_init__(self) -> None:
        require_choice("shape", self.shape, SHAPES)
        for key in ("size", "depth", "root_radius"):
            if not 0 < getattr(self, key) < math.inf:
                raise InputError(f"{key}: give a length above zero, in mm.")

    @property
    def ligament(self) -> float:
        """From the root to the axis, the centre line or the holed plate's edge."""
        return self.size / 2 - self.depth

    def net_over_gross(self, loading: str) -> float:
        """Net nominal stress per unit gross nominal stress."""
        power = 1 if self.shape != "round_bar" else 2 if loading == "axial" else 3
        return (self.size / 2 / self.ligament) ** power
