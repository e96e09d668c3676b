"""The order of six components without names, on which programs disagree.

A solved stress is in equilibrium: its divergence is small beside its gradient. With its components
in a wrong order it is not.
"""

from typing import Any

import numpy as np

from bayesfatigue.data.fields.record import COMPONENTS, Array, as_matrices

ORDERS = (
    COMPONENTS,  # VTK, CalculiX and Ansys
    ("xx", "yy", "zz", "xy", "zx", "yz"),  # Abaqus and Code_Aster
    ("xx", "yy", "zz", "yz", "zx", "xy"),  # Voigt
    ("xx", "xy", "zx", "yy", "yz", "zz"),  # the upper triangle, row by row
)
_CELLS = 4000  # that are sampled
_CLEARLY_LESS = 0.6  # of the usual order's imbalance
_NOISE = 0.1  # by less than this, a coarse mesh alone may favour a wrong order


def in_order(stress: Array, order: tuple[str, ...]) -> Array:
    """Columns that stand in `order`, put into that of `COMPONENTS`."""
    return stress[..., [order.index(name) for name in COMPONENTS]]


def likeliest_order(part: Any, stress: Array) -> tuple[str, ...]:
    """Of a solid's stress at the nodes: the usual one, unless another is clearly better."""
    usual, *_ = found = imbalances(part, stress)
    clear = min(found) < min(_CLEARLY_LESS * usual, usual - _NOISE)
    return ORDERS[int(np.argmin(found))] if clear else COMPONENTS


def imbalances(part: Any, stress: Array) -> list[float]:
    """For each of `ORDERS`, the median of divergence over gradient where the stress changes."""
    counts = np.diff(part.cell_offsets)
    usual = np.bincount(counts).argmax()
    starts = part.cell_offsets[:-1][counts == usual]
    nodes = part.cell_connectivity[starts[:: len(starts) // _CELLS + 1, None] + np.arange(usual)]
    points, values = (
        one - one.mean(1, keepdims=True)
        for one in (np.asarray(part.points[nodes], float), stress[nodes])
    )
    change = np.linalg.norm(values, axis=(1, 2))
    kept = change >= np.median(change)
    gradients = np.linalg.pinv(points[kept]) @ values[kept]  # (cell, axis, component)
    size = np.maximum(np.linalg.norm(gradients, axis=(1, 2)), 1e-300)
    divergences = (
        np.einsum("cjij->ci", as_matrices(in_order(gradients, order))) for order in ORDERS
    )
    return [float(np.median(np.linalg.norm(one, axis=1) / size)) for one in divergences]
