"""The stress field of a notch, and the effective stress that each method takes from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.notch.fe.mesh import Array, Points
from bayesfatigue.notch.fe.solution import Solution
from bayesfatigue.notch.geometry import METHODS
from bayesfatigue.notch.profile import REACH, Profile, tabulate

Function = Callable[[Array], Array]

MESH_NOISE = 2e-4  # a rise of Kf by less than this share does not end its curve
SAMPLE_STEP = 0.06  # between samples of the field, in the logarithm of the distance


@dataclass(frozen=True)
class Grading:
    """Distances from the root up to `end`: even within `scale`, geometric beyond it."""

    scale: float
    end: float
    step: float

    def distances(self, count: int) -> Array:
        growth = np.expm1(np.linspace(0, math.log1p(self.end / self.scale), count))
        return growth / growth[-1] * self.end

    @cached_property
    def samples(self) -> Array:
        """Where the elements' stresses are read."""
        span = max(math.log1p(self.end / self.scale), 3)
        distances = self.distances(math.ceil(span / self.step))
        # On a bar's axis the hoop strain is 0/0.
        distances[-1] *= 1 - 1e-5
        return distances

    def smooth(self, values: Array) -> Function:
        """A spline through values at the samples, free of the jumps between elements."""
        spline = CubicSpline(np.log1p(self.samples / self.scale), values)
        return lambda distance: spline(np.log1p(distance / self.scale))


class Field:
    """Stresses per unit net nominal stress. Distances and lengths are in mm."""

    def __init__(self, solution: Solution, loading: str) -> None:
        self.notch = solution.quarter.notch
        self.loading = loading
        self._solution = solution
        self._profiles: dict[str, Profile] = {}
        quarter = solution.quarter
        step = SAMPLE_STEP / quarter.refinement
        self._grading = Grading(quarter.root_scale / 2, self.notch.ligament, step)

    @property
    def kt(self) -> float:
        return float(self._ahead(np.zeros(1))[0])

    def bisector(self) -> tuple[Array, Array]:
        """Distances from the root across the ligament, and the largest principal stress there."""
        distance = self._grading.distances(400)
        return distance, self._ahead(distance)

    def profile(self, method: str) -> Profile:
        """Kf against the material's length, which for `sed` is the control radius R1."""
        require_choice("method", method, METHODS)
        if method == "sed" and self.loading != "axial":
            raise InputError(
                f"method: 'sed' takes axial loading only. In {self.loading}, choose point, line "
                "or area."
            )
        if method not in self._profiles:
            methods = {
                "point": self._point,
                "line": self._line,
                "area": self._area,
                "sed": self._sed,
            }
            effective, reach = methods[method](), REACH.get(method, 1.0)
            grading = self._control_grading if method == "sed" else self._grading
            self._profiles[method] = tabulate(
                lambda length: effective(reach * length), grading.distances(300) / reach, MESH_NOISE
            )
        return self._profiles[method]

    def _point(self) -> Function:
        """The stress at a distance from the root (Susmel et al., Eq. 1)."""
        return self._ahead

    def _line(self) -> Function:
        """The mean stress up to a distance from the root (Susmel et al., Eq. 2)."""
        return _running_mean(self._ahead, np.ones_like, self._grading.samples)

    def _area(self) -> Function:
        """The mean stress over the half-disc ahead of the root (Susmel et al., Eq. 3)."""
        shares, weights = _gauss(16)
        points = self._grading.samples[:, None] * np.exp(0.5j * np.pi * shares)
        rings = self._on(self._solution.principal_stress, points) @ weights
        return _running_mean(
            self._grading.smooth(rings), lambda radius: radius, self._grading.samples
        )

    def _sed(self) -> Function:
        """sqrt(2E·W), with W the mean strain energy density in the control volume.

        That is the material within R1 + r0 of a point r0 behind the root, where
        r0 = R(π - 2α)/(2π - 2α) (Benedetti et al. 2019, Section 2.1 and Eq. 6).
        """
        notch, behind, grading = self.notch, self._behind, self._control_grading
        opening = self._opening()
        shares, weights = _gauss(32)

        def rings(reach: Array) -> tuple[NDArray[np.inexact], Array]:
            radius = (reach + behind)[:, None]
            turn = opening(reach)[:, None]
            points = reach[:, None] + radius * np.expm1(1j * turn * shares)
            revolved = notch.ligament - points.real if notch.shape == "round_bar" else 1
            return points, radius * turn * weights * revolved

        points, volumes = rings(grading.samples[1:])
        # A large circle passes a hole and takes in the plate's other half, the mirror image.
        points = np.abs(points.real + notch.depth) - notch.depth + 1j * points.imag
        energy = self._on(self._solution.energy_stress_squared, points)
        at_root = self._solution.energy_stress_squared(np.zeros(1, dtype=complex))
        ring_means = np.append(at_root, np.average(energy, axis=1, weights=volumes))
        mean = _running_mean(
            grading.smooth(ring_means), lambda reach: rings(reach)[1].sum(axis=1), grading.samples
        )
        return lambda reach: np.sqrt(mean(reach))

    @property
    def _behind(self) -> float:
        """r0."""
        return self.notch.root_radius * (180 - self.notch.angle) / (360 - self.notch.angle)

    @cached_property
    def _control_grading(self) -> Grading:
        """Round a hole the control volume must stay short of the opposite root."""
        if self.notch.shape != "holed_plate":
            return self._grading
        to_opposite_root = 2 * (self.notch.depth - self._behind)
        end = min(self.notch.ligament, 0.95 * to_opposite_root)
        return replace(self._grading, end=end, step=self._grading.step / 2)

    def _opening(self) -> Function:
        """The angle from the bisector at which the control circle leaves the material."""
        notch, quarter, behind = self.notch, self._solution.quarter, self._behind
        graded = np.append(0, np.geomspace(1e-9, 1, 3000))
        wall = notch.wall(graded * notch.wall_length)
        if notch.shape == "holed_plate":
            beyond = -2 * notch.depth - wall[::-1].conj()
        else:
            beyond = quarter.mouth + 1j * graded * (quarter.height - quarter.mouth.imag)
        rim = np.concatenate([wall, beyond]) + behind
        reaches = np.maximum.accumulate(np.abs(rim) - behind)
        return lambda reach: np.interp(reach, reaches, np.angle(rim))

    @cached_property
    def _ahead(self) -> Function:
        """The largest principal stress on the bisector."""
        return self._grading.smooth(
            self._on(self._solution.principal_stress, self._grading.samples)
        )

    @staticmethod
    def _on(quantity: Callable[[Points], Array], points: NDArray[np.inexact]) -> Array:
        return quantity(points.ravel().astype(complex)).reshape(points.shape)


def _gauss(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _running_mean(value: Function, weight: Function, knots: Array) -> Function:
    """The weighted mean of a function from 0 to each distance; at 0, its value there."""
    shares, gauss_weights = _gauss(6)

    def integrals(start: Array, end: Array) -> Array:
        # The square absorbs the sqrt with which a crescent's width grows from the root.
        nodes = start[:, None] + (end - start)[:, None] * shares**2
        weights = weight(nodes.ravel()).reshape(nodes.shape) * 2 * shares * gauss_weights
        return np.array([value(nodes) * weights, weights]).sum(axis=2) * (end - start)

    totals = np.cumsum(integrals(np.append(0, knots[:-1]), knots), axis=1)

    def mean(distance: Array) -> Array:
        last = np.searchsorted(knots, distance, side="right") - 1
        amount, measure = totals[:, last] + integrals(knots[last], distance)
        return np.divide(amount, measure, out=value(distance), where=measure > 0)

    return mean
