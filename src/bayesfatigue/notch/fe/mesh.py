"""A graded mesh of a quarter of the section, with curved edges on the root's arc.

Points are complex numbers x + iy. The root is the origin, x runs along the ligament, y along
the load, and the notch's mouth lies at x = -depth.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay, KDTree
from skfem import MeshTri1, MeshTri2

from bayesfatigue.notch.geometry import Notch

Array = NDArray[np.float64]
Points = NDArray[np.complex128]
Indices = NDArray[np.intp]

ROOT_EDGE = 0.12  # the edge at the root, as a share of the root's scale
GROWTH = 0.36  # what an edge grows by, per unit distance from the root


@dataclass(frozen=True)
class Quarter:
    """The region to mesh, and the length of edge wanted in it."""

    notch: Notch
    refinement: float

    @property
    def root_scale(self) -> float:
        """The distance over which the stress changes at the root."""
        return min(self.notch.root_radius, self.notch.arc_length, self.notch.ligament)

    @property
    def mouth(self) -> complex:
        return complex(-self.notch.depth, self.notch.wall(np.array(self.notch.wall_length)).imag)

    @property
    def height(self) -> float:
        """Clear of the notch and of the largest SED region, by enough for Saint-Venant."""
        region = math.sqrt(self.notch.root_radius * self.notch.size / 2)
        return max(self.mouth.imag, region) + 1.5 * self.notch.size

    def edge_length(self, points: Points) -> Array:
        from_root = ROOT_EDGE * self.root_scale + GROWTH * np.abs(points)
        from_mouth = 0.2 * abs(self.mouth) + GROWTH * np.abs(points - self.mouth)
        ligament = self.notch.ligament
        from_front = 0.1 * ligament + GROWTH * np.abs(points - ligament)
        across = 0.5 * (ligament + self.wall_depth(points.imag))
        return np.stack([from_root, from_mouth, from_front, across]).min(axis=0) / self.refinement

    def wall_depth(self, y: Array) -> Array:
        """How far behind the root the material ends, at each height."""
        notch = self.notch
        wall = notch.wall(np.append(np.linspace(0, notch.arc_length, 200), notch.wall_length))
        return np.interp(y, np.maximum.accumulate(wall.imag), -wall.real)

    def clearance(self, points: Points) -> Array:
        """The distance to the boundary, negative outside the material."""
        notch = self.notch
        from_centre = points + notch.root_radius
        normal = np.clip(np.angle(from_centre), 0, notch.arc_length / notch.root_radius)
        to_wall = (from_centre * np.exp(-1j * normal)).real - notch.root_radius
        x, y = points.real, points.imag
        to_sides = [x + notch.depth, notch.ligament - x, y, self.height - y]
        return np.stack([to_wall, *to_sides]).min(axis=0)


def build_mesh(quarter: Quarter) -> MeshTri2:
    boundary, arc_nodes = _boundary_points(quarter)
    points = np.concatenate([boundary, _inner_points(quarter)])
    for _ in range(2):
        points = _smoothed(points, _triangles(quarter, points), boundary.size)
    triangles = _triangles(quarter, points)
    straight = MeshTri1(np.array([points.real, points.imag]), np.ascontiguousarray(triangles.T))
    rim = straight.facets[:, straight.boundary_facets()]
    if rim.shape[1] != boundary.size or rim.max() >= boundary.size:
        raise RuntimeError(f"The mesh does not follow the boundary of {quarter.notch}.")

    curved = MeshTri2.from_mesh(straight)
    nodes = curved.doflocs.copy()
    on_arc = (curved.facets[1] < arc_nodes) & (curved.facets[1] == curved.facets[0] + 1)
    middles = curved.dofs.facet_dofs[0, on_arc]
    radius = quarter.notch.root_radius
    moved = quarter.notch.wall(radius * np.arctan2(nodes[1, middles], nodes[0, middles] + radius))
    nodes[:, middles] = moved.real, moved.imag
    return replace(curved, doflocs=nodes)


def locate(mesh: MeshTri2, points: Points) -> tuple[Indices, Array]:
    """The triangle that holds each point, and its reference coordinates there.

    scikit-fem's own search takes no curved mesh, and loses points that lie on the boundary.
    """
    corners = (mesh.p[0] + 1j * mesh.p[1])[mesh.t]
    centres = corners.mean(axis=0)
    _, near = KDTree(np.c_[centres.real, centres.imag]).query(np.c_[points.real, points.imag], 12)
    first, second, third = corners[:, near] - points[:, None]
    shares = np.array([_cross(second, third), _cross(third, first), _cross(first, second)])
    shares /= shares.sum(axis=0)
    rows, best = np.arange(points.size), shares.min(axis=0).argmax(axis=1)
    if shares[:, rows, best].min() < -0.02:
        raise RuntimeError("A stress was asked for at a point that no triangle holds.")
    cells, local = near[rows, best], shares[1:, rows, best, None]
    mapping, target = mesh.mapping(), np.array([points.real, points.imag])[:, :, None]
    # Newton's method, from the straight triangle's coordinates to the curved one's.
    for _ in range(3):
        miss = target - mapping.F(local, cells)
        local = local + np.einsum("ijkl,jkl->ikl", mapping.invDF(local, cells), miss)
    return cells, local


def _cross(first: Points, second: Points) -> Array:
    return (first.conj() * second).imag


def _boundary_points(quarter: Quarter) -> tuple[Points, int]:
    """The boundary's nodes from the root round, and how many of the first lie on the arc."""
    notch = quarter.notch
    arc_end = complex(notch.wall(np.array(notch.arc_length)))
    # A flank much shorter than its edges would make a sliver: the arc's last edge takes it in.
    has_flank = notch.wall_length - notch.arc_length > 1e-4 * notch.arc_length
    top = 1j * quarter.height
    corners = [quarter.mouth, top - notch.depth, top + notch.ligament, notch.ligament + 0j]
    corners = [arc_end, *corners] if has_flank else corners
    arc = _spaced(quarter, lambda share: notch.wall(share * notch.arc_length))
    sides = [
        _spaced(quarter, lambda share, a=start, b=end: a + (b - a) * share)  # type: ignore[misc]
        for start, end in zip(corners, [*corners[1:], 0j], strict=True)
    ]
    return np.concatenate([arc, *sides]), arc.size + 1


def _spaced(quarter: Quarter, curve: Callable[[Array], Points]) -> Points:
    """Nodes at the wanted spacing along a curve over 0 to 1, without its last point."""
    half = np.append(0, np.geomspace(1e-10, 0.5, 400))
    shares = np.concatenate([half, 1 - half[-2::-1]])
    samples = curve(shares)
    steps = np.abs(np.diff(samples)) / quarter.edge_length((samples[1:] + samples[:-1]) / 2)
    edges = np.append(0, np.cumsum(steps))
    wanted = np.linspace(0, edges[-1], math.ceil(edges[-1]), endpoint=False)
    return curve(np.interp(wanted, edges, shares))


def _inner_points(quarter: Quarter) -> Points:
    """The centres of a quadtree's cells, where they are clear of the boundary."""
    side = quarter.height
    centres, leaves = np.array([0.5 + 0.5j, -0.5 + 0.5j]) * side, []
    while centres.size:
        clearance, wanted = quarter.clearance(centres), quarter.edge_length(centres)
        small = side < math.sqrt(2) * wanted
        leaves.append(centres[small & (clearance > 0.45 * wanted)])
        split = centres[~small & (clearance > -side)]
        centres = (split[:, None] + side / 4 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])).ravel()
        side /= 2
    return np.concatenate(leaves)


def _triangles(quarter: Quarter, points: Points) -> Indices:
    """The Delaunay triangles that lie in the material."""
    # Qhull loses points a millionth of the part apart. An inversion keeps circles, and so the
    # triangulation, but takes the square root of that ratio.
    pole = -1j * math.sqrt(quarter.root_scale * quarter.height)
    inverted = pole / (points - pole)
    triangles = Delaunay(np.c_[inverted.real, inverted.imag]).simplices
    corners = points[triangles]
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    upright = _cross(first, second) > 1e-7 * np.abs(first * second)
    return triangles[upright & (quarter.clearance(corners.mean(axis=1)) > 0)]


def _smoothed(points: Points, triangles: Indices, fixed: int) -> Points:
    """Each inner point moved to the mean of the centres of its triangles."""
    sums = np.zeros_like(points)
    np.add.at(sums, triangles, points[triangles].mean(axis=1, keepdims=True))
    counts = np.bincount(triangles.ravel(), minlength=points.size)
    return np.concatenate([points[:fixed], sums[fixed:] / counts[fixed:]])
