"""Each shape and loading as a two-dimensional problem: its strains, supports and load.

r runs across the section against the mesh's x, z along the load, and θ round the bar or
through the plate. Strains and stresses are ordered rr, zz, θθ, rz, rθ, zθ.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

COMPONENTS = ("rr", "zz", "θθ", "rz", "rθ", "zθ")
OPERATORS = ("/r", ",r", ",z")  # a displacement over the radius, and its two derivatives


@dataclass(frozen=True)
class Problem:
    """Displacements are named by a letter; "u,r" is ∂u/∂r and "u/r" is u over the radius."""

    displacements: str
    strains: dict[str, dict[str, int]]
    supports: dict[str, str]  # the displacements held at zero on each part of the boundary
    loaded: str  # the displacement along which the far end is pulled
    revolved: bool = True
    load_rises_with_radius: bool = False

    def strain_table(self) -> NDArray[np.float64]:
        """Coefficients by strain component, displacement and operator."""
        table = np.zeros((len(COMPONENTS), len(self.displacements), len(OPERATORS)))
        for component, terms in self.strains.items():
            for term, sign in terms.items():
                field, operator = self.displacements.index(term[0]), OPERATORS.index(term[1:])
                table[COMPONENTS.index(component), field, operator] = sign
        return table

    def elasticity(self, poisson: float) -> NDArray[np.float64]:
        """Hooke's law for a unit Young's modulus; plane stress in a plate."""
        shear = 1 / (2 * (1 + poisson))
        normals = 3 if self.revolved else 2
        law = np.diag([0, 0, 0, shear, shear, shear])
        compliance = (1 + poisson) * np.eye(normals) - poisson
        law[:normals, :normals] = np.linalg.inv(compliance)
        return law


_IN_PLANE = {"rr": {"u,r": 1}, "zz": {"w,z": 1}, "rz": {"u,z": 1, "w,r": 1}}

# The boundary's "front" is where the ligament ends, and its "back" lies behind the notch's mouth.
PROBLEMS = {
    ("edge_notched_plate", "axial"): Problem(
        "uw", _IN_PLANE, {"ligament": "w", "front": "u"}, loaded="w", revolved=False
    ),
    ("holed_plate", "axial"): Problem(
        "uw", _IN_PLANE, {"ligament": "w", "back": "u"}, loaded="w", revolved=False
    ),
    ("round_bar", "axial"): Problem(
        "uw", _IN_PLANE | {"θθ": {"u/r": 1}}, {"ligament": "w", "front": "u"}, loaded="w"
    ),
    # The first Fourier harmonic: u cos θ radially, w cos θ axially and (s - u) sin θ round the
    # bar. Solving for s makes the condition on the axis a plain support. One node stops the bar
    # drifting sideways; at the root, the rounding errors that it carries would show in Kt.
    ("round_bar", "bending"): Problem(
        "uws",
        _IN_PLANE
        | {
            "θθ": {"s/r": 1},
            "rθ": {"s,r": 1, "u,r": -1, "s/r": -1},
            "zθ": {"s,z": 1, "u,z": -1, "w/r": -1},
        },
        {"ligament": "w", "front": "ws", "centre": "u"},
        loaded="w",
        load_rises_with_radius=True,
    ),
    ("round_bar", "torsion"): Problem(
        "v",
        {"rθ": {"v,r": 1, "v/r": -1}, "zθ": {"v,z": 1}},
        {"ligament": "v", "front": "v"},
        loaded="v",
        load_rises_with_radius=True,
    ),
}
