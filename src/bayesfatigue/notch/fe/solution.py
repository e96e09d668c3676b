"""Linear elasticity on quartic triangles, and the stress that results at any point."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.linalg import splu
from skfem import (
    Basis,
    DiscreteField,
    ElementTriP4,
    FacetBasis,
    LinearForm,
    MappingAffine,
    MappingIsoparametric,
    MeshTri2,
)

from bayesfatigue.notch.fe.mesh import Array, Indices, Points, Quarter, build_mesh, locate
from bayesfatigue.notch.fe.problems import Problem

ELEMENT = ElementTriP4()


@dataclass(frozen=True, eq=False)
class Solution:
    """Displacements under a unit net nominal stress, for a unit Young's modulus."""

    quarter: Quarter
    problem: Problem
    poisson: float
    mesh: MeshTri2
    displacements: Array  # by displacement, shape function and triangle

    def principal_stress(self, points: Points) -> Array:
        """The largest principal stress. In torsion it equals the shear stress.

        In bending it is taken on the meridian in most tension, where sin θ removes the
        shear stresses rθ and zθ.
        """
        rr, zz, hoop, rz, r_hoop, z_hoop = self._law() @ self._strain(points)
        if "zz" not in self.problem.strains:
            return np.hypot(r_hoop, z_hoop)
        return np.maximum((rr + zz) / 2 + np.hypot((rr - zz) / 2, rz), hoop)

    def energy_stress_squared(self, points: Points) -> Array:
        """2E times the strain energy density."""
        strain = self._strain(points)
        return np.sum(strain * (self._law() @ strain), axis=0)

    def _law(self) -> Array:
        return self.problem.elasticity(self.poisson)

    def _strain(self, points: Points) -> Array:
        cells, local = locate(self.mesh, points)
        radius = self.quarter.notch.ligament - points.real
        mapping = MappingIsoparametric(self.mesh, self.mesh.elem())
        shapes = [ELEMENT.gbasis(mapping, local, i, cells) for i in range(len(ELEMENT.doflocs))]
        operators = _operators(shapes, radius[:, None])[..., 0]
        terms = np.einsum("fip,oip->fop", self.displacements[:, :, cells], operators)
        return np.einsum("cfo,fop->cp", self.problem.strain_table(), terms)


def solve_elasticity(quarter: Quarter, problem: Problem, poisson: float, gross: float) -> Solution:
    """Mesh the quarter and load its far end with the gross nominal stress `gross`."""
    mesh = build_mesh(quarter)
    basis = Basis(mesh, ELEMENT)
    stiffness = _stiffness(quarter, problem, poisson, basis)
    load = np.zeros((len(problem.displacements), basis.N))
    free = np.ones(load.shape, dtype=bool)
    sides = _sides(quarter, mesh)
    nodes = {side: basis.get_dofs(edges).all() for side, edges in sides.items()}
    nodes["centre"] = np.intersect1d(nodes["ligament"], nodes["front"])
    for side, held in problem.supports.items():
        for name in held:
            free[problem.displacements.index(name), nodes[side]] = False
    end_load = _end_load(quarter, problem, mesh, sides["end"])
    load[problem.displacements.index(problem.loaded)] = gross * end_load

    # The matrix is positive definite: without pivoting the ordering's little fill survives.
    factors = splu(
        stiffness[free.ravel()][:, free.ravel()].tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    displacements = np.zeros_like(load)
    displacements[free] = factors.solve(load[free])
    return Solution(quarter, problem, poisson, mesh, displacements[:, basis.element_dofs])


def _operators(shapes: list[tuple[DiscreteField]], radius: Array) -> Array:
    """Each of the problems' OPERATORS on each shape function, by triangle and point."""
    terms = [(np.asarray(shape) / radius, -shape.grad[0], shape.grad[1]) for (shape,) in shapes]
    return np.array(terms).swapaxes(0, 1)


def _stiffness(quarter: Quarter, problem: Problem, poisson: float, basis: Basis) -> csr_array:
    """One block for each pair of displacements.

    A BilinearForm would call Python for each of up to 45 × 45 pairs of shape functions;
    one batched product does the same several times faster.
    """
    radius = quarter.notch.ligament - np.asarray(basis.global_coordinates())[0]
    volume = basis.dx * radius if problem.revolved else basis.dx
    operators = _operators(basis.basis, radius)
    kinds, shapes, triangles, _ = operators.shape
    stacked = operators.reshape(kinds * shapes, triangles, -1).swapaxes(0, 1)
    products = (stacked * volume[:, None]) @ stacked.swapaxes(1, 2)
    table = problem.strain_table()
    coupling = np.einsum("cfa,cd,dgb->fagb", table, problem.elasticity(poisson), table)
    entries = np.einsum(
        "fagb,taibj->tfigj", coupling, products.reshape(triangles, kinds, shapes, kinds, shapes)
    )
    offsets = basis.N * np.arange(len(problem.displacements))
    unknowns = (offsets[:, None] + basis.element_dofs.T[:, None]).reshape(triangles, -1)
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
    return coo_array((entries.ravel(), (rows.ravel(), columns.ravel()))).tocsr()


def _sides(quarter: Quarter, mesh: MeshTri2) -> dict[str, Indices]:
    """The edges of each straight side. The mesher gives their nodes these very coordinates."""
    x, y = mesh.p[:, mesh.facets]
    tests = {
        "ligament": y == 0,
        "end": y == quarter.height,
        "front": x == quarter.notch.ligament,
        "back": x == -quarter.notch.depth,
    }
    return {side: np.flatnonzero(ends.all(axis=0)) for side, ends in tests.items()}


def _end_load(quarter: Quarter, problem: Problem, mesh: MeshTri2, edges: Indices) -> Array:
    """Nodal forces of a traction on the far end that is 1 at the outer surface."""

    def work(shape: DiscreteField, point: dict[str, Array]) -> Array:
        radius = quarter.notch.ligament - point["x"][0]
        traction = radius / (quarter.notch.size / 2) if problem.load_rises_with_radius else 1
        return shape * traction * (radius if problem.revolved else 1)

    # The far end is straight, and the curved mapping's inverse can fail on a boundary.
    basis = FacetBasis(mesh, ELEMENT, mapping=MappingAffine(mesh), facets=edges)
    return LinearForm(work).assemble(basis)
