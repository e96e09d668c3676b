"""The cells that make up the part, and the stress at their nodes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.fields.formats import EXPORT, SHELLS, ResultFile, left_out, library
from bayesfatigue.data.fields.record import STRESS, Array
from bayesfatigue.errors import InputError
from bayesfatigue.findings import Finding, warning

# VTK's numbers for the cell types: linear, quadratic, and Lagrange cells of any order.
_LINEAR = (5, 8, 9, 10, 11, 12, 13, 14)
_LAGRANGE_CORNERS = {69: 3, 70: 4, 71: 4, 72: 8, 73: 6}
_PLANE = (5, 8, 9, 22, 23, 28, 34, 69, 70)
_SOLID = (10, 11, 12, 13, 14, 24, 25, 26, 27, 29, 32, 33, 71, 72, 73)
_POINTS_AND_LINES = (0, 1, 2, 3, 4, 21, 68)
_FLAT = 1e-4  # of the model's size: more than the rounding of coordinates to six digits
_LARGEST = 1e18  # of any coordinate or stress: its square must fit into VTK's single precision

# The numbers of nodes that a cell of each type may have.
_SIDES = np.arange(2, 12)
_NODES: dict[int, Any] = {
    5: 3, 8: 4, 9: 4, 10: 4, 11: 8, 12: 8, 13: 6, 14: 5, 22: 6, 23: 8, 24: 10, 25: 20, 26: 15,
    27: 13, 28: 9, 29: 27, 32: 18, 33: 24, 34: 7,
    69: [7, *_SIDES * (_SIDES + 1) // 2],
    70: _SIDES**2,
    71: [15, *_SIDES * (_SIDES + 1) * (_SIDES + 2) // 6],
    72: _SIDES**3,
    73: [21, *_SIDES**2 * (_SIDES + 1) // 2],
}  # fmt: skip


def require_sound(grid: Any) -> None:
    """VTK trusts each cell's nodes and their count, and would read beyond its arrays."""
    nodes, counts, types = grid.cell_connectivity, np.diff(grid.cell_offsets), grid.celltypes
    if not grid.n_cells or nodes.min() < 0 or nodes.max() >= grid.n_points:
        raise ValueError("cells without nodes")
    if counts.min() < 0 or counts.sum() != len(nodes) or len(types) != len(counts):
        raise ValueError("the lists of the cells disagree")
    for kind in np.unique(types):
        name = library().CellType(kind).name  # which raises if there is no such type
        if kind in _NODES and not np.isin(counts[types == kind], _NODES[kind]).all():
            raise ValueError(f"a {name} with a wrong number of nodes")


def chosen_cells(grid: Any) -> tuple[NDArray[np.bool_], int, list[Finding]]:
    """The solid cells or, where there are none, the plane ones; their dimension; any warning."""
    types = grid.celltypes
    if (other := ~np.isin(types, _SOLID + _PLANE + _POINTS_AND_LINES)).any():
        name = library().CellType(types[other][0]).name.lower().replace("_", " ")
        raise InputError(f"cells of the type '{name}' are not read. {EXPORT}")
    solid, plane = np.isin(types, _SOLID), np.isin(types, _PLANE)
    if not (solid | plane).any():
        raise InputError(SHELLS)
    chosen, dimension = (solid, 3) if solid.any() else (plane, 2)
    if chosen.all():
        return chosen, dimension, []
    # Cells on the part's own nodes only mark its faces and edges, for a load or a contact.
    apart = cell_of_each_entry(grid)[~_nodes_of(grid, chosen)[grid.cell_connectivity]]
    return chosen, dimension, left_out(len(np.unique(apart)))


def _nodes_of(grid: Any, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
    used = np.zeros(grid.n_points, bool)
    used[grid.cell_connectivity[np.repeat(chosen, np.diff(grid.cell_offsets))]] = True
    return used


def stressed_cells(
    opened: ResultFile, chosen: NDArray[np.bool_], stress: Array, at_nodes: bool
) -> tuple[NDArray[np.bool_], list[Finding]]:
    """Those of the chosen cells that have a stress throughout. Readers fill a gap with zeros."""
    grid, blank = opened.grid, ~stress.any(1)
    if not blank.any() or blank.all():
        return chosen, []
    gaps = blank.astype(float)  # the share of each cell that is blank
    if at_nodes:
        sizes = np.maximum(np.diff(grid.cell_offsets), 1)
        gaps = np.bincount(cell_of_each_entry(grid), blank[grid.cell_connectivity], len(sizes))
        gaps = gaps / sizes
    has_gaps = opened.has_gaps
    if has_gaps is None:  # a neutral axis does not fill a cell, or most of every cell
        has_gaps = gaps[chosen].max() == 1 or gaps[chosen].min() > 0.5
    kept = chosen & (gaps == 0)
    if not has_gaps or kept.sum() == chosen.sum():
        return chosen, []
    places = "nodes" if at_nodes else "elements"
    fact = f"{np.sum(~blank):,} of the model's {len(blank):,} {places} have a stress"
    remedy = "Write the stress of all nodes; in CalculiX, take NSET off *EL FILE."
    if not kept.any():
        raise InputError(f"only {fact}, and no element has one at all of its nodes. {remedy}")
    text = (
        f"Only {fact}, so {kept.sum():,} of its {chosen.sum():,} elements were read. The rest of "
        f"the part is not checked, and a path ends where they do. {remedy}"
    )
    return kept, [warning("stress_incomplete", text)]


def size_of(grid: Any, chosen: NDArray[np.bool_]) -> float:
    return float(np.ptp(np.asarray(grid.points, float)[_nodes_of(grid, chosen)], axis=0).max())


def is_linear(cell: Any) -> bool:
    return cell.type in _LINEAR or cell.n_points == _LAGRANGE_CORNERS.get(cell.type)


def cell_of_each_entry(grid: Any) -> NDArray[np.int64]:
    return np.repeat(np.arange(grid.n_cells), np.diff(grid.cell_offsets))


def bare_part(grid: Any, chosen: NDArray[np.bool_], stress: Array, at_nodes: bool) -> Any:
    """The chosen cells and their nodes, with the stress as their only array."""
    part = grid.copy(deep=False)
    part.clear_data()
    (part.point_data if at_nodes else part.cell_data)[STRESS] = stress
    if not (chosen.all() and _nodes_of(grid, chosen).all()):
        part = part.extract_cells(chosen, pass_cell_ids=False, pass_point_ids=False)
        part = part.remove_unused_points()
    for what, values in (("coordinates", part.points), ("stresses", part[STRESS])):
        if count := np.sum(~(np.abs(values) < _LARGEST).all(1)):
            raise InputError(
                f"{count:,} of its {len(values):,} {what} are NaN or infinite. Check that the "
                "solution converged, and export only the elements that have a stress."
            )
    if part.n_cells > 1 and part.n_points == len(part.cell_connectivity):
        # Each cell has nodes of its own, so that all of its faces would count as the surface.
        part = part.clean(tolerance=1e-9 * part.length, produce_merge_map=False)
    return part


def plane_of(points: Array) -> tuple[Array, Array]:
    """Axes whose third is normal to a plane model, and a point in its plane."""
    size = np.ptp(points, axis=0).max()
    if np.ptp(points[:, 2]) <= 1e-9 * size:
        return np.eye(3), np.array([0.0, 0.0, points[0, 2]])
    centre = points.mean(0)
    axes = np.linalg.eigh(np.cov(points.T))[1].T[::-1]
    if np.ptp((points - centre) @ axes[2]) > _FLAT * size:
        raise InputError(SHELLS)
    return axes, centre


def recovered(grid: Any) -> Array:
    """Stresses at the nodes from those at the cells' centres.

    A plain average would miss the peak on the surface by half a cell. So where a node's cells lie
    to one side of it, a linear function is fitted to them and their neighbours (patch recovery).
    """
    from scipy import sparse

    points, values = np.asarray(grid.points), np.asarray(grid.cell_data[STRESS])
    nodes = grid.cell_connectivity
    touches = sparse.csr_array((np.ones(len(nodes)), (nodes, cell_of_each_entry(grid))))
    centres = touches.T @ points / touches.sum(0)[:, None]
    around = sparse.diags_array(1 / touches.sum(1)) @ touches
    stress, middle = around @ values, around @ centres
    spread = around @ np.sum(centres**2, 1) - np.sum(middle**2, 1)
    one_sided = np.flatnonzero(np.sum((middle - points) ** 2, 1) > 1e-3 * spread)
    for block in np.array_split(one_sided, len(one_sided) // 20_000 + 1):
        rows, cells = (touches[block] @ touches.T @ touches).nonzero()
        offsets = centres[cells] - points[block][rows]
        weights = np.sum(offsets**2, 1) ** -2.0  # the nearest cells know most of a steep field
        mean = sparse.csr_array((weights, (rows, np.arange(len(rows)))), (len(block), len(rows)))
        mean = sparse.diags_array(1 / mean.sum(1)) @ mean
        centre = mean @ offsets
        offsets -= centre[rows]
        moments = np.stack([mean @ (offsets * offsets[:, [k]]) for k in range(3)], 1)
        products = np.stack([mean @ (values[cells] * offsets[:, [k]]) for k in range(3)], 1)
        slopes = np.linalg.pinv(moments, 1e-6, hermitian=True) @ products
        stress[block] = mean @ values[cells] - np.einsum("nk,nkc->nc", centre, slopes)
    return stress
