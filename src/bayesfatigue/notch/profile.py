"""A table of the notch factor against the material's length, fine enough to interpolate."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# How far from the root a method reads the stress, in material lengths (Susmel et al., Eqs. 1-2).
REACH = {"point": 0.5, "line": 2.0}

# Bending takes the stress to zero at the axis, where Kf**-2 cannot be tabulated.
LOWEST_FACTOR = 0.05
INTERPOLATION_ERROR = 1e-4


@dataclass(frozen=True, eq=False)
class Profile:
    """Lengths in mm, strictly rising from 0, and Kf at each, strictly falling from Kt.

    Between two entries Kf**-2 is linear in the length, as it is ahead of a crack.
    """

    lengths: Array
    factors: Array

    def __post_init__(self) -> None:
        # Profiles are memoised, so one caller's edit would reach every other.
        self.lengths.setflags(write=False)
        self.factors.setflags(write=False)

    def factor_at(self, length: float) -> float:
        """Kf at a length; NaN outside the table."""
        inverse_square = np.interp(length, self.lengths, self.factors**-2, np.nan, np.nan)
        return float(inverse_square**-0.5)


def falling_part(lengths: Array, factors: Array, noise: float) -> tuple[Array, Array]:
    """The samples up to the lowest one before a rise of more than the share `noise`.

    Smaller rises are pooled with their neighbours (isotonic regression), which unlike
    dropping them does not pull the curve down.
    """
    lowest = np.minimum.accumulate(factors)
    stops = np.flatnonzero(factors > lowest + noise * np.abs(lowest))
    count = int(np.argmin(factors[: stops[0]] if stops.size else factors)) + 1
    pools: list[tuple[float, float, int]] = []
    for length, factor in zip(lengths[:count].tolist(), factors[:count].tolist(), strict=True):
        members = 1
        while pools and factor / members >= pools[-1][1] / pools[-1][2]:
            before = pools.pop()
            length, factor, members = length + before[0], factor + before[1], members + before[2]
        pools.append((length, factor, members))
    length_sums, factor_sums, sizes = np.array(pools).T
    return np.append(0.0, (length_sums / sizes)[1:]), factor_sums / sizes


def tabulate(factor: Callable[[Array], Array], lengths: Array, noise: float) -> Profile:
    """The falling part of Kf(length), with the given lengths halved until it interpolates."""
    lowest = LOWEST_FACTOR * min(1.0, factor(lengths[:1])[0])
    while True:
        factors = factor(lengths)
        # Below the floor nothing is kept, so nothing there needs refining.
        inverse_square = np.maximum(factors, lowest / 2) ** -2
        middles = (lengths[1:] + lengths[:-1]) / 2
        interpolated = (inverse_square[1:] + inverse_square[:-1]) / 2
        error = interpolated * np.maximum(factor(middles), lowest / 2) ** 2 - 1
        coarse = (np.abs(error) > INTERPOLATION_ERROR) & (factors[:-1] > lowest)
        finer = np.union1d(lengths, middles[coarse])
        if finer.size == lengths.size:
            kept = np.minimum.accumulate(factors) > lowest
            return Profile(*falling_part(lengths[kept], factors[kept], noise))
        lengths = finer
