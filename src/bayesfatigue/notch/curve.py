"""Kf against the material's length: all that the estimators and the models know of a notch."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.findings import Finding, WithFindings

Array = NDArray[np.float64]

# Keeps a power finite where a continued curve, or a random draw, passes zero.
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class Curve:
    """A falling table of Kf against length in mm, linear in u = Kf**(-1/exponent).

    Ahead of a sharp notch u is proportional to the length, so a few nodes carry a curve far, and
    the same table read the other way is its exact inverse. Both continue linearly past the ends.

    With shift = ln(root radius / nominal root radius) and `radius_powers` (a, b),
    Kf(L, shift) = exp(-a·shift)·Kf(L·exp(-b·shift)).
    """

    lengths: Array
    factors: Array
    exponent: float
    valid: tuple[float, float]  # the lengths between which the source vouches for it
    origin: str
    findings: tuple[Finding, ...] = ()  # warnings alone
    radius_powers: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        for name in ("lengths", "factors"):
            array = np.array(getattr(self, name), float)
            array.flags.writeable = False  # curves are memoised, hence shared
            object.__setattr__(self, name, array)
        if len(self.lengths) < 2 or not (np.diff([self.lengths, self._u]) > 0).all():
            raise ValueError(f"{self.origin}: the lengths must rise and the factors fall.")

    @cached_property
    def _u(self) -> Array:
        return self.factors ** (-1 / self.exponent)

    @property
    def kt(self) -> float:
        """Kf at zero length; infinite for a crack."""
        u = float(ops.interp(0.0, self.lengths, self._u))
        return u**-self.exponent if u > 0 else math.inf

    def kf(self, length: Value, shift: Value = 0.0) -> Value:
        """The direct problem."""
        a, b = self.radius_powers
        u = ops.interp(_scaled(length, -b, shift), self.lengths, self._u)
        return _scaled(ops.maximum(u, _TINY) ** -self.exponent, -a, shift)

    def length(self, kf: Value, shift: Value = 0.0) -> Value:
        """The inverse search. A Kf above Kt gives a negative length."""
        a, b = self.radius_powers
        u = ops.maximum(_scaled(kf, a, shift), _TINY) ** (-1 / self.exponent)
        return _scaled(ops.interp(u, self._u, self.lengths), b, shift)

    def holds(self, length: Any) -> Any:
        """Whether a length lies inside the valid range."""
        return (length >= self.valid[0]) & (length <= self.valid[1])

    def sensitivity(self, length: Any) -> Any:
        """-d ln L / d ln Kf: the per cent of length that one per cent of Kf costs."""
        step = math.exp(0.02)  # wide enough not to see single cells of the table
        return 2 * math.log(step) / np.log(self.kf(length / step) / self.kf(length * step))

    def over_plain_bar(self, method: str, diameter: float) -> "Curve":
        """The measured ratio of plain to notched strength, in torsion or bending.

        The plain bar has a gradient of its own, so the ratio is Kf / `plain_factor`. Its inverse
        is what the iteration of Santus 2021 Eqs. 41-42 converges to.
        """
        if not 0 < diameter < math.inf:
            raise InputError("diameter: give the plain bar's diameter above zero, in mm.")
        reach = diameter / 4  # here the line method's average ends at the axis
        lengths = np.union1d(self.lengths[self.lengths < reach], np.linspace(0, reach, 101))
        lengths = lengths[np.diff(lengths, prepend=-1.0) > 1e-9 * reach]
        plain = plain_factor(method, lengths, diameter)
        ratios = self.kf(lengths) / plain
        count = 1 + int(np.argmax(np.append(np.diff(ratios), 0.0) >= 0))
        if count < 2 or lengths[count - 1] <= self.valid[0]:
            raise InputError(
                f"diameter: the stress falls as steeply in a plain bar of {diameter:g} mm as at "
                "the notch, so the two give no length. Use a thicker bar or a sharper notch."
            )
        curve = replace(
            self,
            lengths=lengths[:count],
            factors=ratios[:count],
            valid=(self.valid[0], min(self.valid[1], float(lengths[count - 1]))),
            origin=f"{self.origin}, over a plain bar of {diameter:g} mm",
        )
        if not any(self.radius_powers):
            return curve
        probes = curve.probes()
        plain = plain_factor(method, probes, diameter)
        return curve.following({shift: self.kf(probes, shift) / plain for shift in (-0.1, 0.1)})

    def probes(self) -> Array:
        """Lengths across the part of the valid range where the notch still matters."""
        high = min(self.valid[1], self.length(self.kt**0.25))
        low = max(self.valid[0], self.length(self.kt**0.95))
        return np.geomspace(min(low, high / 2), high, 25)

    def following(self, neighbours: Mapping[float, Array]) -> "Curve":
        """With `radius_powers` fitted to the Kf of other root radii at `probes`, by shift."""
        probes = self.probes()
        rows = [
            shift * np.column_stack([-np.ones_like(probes), 1 / self.sensitivity(midway)])
            for shift in neighbours
            for midway in [probes * math.exp(-shift / 2)]
        ]
        changes = [np.log(factors / self.kf(probes)) for factors in neighbours.values()]
        a, b = np.linalg.lstsq(np.concatenate(rows), np.concatenate(changes))[0]
        return replace(self, radius_powers=(float(a), float(b)))


def warnings_of(source: WithFindings) -> tuple[Finding, ...]:
    """What a curve takes over from the file that it was read from."""
    return tuple(finding for finding in source.findings if finding.severity == "warning")


def _scaled(value: Value, power: float, shift: Value) -> Value:
    return value * ops.exp(shift * power) if power else value


def plain_factor(method: str, length: Value, diameter: float) -> Value:
    """A method's effective stress in a plain bar under torsion or bending, per surface stress.

    The stress falls linearly to the axis (Santus 2021 Eq. 41), so a mean is the value at the
    centroid of the line or the half-disc. The energy method takes the root mean square.
    """
    half_disc = 4 / (3 * math.pi)
    centroids = {"point": 0.5, "line": 1.0, "area": half_disc, "sed": half_disc}
    require_choice("method", method, centroids)
    depth = length * (2 / diameter)
    if method == "sed":
        return ops.sqrt(1 - 2 * half_disc * depth + depth * depth / 4)
    return 1 - centroids[method] * depth
