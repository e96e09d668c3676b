"""Service cycles as stresses at one load ratio, for each draw of Walker's exponent.

A long history has a million different cycles. Near ones are joined at their centre of gravity,
which leaves an error of second order in the width of a class.
"""

from dataclasses import dataclass

import numpy as np

MOST_EXACT = 500  # up to this many different cycles, none are joined
# Classes widen with the depth below the largest cycle, where only a steep curve finds damage.
_FIRST_WIDTH, _WIDENING = 0.003, 0.01
_OFFSET_WIDTH, _EXPONENT_WIDTH = 0.02, 0.02


@dataclass(frozen=True)
class Blocks:
    stress: np.ndarray  # (draw, block), logs
    cycles: np.ndarray  # (draw, block); zero where a row is only filled up


@dataclass(frozen=True)
class Levels:
    """Different cycles. A log stress of equal damage is `stress + (1 - γ) * offset`."""

    stress: np.ndarray  # ln of the amplitude, put into the measure of the curve
    offset: np.ndarray  # ln(maximum / amplitude), less that at the curve's load ratio
    cycles: np.ndarray
    fineness: float = 1.0  # how many times narrower than usual the classes are

    def __len__(self) -> int:
        return len(self.stress)

    def equivalent(self, exponent: float | np.ndarray) -> np.ndarray:
        return self.stress + (1 - exponent) * self.offset

    def merged(self, exponent: float) -> "Levels":
        """Equal cycles as one level, in a fixed order; very many are thinned to narrow cells."""
        if len(self) <= 100 * MOST_EXACT:
            return self._joined(np.round(self.stress, 12) + 1j * np.round(self.offset, 12))
        column = np.floor(self.offset * (self.fineness / _OFFSET_WIDTH)).astype(int)
        return self._joined(self._classes(exponent, 2) + 10**6 * column)

    def blocks(self, exponents: np.ndarray) -> Blocks:
        if len(self) <= MOST_EXACT:
            stress = self.equivalent(exponents[:, None])
            return Blocks(stress, np.broadcast_to(self.cycles, stress.shape))
        # Draws with nearly the same exponent share their classes.
        batch = np.round(exponents / _EXPONENT_WIDTH) if self.offset.any() else 0 * exponents
        batches = [batch == one for one in np.unique(batch)]
        each = [self._joined(self._classes(exponents[rows].mean(), 1)) for rows in batches]
        stress, cycles = np.zeros((2, len(exponents), max(map(len, each))))
        for rows, levels in zip(batches, each, strict=True):
            found = levels.equivalent(exponents[rows, None])
            stress[rows] = found[:, -1:]
            stress[rows, : len(levels)], cycles[rows, : len(levels)] = found, levels.cycles
        return Blocks(stress, cycles)

    def _classes(self, exponent: float, narrower: float) -> np.ndarray:
        stress = self.equivalent(exponent)
        place = np.log1p((stress.max() - stress) * (_WIDENING / _FIRST_WIDTH)) / _WIDENING
        return np.ceil(place * (narrower * self.fineness)).astype(int)

    def _joined(self, keys: np.ndarray) -> "Levels":
        which = np.unique(keys, return_inverse=True)[1]
        cycles = np.bincount(which, self.cycles)
        stress, offset = (
            np.bincount(which, self.cycles * values) / cycles
            for values in (self.stress, self.offset)
        )
        return Levels(stress, offset, cycles, self.fineness)
