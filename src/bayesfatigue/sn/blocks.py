"""Service cycles as stresses at one load ratio, for each draw of Walker's exponent.

A long history has a million different cycles. Near ones are joined at their centre of gravity,
which leaves an error of second order in the width of a class.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

MOST_EXACT = 500  # up to this many different cycles, none are joined
# Classes widen with the depth below the largest cycle, where only a steep curve finds damage.
_FIRST_WIDTH, _WIDENING = 0.003, 0.01
_POSITION_WIDTH = 0.02
_BATCHES_IN_AN_SD = 10  # of the exponent
_STEP = 1e-5

# From an exponent and the positions of the means, what to add to each log amplitude.
MeanEffect = Callable[[np.ndarray | float, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Blocks:
    stress: np.ndarray  # (draw, block), logs
    cycles: np.ndarray  # (draw, block); zero where a row is only filled up


@dataclass(frozen=True)
class Levels:
    """Different cycles."""

    stress: np.ndarray  # ln of the amplitude, put into the measure of the curve
    position: np.ndarray  # of the mean, on the scale of the rule for mean stresses
    cycles: np.ndarray
    mean_effect: MeanEffect | None = None  # None if all are at the curve's own load ratio
    fineness: float = 1.0  # how many times narrower than usual the classes are

    def __len__(self) -> int:
        return len(self.stress)

    def equivalent(self, exponent: float | np.ndarray) -> np.ndarray:
        """The log stress of equal damage at the curve's load ratio."""
        if self.mean_effect is None:
            return self.stress + 0 * exponent
        return self.stress + self.mean_effect(exponent, self.position)

    def merged(self, exponent: float) -> "Levels":
        """Equal cycles as one level, in a fixed order; very many are thinned to narrow cells."""
        keys = np.round(self.stress, 12) + 1j * np.round(self.position, 12)
        if len(self) > 100 * MOST_EXACT:
            column = np.floor(self.position * (self.fineness / _POSITION_WIDTH)).astype(int)
            keys = self._classes(self.equivalent(exponent), 2) + 10**6 * column
        cycles, stress, position = self._joined(keys, self.stress, self.position)
        return replace(self, stress=stress, position=position, cycles=cycles)

    def blocks(self, exponents: np.ndarray) -> Blocks:
        if len(self) <= MOST_EXACT:
            stress = self.equivalent(exponents[:, None])
            return Blocks(stress, np.broadcast_to(self.cycles, stress.shape))
        # Draws with nearly the same exponent share their classes, and each class has its tangent.
        varied = self.mean_effect is not None and np.ptp(exponents) > 0
        batch = np.round(exponents * (_BATCHES_IN_AN_SD / exponents.std() if varied else 0))
        batches = [batch == one for one in np.unique(batch)]
        each = [self._tangents(exponents[rows].mean()) for rows in batches]
        stress, cycles = np.zeros((2, len(exponents), max(len(one[0]) for one in each)))
        for rows, (counts, centre, rate) in zip(batches, each, strict=True):
            found = centre + rate * (exponents[rows, None] - exponents[rows].mean())
            stress[rows] = found[:, -1:]
            stress[rows, : len(counts)], cycles[rows, : len(counts)] = found, counts
        return Blocks(stress, cycles)

    def _tangents(self, exponent: float) -> list[np.ndarray]:
        stress, beside = self.equivalent(np.array([[exponent], [exponent + _STEP]]))
        return self._joined(self._classes(stress, 1), stress, (beside - stress) / _STEP)

    def _classes(self, stress: np.ndarray, narrower: float) -> np.ndarray:
        place = np.log1p((stress.max() - stress) * (_WIDENING / _FIRST_WIDTH)) / _WIDENING
        return np.ceil(place * (narrower * self.fineness)).astype(int)

    def _joined(self, keys: np.ndarray, *columns: np.ndarray) -> list[np.ndarray]:
        """The cycles of each key, and the mean of each column over them."""
        which = np.unique(keys, return_inverse=True)[1]
        cycles = np.bincount(which, self.cycles)
        return [cycles, *(np.bincount(which, self.cycles * one) / cycles for one in columns)]
